"""Reads the user's input files: corpora, glosses, word lists, word vectors and benchmarks.

`files` opens files and tables of any kind. `readers` has a module for each corpus format. `corpus`
samples and corrects what they read. `pairs` reads human ratings of pairs of sentences, and
`vectors` reads static word vectors. The modules beside them mostly find words in text.
"""
