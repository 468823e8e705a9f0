"""Finds and labels the senses of a word from the vectors of its uses.

`induction` clusters unlabelled uses into senses, in the space that `space` builds, with the test in
`separation`. `examples` labels uses from labelled examples, and `naming` applies people's names.
"""
