"""Readers for the word map's input files: feature counts, classes and saved coordinates."""
