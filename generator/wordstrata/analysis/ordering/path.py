"""Finds the shortest path that visits every use once, which is the order of the site's matrices.

A dummy node at distance 0 from all uses turns this into a closed travelling salesman tour. The idea
is from the P.STAR paper, section 3. See docs/matrices.md.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import Matrix
from wordstrata.analysis.ordering import PROOF_TOLERANCE

# Part of cache keys: raise it with any change that may give another order or bound.
ALGORITHM_VERSION = 6


@dataclass(frozen=True)
class Ordering:
    """A path through all uses, with its length and a lower bound on the length of any path.

    `optimal` is true if the bound proves that no path is shorter.
    """

    order: NDArray[np.intp]  # (n,): a permutation, with order[0] <= order[-1]
    length: float
    lower_bound: float
    optimal: bool

    @property
    def gap(self) -> float:
        """The share of `length` that a better path could save at most."""
        return 1 - self.lower_bound / self.length if self.length else 0.0

    @classmethod
    def of(cls, distances: Matrix, order: NDArray[np.intp], lower_bound: float) -> "Ordering":
        """Make the record for a path: fix its direction, measure it, and compare it
        with the bound.
        """
        if len(order) and order[0] > order[-1]:
            order = order[::-1].copy()
        length = float(distances[order[:-1], order[1:]].sum())
        lower_bound = max(float(lower_bound), 0.0)
        optimal = lower_bound >= length * (1 - PROOF_TOLERANCE)
        return cls(order, length, length if optimal else lower_bound, optimal)


def shortest_path(distances: Matrix, *, seed: int = 0, prove: bool = True) -> Ordering:
    """Return the shortest path found through a symmetric (n, n) distance matrix.

    The same input and seed give the same order. Without `prove` there is still a lower bound, but
    no branch and cut to close the gap to it.
    """
    if not np.isfinite(distances).all() or (distances < 0).any():
        raise ValueError("Distances must be finite and not negative.")
    stand_in = _stand_ins(distances)
    kept = np.unique(stand_in)
    if len(kept) <= 3:
        path, lower_bound = _skip_longest_side(distances[np.ix_(kept, kept)])
    else:
        # Imported late: numba and HiGHS are slow to load, and a cached build needs neither.
        from wordstrata.analysis.ordering.tour import shortest_tour

        costs = np.pad(distances[np.ix_(kept, kept)].astype(np.float64, copy=False), (1, 0))
        tour, lower_bound = shortest_tour(costs, np.random.default_rng(seed), prove=prove)
        path = path_of(tour)
    rank = np.empty(len(distances), dtype=np.intp)
    rank[kept[path]] = np.arange(len(kept))
    return Ordering.of(distances, np.argsort(rank[stand_in], kind="stable"), lower_bound)


def path_of(tour: NDArray[np.intp]) -> NDArray[np.intp]:
    """Turn an (n + 1,) tour into an (n,) path of uses, by removing the dummy node 0."""
    return np.roll(tour, -np.argmin(tour))[1:] - 1


def _skip_longest_side(distances: Matrix) -> tuple[NDArray[np.intp], float]:
    """Return the shortest path through at most three points, and its length."""
    path = np.arange(len(distances))
    if len(path) == 3:
        path = np.roll(path, -1 - np.argmax(distances[path, np.roll(path, -1)]))
    return path, float(distances[path[:-1], path[1:]].sum())


def _stand_ins(distances: Matrix) -> NDArray[np.intp]:
    """Return (n,): for each use, an earlier identical use that it can follow for free, or itself.

    Merging copies makes the problem smaller. They are not merged where a detour through them is a
    short cut, which cosine distance allows: the best path may then visit that point more than once.
    """
    stand_in = np.arange(len(distances))
    for index, row in enumerate(distances):
        first = np.argmin(row)
        if first < index and np.array_equal(row, distances[first]):
            stand_in[index] = first
    distinct, copies = np.unique(stand_in, return_counts=True)
    if len(distinct) < len(distances):
        between = distances[np.ix_(distinct, distinct)]
        for point in np.flatnonzero(copies > 1):
            if (between > between[point] + between[point, :, None]).any():
                group = np.flatnonzero(stand_in == distinct[point])
                stand_in[group] = group
    return stand_in
