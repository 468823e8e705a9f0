"""Results about the uses of one word that several sections of a site need.

A "use" is one occurrence of a word, and a "study" is one word under one model. A "tag" is a column
of the corpus, such as `sense`, and a "label" is one of its values. This package prepares a study's
data for the array code in `analysis`, and caches the results: similarity orders, tests of grouping,
induced senses and suspect labels. It also removes what a site must not publish.
"""
