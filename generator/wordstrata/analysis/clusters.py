"""Clusters points hierarchically, choosing the linkage and cut with the best silhouette score.

The method is that of the LayerFlow paper, section 4.2. It always finds a best split, and does not
test whether the clusters are real. `statistics/cluster_support.py` does that.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import Matrix, cosine_distances

Indices = NDArray[np.intp]

LINKAGES = ("average", "complete", "weighted", "single")
_ONE_CUT_IN = 10
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Clustering:
    """A division of n points into clusters, with the linkage that gave it."""

    labels: Indices
    """(n,): each point's cluster, with 0 for the largest."""
    linkage: str
    silhouette: float
    """The mean silhouette score, or 0 for a single cluster."""
    leaves: Indices
    """(n,): the points in the dendrogram's order."""


def plane_distances(points: Matrix, metric: str = "euclidean") -> Matrix:
    """Return the (n, n) "euclidean" or "cosine" distances of (n, 2) points."""
    from scipy.spatial.distance import cdist

    if metric == "cosine":
        # The origin has no direction, so it is put at a right angle to the whole plane.
        return cosine_distances(np.column_stack([points, ~points.any(axis=1)]))
    distances: Matrix = cdist(points, points)
    return distances


def best_clustering(distances: Matrix) -> Clustering:
    """Return the clustering of (n, n) distances that has the highest mean silhouette.

    Each of `LINKAGES` is cut into 2 to about n / 10 clusters. Ties go to the earlier linkage, and
    then to fewer clusters.
    """
    from scipy.cluster.hierarchy import leaves_list, linkage
    from scipy.spatial.distance import squareform

    n = len(distances)
    best = Clustering(np.zeros(n, np.intp), LINKAGES[0], 0.0, np.arange(n))
    if n < 3:
        return best
    condensed = squareform(distances, checks=False)
    to_beat = -np.inf
    for method in LINKAGES:
        merges = linkage(condensed, method)
        # A cut at height zero would part identical points.
        cuts = min(ceil((n - 1) / _ONE_CUT_IN), int((merges[:, 2] > _ROUNDING).sum()))
        for labels, silhouette in reversed(list(top_cuts(distances, merges, cuts))):
            if silhouette > to_beat + _ROUNDING:
                to_beat = silhouette
                leaves = leaves_list(merges).astype(np.intp)
                best = Clustering(largest_first(labels), method, silhouette, leaves)
    return best


def top_cuts(distances: Matrix, merges: Matrix, cuts: int) -> Iterator[tuple[Indices, float]]:
    """Yield the (n,) labels and mean silhouette for `cuts` + 1 clusters, then fewer, down to two.

    `merges` is SciPy's linkage matrix. Scoring each cut afresh would take cubic time, so scores are
    updated: a merge adds two rows of summed distances, and changes a point's nearest other cluster
    only if that was one of the two.
    """
    from scipy.sparse import csr_array

    if not cuts:
        return
    n = len(distances)
    points = np.arange(n)
    children = merges[:, :2].astype(np.intp)
    labels, cluster_of = _cut(children, cuts)
    sizes = np.bincount(labels)
    sums = csr_array((np.ones(n), (labels, points))) @ distances
    means = sums / sizes[:, None]
    means[labels, points] = np.inf
    nearest = means.argmin(axis=0)
    for merge in range(n - 1 - cuts, n - 1):
        others = sizes[labels] - 1
        within, between = sums[labels, points] / others.clip(min=1), means[nearest, points]
        scale = np.maximum(within, between)
        scores = np.divide(between - within, scale, np.zeros(n), where=(others > 0) & (scale > 0))
        yield labels, float(scores.mean())

        kept, gone = cluster_of[children[merge]]
        cluster_of[n + merge] = kept
        labels = np.where(labels == gone, kept, labels)
        sizes[kept] += sizes[gone]
        sums[kept] += sums[gone]
        means[kept] = np.where(labels == kept, np.inf, sums[kept] / sizes[kept])
        means[gone] = np.inf
        stale = (nearest == kept) | (nearest == gone)
        nearest[stale] = means[:, stale].argmin(axis=0)


def _cut(children: Indices, cuts: int) -> tuple[Indices, Indices]:
    """Undo the last `cuts` merges, and return each point's cluster and each dendrogram node's."""
    n = len(children) + 1
    root = list(range(2 * n - 1))
    for merge, (left, right) in reversed(list(enumerate(children[: n - 1 - cuts].tolist()))):
        root[left] = root[right] = root[n + merge]
    roots, labels = np.unique(root[:n], return_inverse=True)
    return labels, np.searchsorted(roots, root)


def largest_first(labels: Indices) -> Indices:
    """Renumber (n,) cluster labels by size, with 0 for the largest.

    Ties go to the first to appear.
    """
    _, first, cluster, sizes = np.unique(
        labels, return_index=True, return_inverse=True, return_counts=True
    )
    return np.argsort(np.lexsort((first, -sizes)))[cluster]
