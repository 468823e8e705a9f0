"""Tests whether two clusters are better separated than two parts of a single Gaussian cloud can be.

The statistic is the share of the variance of cluster membership that the leading principal
components explain. Once whitened, the components of any Gaussian cloud are a random orthonormal
frame. So one simulation gives the threshold for every cloud of a size, whatever its shape.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.senses.space import Points, group_means, renumbered
from wordstrata.analysis.statistics.label_codes import Integers

FEWEST_IN_A_GROUP = 3
_POINTS_PER_COMPONENT, _MOST_COMPONENTS = 6, 8
_CLOUDS, _QUANTILE = 300, 0.99
_TURNS = 5
_SIZE_STEP, _LARGEST_CLOUD = 1.15, 400
_BEYOND_EVEN = 0.03


def are_apart(
    points: Points, is_first: NDArray[np.bool_], forms: Integers, blocks: Integers, seed: int
) -> bool:
    """Tell whether the (n, d) points that `is_first` marks are separated from the others.

    Differences between the (n,) word `forms` are removed first. The points of one of the (n,)
    `blocks`, such as a document, count as one point on each side.
    """
    forms = renumbered(forms)
    columns = np.column_stack([is_first, points])
    cells = renumbered(2 * blocks + is_first)
    sides = group_means(columns[:, :1], cells)[:, 0]
    rest = group_means(columns - group_means(columns, forms)[forms], cells)
    rest -= rest.mean(axis=0)
    member, n = rest[:, 0], len(rest)
    smaller = int(min(sides.sum(), n - sides.sum()))
    # If the word form predicts membership almost fully, too little is left to test.
    if smaller < FEWEST_IN_A_GROUP or member @ member < FEWEST_IN_A_GROUP / 2:
        return False
    squares, axes = np.linalg.eigh(rest[:, 1:] @ rest[:, 1:].T)
    wanted = int(np.clip(n // _POINTS_PER_COMPONENT, 2, _MOST_COMPONENTS))
    if not (count := min(wanted, int((squares > 1e-9 * max(squares[-1], 1e-6)).sum()))):
        return False
    share = float(((member @ axes[:, -count:]) ** 2).sum() / (member @ member))
    size = _rounded_down(min(n, _LARGEST_CLOUD))
    part = min(size // 2, int(np.ceil(_SIZE_STEP * _rounded_down(smaller * size / n))))
    # Uniformly spread points have no gap either, yet split better than Gaussian ones.
    even = 3 * smaller * (n - smaller) / n**2 + _BEYOND_EVEN
    return share > even and share > _best_share(size, part, count, seed)


def _rounded_down(size: float) -> int:
    """Round to one of a few sizes, so that simulations serve many tests."""
    return max(1, int(_SIZE_STEP ** np.floor(np.log(size) / np.log(_SIZE_STEP))))


@cache
def _best_share(n: int, part: int, components: int, seed: int) -> float:
    """Return the test's threshold, by simulating Gaussian clouds of `n` points.

    It is the 99th percentile of the statistic, for the best group of `part` points that a search
    finds.
    """
    clouds = np.random.default_rng([seed, n]).normal(size=(_CLOUDS, n, components))
    frames = np.linalg.qr(clouds - clouds.mean(axis=1, keepdims=True))[0]
    # The search starts from each component, and from as many of the outermost points.
    outermost = np.argsort((frames**2).sum(axis=2), axis=1)[:, -components:, None]
    directions = np.take_along_axis(frames, outermost, axis=1)
    directions = np.concatenate([directions, 0 * directions + np.eye(components)], axis=1)
    for _ in range(_TURNS):
        values = directions @ frames.swapaxes(1, 2)
        cut = np.partition(values, n - part, axis=2)[:, :, n - part, None]
        directions = (values >= cut) @ frames
    shares = (directions**2).sum(axis=2).max(axis=1) * n / (part * (n - part))
    return float(np.quantile(shares, _QUANTILE))
