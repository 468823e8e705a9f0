"""The readers of corpus formats, such as CSV tables, CoNLL-U, SemCor and brat.

Each format's module declares a `READER`, which recognises a file, yields the uses of the wanted
words, and writes corrected labels back. `reader` defines that interface, and `registry` lists the
readers. The other modules hold code that several formats share.
"""
