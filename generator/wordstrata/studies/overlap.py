"""The words that two uses' sentences share: a baseline for similarity that needs no model."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from wordstrata.core.records import Instance
from wordstrata.sources.spans import wording
from wordstrata.studies.copies import indicators

WORD_OVERLAP = "word overlap alone"


def context_words(use: Instance) -> str:
    """Return the words of a use's sentence without the target, in lower case."""
    return wording(f"{use.text[: use.start]} {use.text[use.end :]}")


def context_vectors(uses: Sequence[Instance]) -> csr_array:
    """Return (uses, words) rows of length 1, whose inner products measure word overlap.

    A row marks the words of the sentence other than the target. A word weighs the logarithm of how
    rare it is among these sentences (its inverse document frequency).
    """
    vectors = indicators(context_words(use).split() for use in uses).astype(np.float64)
    vectors.data *= np.log((1 + len(uses)) / np.bincount(vectors.indices))[vectors.indices]
    lengths = np.sqrt((vectors * vectors).sum(axis=1))
    vectors.data /= np.repeat(lengths, np.diff(vectors.indptr))
    return vectors
