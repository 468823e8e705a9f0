"""UMAP in the plane (McInnes, Healy and Melville 2018), for one layer or for aligned ones.

umap-learn takes longer to import than a build's layouts take here. Tests compare with it.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from wordstrata.analysis.compiled import compiled
from wordstrata.analysis.distances import Matrix

Indices = NDArray[np.intp]

_EPOCHS, _ALIGNED_EPOCHS = 500, 200
_NEGATIVES = 5
_LARGEST_FORCE = 4.0
_TABLE_STEP, _TABLE_SIZE = 1 / 256, 64 * 256
# Knuth's linear congruential generator, of which only the upper half of the bits is used.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_HALF = np.uint64(32)


def fuzzy_graph(distances: Matrix, neighbours: int) -> csr_array:
    """Return the (n, n) strengths of the links between near points. A point counts as its own."""
    n = len(distances)
    others = np.where(np.eye(n, dtype=bool), np.inf, distances)
    nearest = np.argpartition(others, neighbours - 2, axis=1)[:, : neighbours - 1]
    near = np.take_along_axis(others, nearest, axis=1)
    beyond = (near - np.where(near > 0, near, np.inf).min(axis=1, keepdims=True)).clip(min=0)
    # Each point's scale is found by bisection, so that its strengths add up to log2(neighbours).
    scale = near.mean(axis=1, keepdims=True).clip(min=1e-30)
    low, high = 1e-3 * scale, 1e3 * scale
    for _ in range(40):
        scale = np.sqrt(low * high)
        is_wide = np.exp(-beyond / scale).sum(axis=1, keepdims=True) > np.log2(neighbours)
        low, high = np.where(is_wide, low, scale), np.where(is_wide, scale, high)
    rows = np.repeat(np.arange(n), neighbours - 1)
    links = csr_array((np.exp(-beyond / scale).ravel(), (rows, nearest.ravel())), shape=(n, n))
    return csr_array(links + links.T - links * links.T)


def lay_out(graph: csr_array, start: Matrix, min_dist: float, seed: int) -> Matrix:
    layout = _LayoutOptimiser(graph, start, min_dist, seed)
    layout.run(0, _EPOCHS, _EPOCHS)
    return layout.points


def lay_out_aligned(
    graphs: Sequence[csr_array],
    starts: Sequence[Matrix],
    names: Sequence[Indices],
    min_dist: float,
    regularisation: float,
    window: int,
    seed: int,
) -> list[Matrix]:
    """Lay out layers together. `names` has each layer's (n,) instances, by which they are matched.

    A point is drawn to its place in the layers around, the more as it keeps its neighbours there.
    """
    layouts = [_LayoutOptimiser(*pair, min_dist, seed) for pair in zip(graphs, starts, strict=True)]
    ties = [
        (at, other, *_shared(graphs[at], graphs[other], names[at], names[other]))
        for at in range(len(graphs))
        for other in range(max(0, at - window), min(len(graphs), at + window + 1))
        if other != at
    ]
    # The pull acts with each of a point's moves. This is their sum over an epoch.
    pulls = [
        regularisation * np.exp(1 - abs(at - other)) * likeness * layouts[at].moves[own]
        for at, other, own, _, likeness in ties
    ]
    for epoch in range(_ALIGNED_EPOCHS):
        rate = 1 - epoch / _ALIGNED_EPOCHS
        for layout in layouts:
            layout.run(epoch, epoch + 1, _ALIGNED_EPOCHS)
        for (at, other, own, theirs, _), pull in zip(ties, pulls, strict=True):
            _draw_near(layouts[at].points, layouts[other].points, own, theirs, pull, rate)
    return [layout.points for layout in layouts]


def _shared(
    graph: csr_array, other: csr_array, names: Indices, other_names: Indices
) -> tuple[Indices, Indices, Matrix]:
    """Return two layers' rows for the same instances, and the Jaccard index of their links."""
    _, own, theirs = np.intersect1d(names, other_names, return_indices=True)
    ours, others = graph[own][:, own] > 0, other[theirs][:, theirs] > 0
    return own, theirs, (ours * others).sum(axis=1) / (ours + others).sum(axis=1).clip(min=1)


