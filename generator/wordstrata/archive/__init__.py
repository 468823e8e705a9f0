"""Checks and compares sites that were built earlier, for `wordstrata verify` and `diff`.

This package imports only the standard library and `core`, so these commands start at once.
"""
