"""Audits: ranking every label of a whole corpus by how likely it is to be wrong.

A config with `words = "all"` is audited in one of two ways. across_words.py compares each use with
the whole corpus, which suits labels that words share, such as parts of speech. word_by_word.py
compares each use with the other uses of its word, which suits senses. Both return an `Audit`
(results.py) and avoid holding every layer's vectors in memory.
"""