class _LayoutOptimiser:
    def __init__(self, graph: csr_array, start: Matrix, min_dist: float, seed: int) -> None:
        links = graph.tocoo()
        self.points = np.array(start, np.float64)
        self._ends = np.column_stack([links.row, links.col]).astype(np.int64)
        self._rates = links.data / links.data.max()
        self._forces = _forces(min_dist)
        self._random = np.random.default_rng(seed).integers(2**63, size=1, dtype=np.uint64)
        self.moves = (2 + _NEGATIVES) * np.bincount(links.row, self._rates, len(start))
        """(n,) how often each point moves in an epoch."""

    def run(self, first: int, end: int, epochs: int) -> None:
        """Move the points through some of all the `epochs`."""
        _move(self.points, self._ends, self._rates, self._forces, self._random, first, end, epochs)


@cache
def _forces(min_dist: float) -> Matrix:
    """Return the (2, distances) attraction and repulsion, each for a unit of distance.

    Looking them up is several times as fast as raising each distance to a power.
    """
    from scipy.optimize import curve_fit

    x = np.linspace(0, 3, 300)
    wanted = np.exp(-(x - min_dist).clip(min=0))
    (a, b), _ = curve_fit(lambda x, a, b: 1 / (1 + a * x ** (2 * b)), x, wanted)
    distance = (np.arange(_TABLE_SIZE) + 0.5) * _TABLE_STEP
    curve = 1 + a * distance ** (2 * b)
    pull = 2 * a * b * distance ** (2 * b - 2) / curve
    push = 2 * b / ((0.001 + distance**2) * curve)
    return np.minimum([pull, push], _LARGEST_FORCE / distance)


@compiled
def _move(
    points: Matrix,
    ends: Indices,
    rates: Matrix,
    forces: Matrix,
    random: NDArray[np.uint64],
    first: int,
    end: int,
    epochs: int,
) -> None:
    """Draw each link's ends together, as often as it is strong, and one of them from strangers."""
    state, count = random[0], np.uint64(len(points))
    for epoch in range(first, end):
        rate = 1 - epoch / epochs
        for link in range(len(ends)):
            if int((epoch + 1) * rates[link]) == int(epoch * rates[link]):
                continue
            own, other = ends[link, 0], ends[link, 1]
            x, y = points[own, 0], points[own, 1]
            dx, dy = x - points[other, 0], y - points[other, 1]
            force = rate * forces[0, _place_in_table(dx, dy)]
            x, y = x - force * dx, y - force * dy
            points[other, 0] += force * dx
            points[other, 1] += force * dy
            # All strangers push from one place, so that the processor need not wait for each.
            push_x = push_y = 0.0
            for _ in range(_NEGATIVES):
                state = state * _MULTIPLIER + _INCREMENT
                negative = np.int64((state >> _HALF) * count >> _HALF)
                if negative != own:
                    dx, dy = x - points[negative, 0], y - points[negative, 1]
                    force = forces[1, _place_in_table(dx, dy)]
                    push_x, push_y = push_x + force * dx, push_y + force * dy
            points[own, 0], points[own, 1] = x + rate * push_x, y + rate * push_y
    random[0] = state


@compiled
def _place_in_table(dx: float, dy: float) -> int:
    return min(int(np.sqrt(dx * dx + dy * dy) / _TABLE_STEP), _TABLE_SIZE - 1)


@compiled
def _draw_near(
    points: Matrix, others: Matrix, own: Indices, theirs: Indices, pulls: Matrix, rate: float
) -> None:
    for tie in range(len(own)):
        share = (1 - np.exp(-rate * pulls[tie])) / 2
        for axis in range(2):
            points[own[tie], axis] += share * (others[theirs[tie], axis] - points[own[tie], axis])
