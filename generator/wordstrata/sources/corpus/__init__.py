"""Turns the corpus files that a config names into sampled words, with corrections and glosses.

Start with `loading`, which runs all the steps. `corpus_files` finds and reads the files, `store`
keeps the uses on disk, and `sampling` chooses among them.
"""
