"""Computes the means, standard deviations and correlations of dimensions, one batch at a time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A dimension counts as constant if its standard deviation is below this share of its mean. Models
# compute in float32, which has about seven digits, so any smaller variation is rounding error.
_ROUNDING = 1e-6


class RunningMoments:
    """Running sums over a sample of vectors that may be too large to hold in memory."""

    def __init__(self) -> None:
        self.count = 0

    def add(self, vectors: NDArray[np.floating[Any]]) -> None:
        """Add (n, d) vectors to the sample. n must be above 0."""
        if not self.count:
            size = vectors.shape[1]
            # The first vector is subtracted from every vector. Otherwise a large mean would make
            # the variance a tiny difference between two huge sums, and lose its precision.
            self._origin = vectors[0].astype(np.float64)
            self._sum, self._products = np.zeros(size), np.zeros((size, size))
        shifted = vectors - self._origin
        self.count += len(shifted)
        self._sum += shifted.sum(axis=0)
        self._products += shifted.T @ shifted

    def result(self) -> tuple[Floats, Floats, Floats]:
        """Return the sample's (d,) means, (d,) standard deviations and (d, d) correlations."""
        shift = self._sum / self.count
        mean = self._origin + shift
        covariances = self._products / self.count - np.outer(shift, shift)
        spread = np.sqrt(np.diag(covariances).clip(min=0))
        varies = spread > _ROUNDING * np.abs(mean)
        # A constant dimension gets a standard deviation of 1, so that dividing by it is safe.
        # Multiplying by `varies` then makes its correlations with the other dimensions 0.
        spread[~varies] = 1
        correlations = (covariances * np.outer(varies / spread, varies / spread)).clip(-1, 1)
        np.fill_diagonal(correlations, 1)
        return mean, spread, correlations
