"""A permutation test of whether a group's mean vector differs from the mean of the other groups."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

SHUFFLES = 999


def stand_apart(
    points: NDArray[np.floating[Any]], groups: NDArray[np.bool_], seed: int
) -> NDArray[np.bool_]:
    """Return (groups,): whether each group's mean is further from the overall mean than by chance.

    `points` is (n, d), and `groups` is a (groups, n) mask. A group must beat all 999 shuffles. That
    is p = 0.001, which leaves room for several groups and a chosen layer. Points in no group are
    ignored.
    """
    is_grouped = groups.any(axis=0)
    centred = points[is_grouped].astype(np.float64)
    centred -= centred.mean(axis=0)
    random, apart = np.random.default_rng(seed), []
    for group in groups[:, is_grouped]:
        masks = np.vstack([group, random.permuted(np.tile(group, (SHUFFLES, 1)), axis=1)])
        squares = np.square(masks @ centred).sum(axis=1)
        apart.append(squares[0] > (1 + 1e-6) * squares[1:].max() + 1e-9)
    return np.array(apart)
