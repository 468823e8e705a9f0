"""Detects "rogue" dimensions that dominate cosines, and standardises vectors to remove their
effect.

In many language models, a few dimensions are far larger than the rest (Timkey and van Schijndel
2021).
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

FEW = 3
# In a smaller space, three dimensions are not few.
_LEAST_DIMENSIONS = 10 * FEW
# Relative to a dimension's largest value, a smaller spread is float32's rounding.
_ROUNDING = 1e-6
# Relative to a typical value, one input can vary so much between batches.
_BATCH_ROUNDING = 1e-5


@dataclass(frozen=True)
class LayerScale:
    """The mean and standard deviation of each dimension in one layer, over many uses."""

    mean: NDArray[np.float64]
    spread: NDArray[np.float64]
    """Infinite for a constant dimension, which then counts for nothing."""

    @classmethod
    def of_layers(
        cls, parts: Iterable[tuple[NDArray[np.floating[Any]], NDArray[np.float64]]]
    ) -> list["LayerScale"]:
        """Return each layer's scale, from a stream of parts so that they need not all be in memory.

        A part is (uses, layers, dimensions) vectors with their (uses,) weights.
        """
        total, origin = 0.0, np.zeros(0)
        sums: Any = 0.0
        squares: Any = 0.0
        for vectors, weights in parts:
            # Measuring from one of the uses keeps a constant dimension's spread exactly 0.
            origin = origin if origin.size else vectors[0].astype(np.float64)
            points = vectors - origin
            total += weights.sum()
            sums += np.tensordot(weights, points, 1)
            squares += np.tensordot(weights, np.square(points, out=points), 1)
        means = np.asarray(origin + sums / total)
        spreads = np.sqrt(np.maximum(squares / total - np.square(sums / total), 0))
        rounding = _BATCH_ROUNDING * np.sqrt(np.square(means).mean(axis=1, keepdims=True))
        return list(map(cls, means, np.where(spreads > rounding, spreads, np.inf)))

    def directions(self, vectors: NDArray[np.floating[Any]]) -> NDArray[np.float64]:
        """Return (uses, dimensions) vectors standardised, and then scaled to length 1."""
        points = (vectors - self.mean) / self.spread
        return np.asarray(points / np.linalg.norm(points, axis=1, keepdims=True).clip(min=1e-12))


def standardised(vectors: NDArray[np.floating[Any]]) -> NDArray[np.float64]:
    """Give each dimension of (n, d) vectors mean 0 and variance 1. A constant one becomes 0.

    A vector at the mean would have no direction. If there is one, a column is added that marks it.
    """
    points = np.array(vectors, dtype=np.float64)
    rounding = _ROUNDING * np.abs(points).max(axis=0)
    points -= points.mean(axis=0)
    spread = points.std(axis=0)
    points /= np.where(spread > rounding, spread, np.inf)
    is_central = np.abs(points).max(axis=1) < _ROUNDING
    return np.column_stack([points, is_central]) if is_central.any() else points


def dominant_share(vectors: NDArray[np.floating[Any]]) -> float | None:
    """Return the share of the cosine that the `FEW` largest dimensions carry, or None if not over
    half.

    `vectors` is (n, d). A cosine is a sum with a term for each dimension. A dimension's part is the
    mean absolute size of its term over all pairs, so one that swings between both signs counts too.
    """
    points = np.asarray(vectors, dtype=np.float64)
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    if points.shape[1] < _LEAST_DIMENSIONS or not lengths.any():
        return None
    terms = np.sort((np.abs(points) / lengths.clip(min=1e-300)).mean(axis=0) ** 2)
    share = float(terms[-FEW:].sum() / terms.sum())
    return share if share > 0.5 else None
