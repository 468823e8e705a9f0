"""Two quick ways to order the rows of a distance matrix so that similar points are adjacent.

The flows page can draw a small matrix under each layer. As in LayerFlow, a reader can sort that
matrix in these orders, or by the leaves of a dendrogram.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import Matrix

Indices = NDArray[np.intp]


def nearest_neighbour_order(distances: Matrix) -> Indices:
    """Order n points by always going on to the nearest point that is not yet visited.

    `distances` is (n, n). The walk starts at the point that is farthest from all the others.
    """
    order = [int(distances.sum(axis=1).argmax())]
    visited = np.zeros(len(distances), bool)
    for _ in range(len(distances) - 1):
        visited[order[-1]] = True
        order.append(int(np.where(visited, np.inf, distances[order[-1]]).argmin()))
    return np.array(order)


def greedy_order(distances: Matrix) -> Indices:
    """Order n points along a path that is built from the shortest edges first.

    `distances` is (n, n). An edge is skipped if it would close a loop, or give a point a third
    link.
    """
    n = len(distances)
    links: list[list[int]] = [[] for _ in range(n)]
    is_end = np.ones(n, bool)
    far_end = list(range(n))
    for one, other in _shortest_edges(distances, is_end):
        if is_end[one] and is_end[other] and far_end[one] != other:
            head, tail = far_end[one], far_end[other]
            far_end[head], far_end[tail] = tail, head
            for point, linked in ((one, other), (other, one)):
                links[point].append(linked)
                is_end[point] = len(links[point]) < 2
    order = [int(is_end.argmax())]
    while len(order) < n:
        order.append(next(point for point in links[order[-1]] if point not in order[-2:]))
    return np.array(order)


def _shortest_edges(distances: Matrix, is_end: NDArray[np.bool_]) -> Iterator[tuple[int, int]]:
    """Yield pairs of points, the closest first, leaving out most pairs that can no longer be used.

    The caller clears `is_end` for a point that has two links. Filtering a block of pairs at a time
    keeps most of the n² pairs out of the Python loop.
    """
    n = len(distances)
    ones, others = np.triu_indices(n, 1)
    edges = np.argsort(distances[ones, others], kind="stable")
    for start in range(0, len(edges), n):
        block = edges[start : start + n]
        block = block[is_end[ones[block]] & is_end[others[block]]]
        yield from zip(ones[block].tolist(), others[block].tolist(), strict=True)
