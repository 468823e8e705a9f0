"""Array code of the neighbors section: the compression of vectors for searching in a browser."""
