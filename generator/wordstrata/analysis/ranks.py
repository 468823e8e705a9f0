"""Ranks and Spearman's correlation, written here because importing scipy.stats takes a second."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def spearman(one: ArrayLike, other: ArrayLike) -> float | None:
    """Return Spearman's correlation of two (n,) arrays, or None if n < 3 or either is constant."""
    sides = ranks(one), ranks(other)
    varies = len(sides[0]) > 2 and all(np.ptp(side) > 0 for side in sides)
    return float(np.corrcoef(*sides)[0, 1]) if varies else None


def ranks(values: ArrayLike) -> NDArray[np.float64]:
    """Return the ranks of (n,) values, from 1. Tied values share their mean rank."""
    _, value_of, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((counts.cumsum() - (counts - 1) / 2)[value_of])
