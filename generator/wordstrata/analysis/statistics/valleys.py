"""Finds the deepest dip in a histogram of values, which is evidence of a gap between
two clusters.
"""

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.compiled import compiled

Array = NDArray[np.float64]

_BINS = 64
# Of equally deep windows the first is taken, and the widest is the farthest from both sides.
_WINDOWS = (21, 16, 12, 8, 6, 4, 3, 2)


def valleys(values: Array) -> tuple[Array, Array]:
    """Return the depth and the position of the deepest valley in each row of (..., n) values.

    A window of bins is compared with the fullest windows of that width to its left and to its
    right, whichever has fewer values. The depth is in standard errors: the square root of a count
    has a standard error of a half, whatever the count.
    """
    rows = values.reshape(-1, values.shape[-1])
    low, span = rows.min(axis=1), np.ptp(rows, axis=1).clip(min=1e-300)
    bins = ((rows - low[:, None]) / span[:, None] * _BINS).astype(np.intp).clip(0, _BINS - 1)
    depths, centres = np.full(len(rows), -np.inf), np.zeros(len(rows))
    _deepest(np.ascontiguousarray(bins), np.sqrt(np.arange(rows.shape[1] + 1)), depths, centres)
    places = low + span * centres / _BINS
    return depths.reshape(values.shape[:-1]), places.reshape(values.shape[:-1])


@compiled
def _deepest(bins: NDArray[np.intp], roots: Array, depths: Array, centres: Array) -> None:
    """Fill in each row's greatest depth, and the bin at its centre. `roots[k]` is the root of k."""
    below, right = np.zeros(_BINS + 1, np.intp), np.zeros(_BINS + 1, np.intp)
    for row in range(len(bins)):
        below.fill(0)
        for place in bins[row]:
            below[place + 1] += 1
        for place in range(_BINS):
            below[place + 1] += below[place]
        for width in _WINDOWS:
            fullest = 0
            for start in range(_BINS - width, -1, -1):
                right[start] = fullest = max(fullest, below[start + width] - below[start])
            left = 0
            for start in range(width, _BINS - 2 * width + 1):
                left = max(left, below[start] - below[start - width])
                sides, own = min(left, right[start + width]), below[start + width] - below[start]
                depth = np.sqrt(2) * (roots[sides] - roots[own])
                if depth > depths[row]:
                    depths[row], centres[row] = depth, start + width / 2
