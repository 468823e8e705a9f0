"""How likely two sets are to overlap as much by chance: Fisher's exact test, one-sided."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln


def chance_of_overlap(count: int, size: int, total: int, n: int) -> float:
    """Return the chance that `size` of `n` uses include at least `count` of a certain `total`."""

    def ways(among: int, chosen: NDArray[np.intp] | int) -> NDArray[np.float64]:
        return np.asarray(gammaln(among + 1) - gammaln(chosen + 1) - gammaln(among - chosen + 1))

    hits = np.arange(count, min(size, total) + 1)
    return float(np.exp(ways(total, hits) + ways(n - total, size - hits) - ways(n, size)).sum())
