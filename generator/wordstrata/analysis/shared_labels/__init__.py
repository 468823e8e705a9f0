"""Judging labels that all words share, against the whole corpus. See docs/audit.md."""

ALGORITHM_VERSION = 3
"""Part of cache keys: raise it with any change to a result."""
