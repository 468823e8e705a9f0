"""From a vector to its shape on the circle. See docs/radar.md."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def arranged(vectors: NDArray[Any], order: NDArray[Any], signs: NDArray[Any]) -> NDArray[Any]:
    """Put (..., d) vectors' dimensions in (d,) `order`, each times the sign of its position."""
    values: NDArray[Any] = vectors[..., order] * signs
    return values


def smooth(values: NDArray[Any], n: int) -> NDArray[np.float64]:
    """Filter (..., d) values with a circular Gaussian of 2n + 1 taps, which may wrap many times."""
    exact = np.array(values, dtype=np.float64)
    if n == 0:
        return exact
    size = exact.shape[-1]
    offsets = np.arange(-n, n + 1)
    taps = np.exp(-0.5 * (offsets / ((n + 1) / 3)) ** 2)
    kernel = np.bincount(offsets % size, taps / taps.sum(), size)
    return np.fft.irfft(np.fft.rfft(exact) * np.fft.rfft(kernel), size)
