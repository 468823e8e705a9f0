"""Choosing a first config from a look at a corpus."""
