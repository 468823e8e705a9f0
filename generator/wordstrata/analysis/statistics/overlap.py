"""The probability that two sets of uses overlap by chance, from the hypergeometric distribution."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln


def chances_of(hits: NDArray[np.intp], size: int, total: int, n: int) -> NDArray[np.float64]:
    """Return, for each count in `hits`, the probability of exactly that overlap.

    One set has `total` of the `n` uses, and the other is `size` uses drawn at random.
    """

    def ways(among: int, chosen: NDArray[np.intp] | int) -> NDArray[np.float64]:
        return np.asarray(gammaln(among + 1) - gammaln(chosen + 1) - gammaln(among - chosen + 1))

    return np.asarray(np.exp(ways(total, hits) + ways(n - total, size - hits) - ways(n, size)))


def chance_of_overlap(count: int, size: int, total: int, n: int) -> float:
    """Return the probability of an overlap of at least `count`: Fisher's exact test, one-sided."""
    return float(chances_of(np.arange(count, min(size, total) + 1), size, total, n).sum())
