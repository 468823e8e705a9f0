"""Reads files of static word vectors, such as word2vec, GloVe and fastText. See `formats`."""
