"""Turns a vector into its curve on a radar chart, by reordering and then smoothing its values.

templates/sections/radar/shapes.js does the same in the browser.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def arranged(vectors: NDArray[Any], order: NDArray[Any], signs: NDArray[Any]) -> NDArray[Any]:
    """Put the dimensions of (..., d) vectors in a (d,) `order`, and apply each position's sign."""
    values: NDArray[Any] = vectors[..., order] * signs
    return values


def smooth(values: NDArray[Any], n: int) -> NDArray[np.float64]:
    """Replace each of (..., d) values by a Gaussian average of itself and `n` values on either
    side.

    The values lie on a circle, and the window may wrap round it several times.
    """
    exact = np.array(values, dtype=np.float64)
    if n == 0:
        return exact
    size = exact.shape[-1]
    offsets = np.arange(-n, n + 1)
    taps = np.exp(-0.5 * (offsets / ((n + 1) / 3)) ** 2)
    kernel = np.bincount(offsets % size, taps / taps.sum(), size)
    return np.fft.irfft(np.fft.rfft(exact) * np.fft.rfft(kernel), size)
