"""How likely two sets are to overlap by chance: the hypergeometric distribution."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln


def chances_of(hits: NDArray[np.intp], size: int, total: int, n: int) -> NDArray[np.float64]:
    """Return the chances that `size` of `n` uses include just so many of a certain `total`."""

    def ways(among: int, chosen: NDArray[np.intp] | int) -> NDArray[np.float64]:
        return np.asarray(gammaln(among + 1) - gammaln(chosen + 1) - gammaln(among - chosen + 1))

    return np.asarray(np.exp(ways(total, hits) + ways(n - total, size - hits) - ways(n, size)))


def chance_of_overlap(count: int, size: int, total: int, n: int) -> float:
    """Return the chance of at least `count` such hits: Fisher's exact test, one-sided."""
    return float(chances_of(np.arange(count, min(size, total) + 1), size, total, n).sum())
