"""Rated pairs of uses, from tables with two sentences in a row and from DWUG's judgments."""
