"""Exact nearest-neighbour search by cosine, and small helpers for unit vectors.

The search takes the vectors' lengths (`norms`) separately, so that a large vocabulary never needs a
normalised copy in memory.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Rows = NDArray[np.intp]

_COSINES_PER_BLOCK = 1 << 24
DENSITY_SAMPLE = 400


def lengths(vectors: Floats) -> NDArray[np.float64]:
    """Return the (n,) Euclidean lengths of (n, dimensions) vectors, computed in float64."""
    # Squares of float32 can overflow, or vanish.
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", vectors, vectors, dtype=np.float64)))


def unit(vectors: Floats) -> NDArray[np.float64]:
    """Scale each row of (n, dimensions) vectors to length 1. A row of zeros stays so."""
    norms = lengths(vectors)
    return vectors / np.where(norms > 0, norms, 1)[:, None]


def distances_from(direction: Floats, vectors: Floats) -> NDArray[np.float64]:
    """Return the (n,) cosine distances of (n, d) vectors from a unit (d,) direction."""
    return np.asarray(np.clip(1 - unit(vectors) @ direction, 0, 2), np.float64)


def cosine_rows(vectors: Floats, norms: Floats, directions: Floats) -> Iterator[Floats]:
    """Yield, for each of (m, d) unit `directions`, its (n,) cosines with (n, d) `vectors`."""
    block, divisors = max(1, _COSINES_PER_BLOCK // len(vectors)), norms.astype(np.float32)
    for start in range(0, len(directions), block):
        cosines = directions[start : start + block].astype(np.float32) @ vectors.T
        cosines /= divisors
        yield from cosines


def nearest(
    vectors: Floats,
    norms: Floats,
    directions: Floats,
    count: int,
    left_out: Sequence[Sequence[int]],
) -> Iterator[Rows]:
    """Yield, for each of the (m, d) unit `directions`, the rows of its `count` nearest vectors.

    Rows come nearest first. `left_out` has, for each direction, the rows that it must not return,
    so there may be fewer than `count`.
    """
    for cosines, excluded in zip(cosine_rows(vectors, norms, directions), left_out, strict=True):
        cosines[list(excluded)] = -np.inf
        if count == 1:
            rows = cosines.argmax(0, keepdims=True)
        else:
            last = max(0, len(cosines) - count)
            # Ties go to the earlier word, even at the edge.
            rows = np.flatnonzero(cosines >= np.partition(cosines, last)[last])
            rows = rows[np.argsort(-cosines[rows], kind="stable")[:count]]
        yield rows[cosines[rows] > -np.inf]


def _radii(vectors: Floats, norms: Floats, most: int, seed: int) -> NDArray[np.float64]:
    """Return (sampled words, up to `most`): each sampled word's distances to its nearest words."""
    sample = np.random.default_rng(seed).permutation(len(vectors))[:DENSITY_SAMPLE]
    directions = unit(vectors[sample])
    closest = nearest(vectors, norms, directions, most, [[row] for row in sample.tolist()])
    pairs = zip(directions, closest, strict=True)
    return np.array([distances_from(direction, vectors[rows]) for direction, rows in pairs])


def largest_gap(vectors: Floats, norms: Floats, seed: int) -> float:
    """Return the largest cosine distance from a word to its nearest word, over a random sample."""
    return float(_radii(vectors, norms, 1, seed).max())


def radius_quartiles(vectors: Floats, norms: Floats, most: int, seed: int) -> NDArray[np.float64]:
    """Return the quartiles of the distance to the k-th nearest word, for k = 1 to `most`.

    The result is (up to `most`, 3), over a random sample of words. It shows how dense a space is.
    """
    return np.quantile(_radii(vectors, norms, most, seed), [0.25, 0.5, 0.75], axis=0).T
