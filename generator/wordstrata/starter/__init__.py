"""Chooses the settings of a first config by reading a corpus.

This serves `wordstrata init`, and `wordstrata build` when it is given a corpus. Start with
`choosing.py`.
"""
