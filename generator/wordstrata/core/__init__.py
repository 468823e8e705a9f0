"""The records, errors and small helpers that every other package of wordstrata may import.

Start with `records`, which defines a use of a word, a word and a corpus.
"""
