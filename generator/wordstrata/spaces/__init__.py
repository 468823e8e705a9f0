"""Builds "spaces": vocabularies with one vector per word, in which nearest neighbours are found.

A space is read from a file (`vector_files`), counted from the corpus (`counted`), or made from a
layer of a model by averaging each word over real sentences (`model_layers`). `loading.Spaces` is
the entry point. See docs/spaces.md.
"""
