"""Runs language models on sentences, and returns the hidden states of the words in them.

This is the only package that imports torch or transformers. `model_lookup` finds a model, `setups`
loads it, and `passes` sends sentences through it. `extraction` stores the vectors of each studied
word, which the rest of the program reads as a `Study` (see `studies`). A "use" is one occurrence of
a word, and its "target" is the span of text whose vector is wanted.
"""
