"""A small implementation of 2D UMAP (McInnes, Healy and Melville 2018), and of Aligned UMAP.

Importing umap-learn takes longer than all of a build's layouts take here. Tests compare the two.
`projections` is the interface that other code uses.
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
    """Return UMAP's sparse (n, n) graph of link strengths between near points.

    As in umap-learn, `neighbours` counts the point itself.
    """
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
    """Optimise the (n, 2) `start` positions for a `fuzzy_graph`, and return the final ones."""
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
    """Optimise several layers' layouts together, and return each layer's (n, 2) points.

    `names` has the number of the use behind each layer's points, by which layers are matched. A
    point is pulled towards its place in the `window` layers on either side. The pull is stronger
    the more of its neighbours it keeps there.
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
    """Return two layers' rows for the uses that both have, and each use's Jaccard
    overlap of links.
    """
    _, own, theirs = np.intersect1d(names, other_names, return_indices=True)
    ours, others = graph[own][:, own] > 0, other[theirs][:, theirs] > 0
    return own, theirs, (ours * others).sum(axis=1) / (ours + others).sum(axis=1).clip(min=1)


class _LayoutOptimiser:
    """The state of the stochastic gradient descent for one layer's layout."""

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
        """Run epochs `first` to `end`, out of a total of `epochs`, moving `points` in place."""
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
    """Run UMAP's gradient descent in place, from epoch `first` to `end`.

    A link is sampled in proportion to its strength. Its two ends attract each other, and its first
    end is repelled by a few random points (negative sampling).
    """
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
            # All repulsions are computed from the same position, so the CPU can overlap them.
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
    """Return the column of the table of forces for two points that are (dx, dy) apart."""
    return min(int(np.sqrt(dx * dx + dy * dy) / _TABLE_STEP), _TABLE_SIZE - 1)


@compiled
def _draw_near(
    points: Matrix, others: Matrix, own: Indices, theirs: Indices, pulls: Matrix, rate: float
) -> None:
    """Move the rows `own` of `points` part of the way to the rows `theirs` of `others`,
    in place.
    """
    for tie in range(len(own)):
        share = (1 - np.exp(-rate * pulls[tie])) / 2
        for axis in range(2):
            points[own[tie], axis] += share * (others[theirs[tie], axis] - points[own[tie], axis])
