"""Prepares what every section of a site starts from.

`plan` reads and checks all that it can before any model is loaded. `run` then tags and encodes the
words, and gives the sections a `Run`, which holds the corpus and its vectors.
"""
