"""The default search for a circular order of dimensions: a spectral start, then pairwise swaps.

The search minimises the cost of an order. That is the sum, over all pairs of dimensions, of
their absolute correlation times the number of steps between them round the circle. The paper's
fitness (fitness.py) is a linear function of the cost, so both have the same best order. The
cost is summed in integers, which are exact and which the compiler can vectorise.
"""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.compiled import compiled
from wordstrata.analysis.distances import Matrix
from wordstrata.sections.radar.analysis.fitness import Order

Int16Array = NDArray[np.int16]
Floats = NDArray[np.float32]

EIGENVECTORS = 4
POWER_STEPS = 12
SORTING_ROUNDS = 12
MOST_SWEEPS = 40
# Few dimensions have many local optima and cost little, so more starts are searched.
SEARCHED_DIMENSIONS = 512
MOST_SEARCHES = 32


def spectral_order(strengths: Matrix, random: np.random.Generator) -> Order:
    """Return the (d,) order of least cost that the search finds for (d, d) absolute correlations.

    Each starting order sorts the dimensions by their angle in the plane of two leading
    eigenvectors.
    """
    size = len(strengths)
    weights, affinities = integer_weights(strengths), strengths.astype(np.float32)
    axes = _leading_axes(affinities, random)
    starts = [_settle(affinities, np.arctan2(one, other)) for one, other in combinations(axes.T, 2)]
    starts.sort(key=lambda order: order_cost(weights, order))
    searches = min(max(SEARCHED_DIMENSIONS // size, 1), MOST_SEARCHES)
    starts += [random.permutation(size) for _ in range(searches - len(starts))]
    # The distances at which swaps are tried: the longest first, and more of the short ones.
    distances = np.unique(np.geomspace(1, size // 2, 16).astype(np.intp))[::-1].copy()
    optima = [_swap_while_better(weights, start, distances) for start in starts[:searches]]
    return min(optima, key=lambda order: order_cost(weights, order))


def integer_weights(strengths: Matrix) -> Int16Array:
    """Scale (d, d) absolute correlations to int16, so finely that a dimension's cost just fits
    int32.
    """
    all_steps = len(strengths) ** 2 // 4
    levels = min(2**15 - 1, (2**31 - 1) // all_steps)
    weights: Int16Array = np.rint(strengths * (levels / strengths.max())).astype(np.int16)
    return weights


def _leading_axes(affinities: Floats, random: np.random.Generator) -> Floats:
    """Return the (d, k) leading eigenvectors of the centred matrix, roughly, by subspace
    iteration.
    """
    size = len(affinities)
    basis = random.standard_normal((size, min(2 * EIGENVECTORS, size - 1)), dtype=np.float32)
    for _ in range(POWER_STEPS):
        # Putting the unit diagonal back keeps negative eigenvalues from leading.
        basis = affinities @ basis + basis
        basis = np.linalg.qr(basis - basis.mean(axis=0))[0]
    rotation = np.linalg.eigh(basis.T @ (affinities @ basis))[1]
    axes: Floats = basis @ rotation[:, -EIGENVECTORS:]
    return axes


def _settle(affinities: Floats, angles: Floats) -> Order:
    """Refine (d,) angles into an order, by turning each dimension towards those it correlates
    with.
    """
    size = len(angles)
    even = np.linspace(0, 2 * np.pi, size, endpoint=False, dtype=np.float32)
    for _ in range(SORTING_ROUNDS):
        angles[np.argsort(angles, kind="stable")] = even
        angles = np.arctan2(affinities @ np.sin(angles), affinities @ np.cos(angles))
    return np.argsort(angles, kind="stable")


@compiled
def _cost_at(weights: Int16Array, places: Int16Array, place: int, size: int) -> int:
    """Return the cost between one dimension at `place` and m others at (m,) `places`.

    `weights` are its (m,) correlations with them, and `size` is the number of places on the circle.
    """
    total = np.int32(0)
    for other in range(len(places)):
        # The casts keep the arithmetic narrow, so that one instruction does many pairs.
        ahead = np.int16(places[other] - place)
        apart = max(ahead, np.int16(-ahead))
        steps = min(apart, np.int16(size - apart))
        total = np.int32(total + np.int32(weights[other]) * np.int32(steps))
    return int(total)


@compiled
def _places_of(order: Order) -> Int16Array:
    places = np.empty(len(order), dtype=np.int16)
    for place in range(len(order)):
        places[order[place]] = place
    return places


@compiled
def order_cost(weights: Int16Array, order: Order) -> int:
    """Return the cost of a (d,) order: each pair's weight times the steps between them,
    summed.
    """
    places, size = _places_of(order), len(order)
    total = 0
    for one in range(size):
        # Rounded up to whole vector registers, which is faster than stopping at the diagonal.
        block = one // 64 * 64
        end = min(block + 64, size)
        total += 2 * _cost_at(weights[one, :block], places[:block], places[one], size)
        total += _cost_at(weights[one, block:end], places[block:end], places[one], size)
    return total // 2


@compiled
def _swap_while_better(weights: Int16Array, start: Order, distances: Order) -> Order:
    """Improve an order by swapping two dimensions whenever that lowers the cost.

    Only dimensions that are one of `distances` apart are tried. A distance that yields no swap is
    skipped until all the others yield none either.
    """
    order, places, size = start.copy(), _places_of(start), len(start)
    resting = np.zeros(len(distances), dtype=np.bool_)
    for _ in range(MOST_SWEEPS):
        is_full, swaps = not resting.any(), 0
        for number, distance in enumerate(distances):
            if resting[number]:
                continue
            resting[number] = True
            for here in range(size):
                there = (here + distance) % size
                one, other = order[here], order[there]
                change = 2 * distance * weights[one, other]  # The pair itself stays as far apart.
                change += _cost_at(weights[one], places, there, size)
                change -= _cost_at(weights[one], places, here, size)
                change += _cost_at(weights[other], places, here, size)
                change -= _cost_at(weights[other], places, there, size)
                if change < 0:
                    order[here], order[there] = other, one
                    places[one], places[other] = there, here
                    resting[number] = False
                    swaps += 1
        if swaps == 0:
            if is_full:
                break
            resting[:] = False
    return order
