"""Measures how many words the sentences of two uses share.

This is a baseline for the similarity of uses that needs no model. A model's vectors are only
interesting where they do better than word overlap.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from wordstrata.core.records import Instance
from wordstrata.sources.spans import wording
from wordstrata.studies.copies import indicators

WORD_OVERLAP = "word overlap alone"
"""The name of this baseline on pages and in data files."""


def context_words(use: Instance) -> str:
    """Return a use's sentence in lower case, without punctuation and without the use itself."""
    return wording(f"{use.text[: use.start]} {use.text[use.end :]}")


def context_vectors(uses: Sequence[Instance]) -> csr_array:
    """Return a sparse (uses, vocabulary) matrix whose rows' inner products measure word overlap.

    A row marks the other words in the use's sentence, and is scaled to unit length. Each word is
    weighted by its inverse document frequency among these sentences, so rare words count more.
    """
    vectors = indicators(context_words(use).split() for use in uses).astype(np.float64)
    vectors.data *= np.log((1 + len(uses)) / np.bincount(vectors.indices))[vectors.indices]
    lengths = np.sqrt((vectors * vectors).sum(axis=1))
    vectors.data /= np.repeat(lengths, np.diff(vectors.indptr))
    return vectors
