"""Measures how well a circular order of dimensions keeps correlated dimensions together.

This is the "fitness" of Bendi-Ouis and Hinaut. It is an error, so lower is better.
"""

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import Matrix

Order = NDArray[np.intp]


def fitness(strengths: Matrix, order: Order) -> float:
    """Return the mean squared difference between each pair's real angle and its ideal angle.

    `order` is (d,), and `strengths` are the (d, d) absolute correlations. The ideal angle is 0 for
    the most correlated pair, and half a circle for an uncorrelated pair.
    """
    size = len(order)
    if size < 2:
        return 0.0
    places = np.argsort(order)
    steps = np.abs(places - places[:, None])
    angles = np.minimum(steps, size - steps) * (2 * np.pi / size)
    gaps = angles - np.pi * (1 - strengths / (strengths.max() or 1))
    np.fill_diagonal(gaps, 0)
    return float(np.square(gaps).sum() / (size * (size - 1)))
