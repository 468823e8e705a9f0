"""Tests whether points form two clusters with a gap between them, or just one cloud.

The search for a gap is also run on simulated Gaussian clouds, and a real gap must beat them all.
Once whitened, the principal components of any Gaussian cloud are a random orthonormal frame. So one
simulation serves every cloud of a size, whatever its shape.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Null = Callable[[int, int, int], tuple[float, float]]

SMALLEST_SIDE = 5
MOST_COMPONENTS = 8
NULL_CLOUDS = 999
"""How many clouds are simulated. With two statistics, 1 test in 500 then finds a false gap.

That leaves room to test 25 layers at a level of 5%.
"""
LEAST_DEPTH = 3.0
"""The least depth of a valley, in standard errors. Five points past an empty stretch reach it."""

_POINTS_PER_COMPONENT = 6
_TURNS = 6
# A point with this much leverage has pulled the principal components towards itself.
_OUTLYING_LEVERAGE = 0.3
_OUTLIER_ROUNDS = 6
_EVEN_SPREADS = 1000
# A cut explains three quarters of the variance of evenly spread points.
_CLEAN_SHARE = 0.88
_SIZE_STEP = 1.2
_LARGEST_NULL = 1000
_BATCHES = 27


@dataclass(frozen=True)
class Gap:
    """A hyperplane through the gap between two clusters."""

    axis: Array
    """(dimensions,) the direction across the gap."""
    cut: float
    """Where the gap lies along `axis`."""


def find_gap(points: Array, seed: int, null: Null | None = None) -> Gap | None:
    """Return the cleanest gap among (n, dimensions) distinct points, or None for one cloud.

    A gap is a valley in the density along some direction. Either its depth, or the share of the
    variance that a cut there explains, must beat all of `NULL_CLOUDS` Gaussian clouds.
    `null` stands in for `gaussian_null`, which is slow, where its results are stored.
    """
    kept, whitening = _without_outliers(points)
    if whitening is None:
        return None
    scores = (kept - kept.mean(axis=0)) @ whitening
    directions, shares = _search(scores)
    axes = directions @ whitening.T
    depths, cuts = _valleys(axes @ kept.T)
    size = _simulated_size(len(kept))
    is_uneven = (depths > _even_depth(size, seed)) | (shares > _CLEAN_SHARE)
    passed = (depths >= LEAST_DEPTH) & is_uneven
    if passed.any():
        null_share, null_depth = (null or gaussian_null)(size, whitening.shape[1], seed)
        passed &= (shares > null_share) | (depths > null_depth)
    if not passed.any():
        return None
    best = int(np.where(passed, shares, -1).argmax())
    return Gap(axes[best], float(cuts[best]))


def _valleys(values: Array) -> tuple[Array, Array]:
    from wordstrata.analysis.statistics.valleys import valleys  # A cached build needs no numba.

    return valleys(values)


def _without_outliers(points: Array) -> tuple[Array, Array | None]:
    """Return the other points, and the (dimensions, components) map that whitens them, if any."""
    for rounds_left in reversed(range(_OUTLIER_ROUNDS)):
        if len(points) < 2 * SMALLEST_SIDE:
            break
        centred = points - points.mean(axis=0)
        squares, axes = np.linalg.eigh(centred.T @ centred)
        wanted = np.clip(len(points) // _POINTS_PER_COMPONENT, 2, MOST_COMPONENTS)
        count = min(wanted, np.count_nonzero(squares > 1e-10 * squares[-1]))
        if not count:
            break
        whitening = (axes[:, -count:] / np.sqrt(squares[-count:]))[:, ::-1]
        leverage = ((centred @ whitening) ** 2).sum(axis=1)
        usual = leverage < max(_OUTLYING_LEVERAGE, 4 * count / len(points))
        if usual.all() or not rounds_left:
            return points, whitening
        points = points[usual]
    return points, None


def _search(scores: Array) -> tuple[Array, Array]:
    """Look for the best split in two of (..., n, m) orthonormal scores, by 2-means along a line.

    It starts from each component, and from the two directions of least kurtosis, which is the mark
    of an even split. Returns (..., starts, m) unit directions, and the (..., starts) shares of
    variance that lie between the two sides.
    """
    n = scores.shape[-2]
    sizes = np.arange(SMALLEST_SIDE, n - SMALLEST_SIDE + 1)
    across = scores.swapaxes(-1, -2)
    fourth_moments = across @ (scores * (scores**2).sum(axis=-1, keepdims=True))
    flattest = np.linalg.eigh(fourth_moments)[1][..., :2].swapaxes(-1, -2)
    values = np.concatenate([across, flattest @ across], axis=-2)
    for _ in range(_TURNS):
        ordered = np.sort(values, axis=-1)
        between = ordered.cumsum(axis=-1)[..., sizes[0] - 1 : sizes[-1]] ** 2
        between *= (n / (sizes * (n - sizes))).astype(scores.dtype)
        last = sizes[between.argmax(axis=-1, keepdims=True)] - 1
        side = values <= np.take_along_axis(ordered, last, axis=-1)
        directions = side.astype(scores.dtype) @ scores
        lengths = np.linalg.norm(directions, axis=-1, keepdims=True).clip(min=1e-30)
        directions /= lengths
        values = directions @ across
    size = side.sum(axis=-1)
    return directions, lengths[..., 0] ** 2 * n / (size * (n - size)).clip(min=1)


def _simulated_size(n: int) -> int:
    """Round a size down to one of a few, to reuse simulations.

    Rounding down makes the test stricter.
    """
    size = 2 * SMALLEST_SIDE
    while (larger := int(size * _SIZE_STEP)) <= min(n, _LARGEST_NULL):
        size = larger
    return size


@cache
def gaussian_null(n: int, components: int, seed: int) -> tuple[float, float]:
    """Return the largest share of variance and valley depth found in any simulated
    Gaussian cloud.
    """
    random, share, depth = np.random.default_rng([seed, n]), 0.0, 0.0
    for _ in range(_BATCHES):
        clouds = random.normal(size=(NULL_CLOUDS // _BATCHES, n, components))
        scores = np.linalg.qr(clouds - clouds.mean(axis=1, keepdims=True))[0]
        # Single precision is quicker, and far finer than the luck of the draw.
        directions, shares = _search(scores.astype(np.float32))
        depths, _ = _valleys(directions @ scores.swapaxes(-1, -2))
        share, depth = max(share, float(shares.max())), max(depth, float(depths.max()))
    return share, depth


@cache
def _even_depth(n: int, seed: int) -> float:
    """Return the valley depth that 99% of uniform samples stay under.

    They split well without a gap.
    """
    depths, _ = _valleys(np.random.default_rng([seed, n]).random((_EVEN_SPREADS, n)))
    return float(np.quantile(depths, 0.99))
