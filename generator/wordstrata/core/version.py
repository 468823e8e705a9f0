"""The version number of wordstrata."""

__version__ = "0.3.0"
