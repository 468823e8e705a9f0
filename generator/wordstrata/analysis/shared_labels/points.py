"""Reduces the vectors of a corpus's tokens by PCA, to the points on which labels are checked."""

from collections.abc import Iterable

import numpy as np

from wordstrata.analysis.shared_labels.evidence import Integers, Points, blocks

DIMENSIONS = 384
SQUARED_LENGTH = 768
"""The mean squared length of the points, fixed so that one penalty suits models of any width."""

_MOST_FOR_AXES = 50_000
# Half-way to whitening: the leading axes are mostly the words' identity, and would drown the rest.
_WHITENING = 0.25


def reduced(vectors: Points, seed: int) -> Points:
    """Standardise (n, d) vectors, and return them on up to `DIMENSIONS` principal axes.

    The strongest axis comes first, and the axes are partly whitened.
    """
    chosen = np.sort(np.random.default_rng(seed).permutation(len(vectors))[:_MOST_FOR_AXES])
    sample = vectors[chosen].astype(np.float32)
    mean, spread = sample.mean(axis=0), sample.std(axis=0)
    spread[spread < 1e-6] = np.inf
    sample = (sample - mean) / spread
    variances, axes = np.linalg.eigh((sample.T @ sample).astype(np.float64) / len(sample))
    count = max(1, min(DIMENSIONS, int((variances > 1e-6).sum())))
    variances, axes = variances[::-1][:count].clip(min=1e-6), axes[:, ::-1][:, :count]
    scales = variances**-_WHITENING
    scales *= np.sqrt(SQUARED_LENGTH / (variances * scales**2).sum())
    mapping = (axes * scales / spread[:, None]).astype(np.float32)
    points = np.empty((len(vectors), count), np.float16)
    for rows in blocks(np.arange(len(vectors))):
        points[rows] = (vectors[rows] - mean) @ mapping
    return points


def set_apart(points: Points, groups: Iterable[Integers], seed: int) -> None:
    """Add a different random offset to each group of rows, in place, so that they can be told
    apart.

    French "du" is two words with one span. They have the same vector, but different labels.
    """
    random, spread = np.random.default_rng(seed), points[:_MOST_FOR_AXES].std(axis=0, dtype=float)
    for rows in groups:
        points[rows] = (points[rows] + spread * random.standard_normal(len(spread))) / np.sqrt(2)
