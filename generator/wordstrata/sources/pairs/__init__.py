"""Reads pairs of sentences in which people have rated how similar a word's two meanings are.

Models are scored by how well they agree with these ratings. The pairs come from a table with two
sentences in each row, as in WiC (Word-in-Context), or from the judgments of DWUG (Diachronic Word
Usage Graphs). Start with `loading`.
"""
