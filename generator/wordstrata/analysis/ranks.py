"""Ranks and their correlation. Importing scipy.stats would add a second to every rebuild."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def spearman(one: ArrayLike, other: ArrayLike) -> float | None:
    """Correlate two (n,) arrays by rank. None if n < 3, or if either is constant."""
    sides = ranks(one), ranks(other)
    varies = len(sides[0]) > 2 and all(np.ptp(side) > 0 for side in sides)
    return float(np.corrcoef(*sides)[0, 1]) if varies else None


def ranks(values: ArrayLike) -> NDArray[np.float64]:
    """Rank (n,) values. Ties share their mean rank."""
    _, value_of, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((counts.cumsum() - (counts - 1) / 2)[value_of])
