"""Finds wrong labels in a tag that all words share, such as parts of speech or entity types.

Each use is judged against the whole corpus. `points` reduces the vectors, and `ranking` combines
the evidence from `classifiers`, `neighbours` and `counts`. `boundaries` checks the extent of spans,
and `document_habits` finds errors that one document repeats. See docs/audit.md.
"""

ALGORITHM_VERSION = 3
"""Part of cache keys: raise it with any change to a result."""
