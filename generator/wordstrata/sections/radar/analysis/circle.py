"""Places a vector's dimensions round a radar chart, so that correlated dimensions are neighbours.

Some dimensions also get their sign reversed, so that neighbours rise and fall together. Smoothing
then averages values that agree, instead of cancelling them out. docs/radar.md explains the method.
Here, the "strength" of two dimensions is their absolute correlation.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import Matrix
from wordstrata.sections.radar.analysis.fitness import Order, fitness

# Part of cache keys: raise it with any change that may give another arrangement.
CIRCLE_VERSION = 2
HISTOGRAM_BINS = 50


@dataclass(frozen=True)
class Arrangement:
    """The order and signs with which one layer's d dimensions are laid round the circle."""

    order: Order
    """(d,): the dimension at each position. The first and last are the least correlated neighbours.
    """
    signs: NDArray[np.int8]
    """(d,): +1 or -1 for each position in `order`."""
    mean: Matrix
    """(d,): the mean of each dimension in the sample, in the model's own order."""
    spread: Matrix
    """(d,): the standard deviation of each dimension, or 1 for a constant dimension."""
    dominated: bool
    """Whether a few huge dimensions would make all unstandardised curves look alike."""
    fitness: float
    """How far this order is from the ideal angles. Lower is better."""
    unordered_fitness: float
    """The same measure for the model's own order of dimensions."""
    history: list[float]
    """The best fitness in each generation of the genetic algorithm. Other methods leave it empty.
    """
    histogram: NDArray[np.intp]
    """How many pairs of dimensions have each absolute correlation, in equal bins from 0 to 1."""
    median: float
    """The median absolute correlation over all pairs of dimensions."""
    strongest_median: float
    """The median, over dimensions, of each dimension's largest absolute correlation with another.
    """


def arrange(
    correlations: Matrix, mean: Matrix, spread: Matrix, method: str, generations: int, seed: int
) -> Arrangement:
    """Choose an order and signs for d dimensions, given their (d, d) correlations.

    `mean` and `spread` are (d,). `method` is a value of the config key `radar.method`.
    """
    strengths = strengths_of(correlations)
    unoriented, history = find_order(strengths, method, generations, seed)
    order, signs = orient(unoriented, correlations)
    pairs = strengths[np.triu_indices(len(order), 1)]
    return Arrangement(
        order,
        signs,
        mean,
        spread,
        is_dominated(mean, spread),
        fitness(strengths, order),
        fitness(strengths, np.arange(len(order))),
        history,
        np.histogram(pairs, HISTOGRAM_BINS, (0, 1))[0],
        float(np.median(pairs)) if len(pairs) else 0.0,
        float(np.median(strengths.max(axis=1))),
    )


def strengths_of(correlations: NDArray[np.floating[Any]]) -> Matrix:
    """Return the (d, d) absolute correlations, with zeros on the diagonal."""
    strengths: Matrix = np.abs(correlations, dtype=np.float64)
    np.fill_diagonal(strengths, 0)
    return strengths


def find_order(
    strengths: Matrix, method: str, generations: int, seed: int
) -> tuple[Order, list[float]]:
    """Search for a (d,) circular order in which strongly correlated dimensions lie close together.

    `strengths` are (d, d). The second result is the genetic algorithm's best fitness in each
    generation, and is empty for the other methods.
    """
    if len(strengths) <= 3 or not strengths.any():  # Every order is as good as any other.
        return np.arange(len(strengths)), []
    random = np.random.default_rng(seed)
    # Imported late: numba is slow to load, and a cached build does not need it.
    if method == "genetic":
        from wordstrata.sections.radar.analysis.genetic import evolve

        return evolve(strengths, generations, random)
    if method == "tour":
        from wordstrata.analysis.ordering.tour import shortest_tour

        costs = 1 - strengths
        np.fill_diagonal(costs, 0)
        return shortest_tour(costs, random, prove=False)[0], []
    from wordstrata.sections.radar.analysis.circle_search import spectral_order

    return spectral_order(strengths, random), []


def orient(order: Order, correlations: Matrix) -> tuple[Order, NDArray[np.int8]]:
    """Rotate a (d,) circular order, and choose signs so that neighbours correlate positively.

    If an odd number of neighbouring pairs correlate negatively, one pair must stay negative. The
    order is rotated so that this is the least correlated pair, between the last position and the
    first.
    """
    links = correlations[np.roll(order, 1), order]
    start = np.argmin(np.abs(links))
    flips = np.where(np.roll(links, -start) < 0, -1, 1)
    flips[0] = 1
    return np.roll(order, -start), np.cumprod(flips).astype(np.int8)


def is_dominated(mean: Matrix, spread: Matrix) -> bool:
    """Tell whether the largest 1% of dimensions hold over a third of the sum of squares."""
    energy = np.sort(mean**2 + spread**2)
    return bool(energy[-max(len(energy) // 100, 1) :].sum() > energy.sum() / 3)
