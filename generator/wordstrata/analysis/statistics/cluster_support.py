"""Finds the clusters that really exist among vectors, by splitting only at significant gaps.

Ordinary clustering splits even a single cloud, and a projection can show clusters that are not
there. Here the original vectors are split repeatedly, for as long as `gaps.find_gap` finds a gap.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.clusters import largest_first
from wordstrata.analysis.distances import cosine_distances
from wordstrata.analysis.statistics.gaps import SMALLEST_SIDE, Array, Null, find_gap

Indices = NDArray[np.intp]

FEWEST_TO_TEST = 2 * SMALLEST_SIDE
_COMPONENTS = 64
# Cosine distances under this are float32's rounding.
_ROUNDING = 1e-10
# Two vectors are near-duplicates within this share of the cosine distance to their fifth nearest
# vector, which is a quarter of the angle.
_TWIN_DISTANCE = 1 / 16
# As a cosine distance: 45 degrees. A narrower cloud is barely bent by scaling to unit length.
_WIDE_ANGLE = 0.3


@dataclass(frozen=True)
class SupportedClusters:
    """The clusters of n vectors that are separated by significant gaps."""

    labels: Indices
    """(n,): each vector's cluster, with 0 for the largest. All are 0 if there is no gap."""
    tested: bool
    """False where there are too few different vectors to tell one cloud from several."""

    @property
    def count(self) -> int:
        """The number of clusters."""
        return int(self.labels.max()) + 1

    @property
    def sizes(self) -> list[int]:
        """The number of vectors in each cluster, the largest first."""
        return list(map(int, np.bincount(self.labels)))


def supported_clusters(
    vectors: NDArray[np.floating[Any]],
    distances: Array,
    seed: int,
    null: Null | None = None,
    sentences: Indices | None = None,
) -> SupportedClusters:
    """Cluster (n, dimensions) vectors with (n, n) cosine distances, cutting only at true gaps.

    Uses that share one of the (n,) `sentences` count once, and so do nearly equal vectors, since
    they are not independent evidence. `null` is passed on to `find_gap`.
    """
    first_copy = (distances <= _ROUNDING).argmax(axis=1)
    distinct, copy_of = np.unique(first_copy, return_inverse=True)
    among_distinct = distances[np.ix_(distinct, distinct)]
    if len(distinct) < FEWEST_TO_TEST:
        return _repeated_points(among_distinct, copy_of)
    kept = distinct[np.unique(_first_twin(among_distinct))]
    if sentences is not None:
        kept = kept[np.sort(np.unique(sentences[kept], return_index=True)[1])]
    labels = _cut_at_gaps(vectors[kept].astype(np.float64), seed, null)
    nearest = distances[:, kept].argmin(axis=1)
    return SupportedClusters(largest_first(labels[nearest]), len(kept) >= FEWEST_TO_TEST)


def _repeated_points(distances: Array, copy_of: Indices) -> SupportedClusters:
    """Cluster very few distinct vectors, as in layer 0: each often repeated vector is a cluster."""
    repeated = np.flatnonzero(np.bincount(copy_of) >= SMALLEST_SIDE)
    if len(repeated) < 2:
        return SupportedClusters(np.zeros(len(copy_of), np.intp), tested=False)
    return SupportedClusters(
        largest_first(distances[:, repeated].argmin(axis=1)[copy_of]), tested=True
    )


def _first_twin(distances: Array) -> Indices:
    """Return, for each of n vectors, the first of its near-duplicates, which may be itself."""
    reach = _TWIN_DISTANCE * np.partition(distances, SMALLEST_SIDE, axis=1)[:, SMALLEST_SIDE]
    first: Indices = ((distances <= reach) & (distances <= reach[:, None])).argmax(axis=1)
    return first


def _cut_at_gaps(vectors: Array, seed: int, null: Null | None) -> Indices:
    """Split (n, d) vectors at gaps until no part has one, and return their (n,) cluster numbers."""
    unit = vectors / np.linalg.norm(vectors, axis=1, keepdims=True).clip(min=1e-300)
    directions, unscaled = (points @ _principal_axes(points) for points in (unit, vectors))
    labels = np.zeros(len(vectors), np.intp)
    waiting = [np.arange(len(vectors))]
    while waiting:
        members = waiting.pop()
        if (gap := find_gap(directions[members], seed, null)) is None:
            continue
        is_high = directions[members] @ gap.axis > gap.cut
        sides = [members[~is_high], members[is_high]]
        # Scaling to unit length thins out the middle of a long cloud that passes near the origin.
        centres = np.array([unit[side].mean(axis=0) for side in sides])
        is_wide = cosine_distances(centres)[0, 1] > _WIDE_ANGLE
        if is_wide and find_gap(unscaled[members], seed, null) is None:
            continue
        labels[sides[1]] = labels.max() + 1
        waiting += sides
    return labels


def _principal_axes(points: Array) -> Array:
    """Return (dimensions, at most `_COMPONENTS`) orthonormal axes of (n, dimensions) points."""
    n, dimensions = points.shape
    centred = points - points.mean(axis=0)
    if dimensions <= n:
        return np.linalg.eigh(centred.T @ centred)[1][:, -_COMPONENTS:]
    squares, scores = np.linalg.eigh(centred @ centred.T)
    leading = np.flatnonzero(squares > 1e-12 * squares[-1])[-_COMPONENTS:]
    axes: Array = centred.T @ (scores[:, leading] / np.sqrt(squares[leading]))
    return axes
