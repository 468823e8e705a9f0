"""LayerFlow's false positive and false negative rates, which test a projection's clusters.

Algorithm 1 of the paper starts at a point, and follows the minimum spanning tree of the projection
until it has collected as many points as the point's true cluster has. Collected points of another
cluster are false positives. Members of the cluster that were not collected are false negatives.
"""

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import Matrix

Indices = NDArray[np.intp]


def spanning_tree(distances: Matrix) -> Indices:
    """Return the (n - 1, 2) edges, shortest first, of the minimum tree of (n, n) distances."""
    # Prim's method, since SciPy drops edges of length zero.
    n = len(distances)
    edges = np.empty((n - 1, 2), np.intp)
    outside = np.ones(n, bool)
    gap, anchor = np.full(n, np.inf), np.zeros(n, np.intp)
    newest = 0
    for edge in edges:
        outside[newest], gap[newest] = False, np.inf
        closer = outside & (distances[newest] < gap)
        gap[closer], anchor[closer] = distances[newest, closer], newest
        newest = int(gap.argmin())
        edge[:] = anchor[newest], newest
    return edges[np.argsort(distances[edges[:, 0], edges[:, 1]], kind="stable")]


def walks(tree: Indices) -> NDArray[np.int32]:
    """Return (n, n): for each starting point, the order in which a walk along `tree` reaches all.

    A walk always takes the shortest edge that leaves the points reached so far. `tree` has (n - 1,
    2) edges, shortest first. All walks are built at once by adding the edges in turn. When an edge
    joins two parts, a walk from either part has used up that part before it takes the edge, and
    goes on as the walk from the edge's far end began.
    """
    n = len(tree) + 1
    reached = np.empty((n, n), np.int32)
    reached[:, 0] = np.arange(n)
    sizes = np.ones(n, np.intp)
    for one, other in tree:
        part, other_part = reached[one, : sizes[one]], reached[other, : sizes[other]]
        joined = len(part) + len(other_part)
        reached[part, len(part) : joined] = other_part
        reached[other_part, len(other_part) : joined] = part
        sizes[reached[one, :joined]] = joined
    return reached


def error_rates(tree: Indices, labels: Indices) -> tuple[Matrix, Matrix]:
    """Return each point's false positive rate and false negative rate, as two (n,) arrays.

    `tree` is the spanning tree of the projection, and `labels` are the (n,) clusters of the
    original vectors. A rate of 0/0 counts as 0.
    """
    n = len(labels)
    sizes = np.bincount(labels)[labels]
    # A walk stops at the size of the cluster, so each false positive means one false negative.
    wrong = np.array(
        [
            np.count_nonzero(labels[walk[1:size]] != label)
            for walk, size, label in zip(walks(tree), sizes, labels, strict=True)
        ]
    )
    return wrong / (n - sizes).clip(min=1), wrong / (sizes - 1).clip(min=1)
