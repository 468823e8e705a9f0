"""Dimensions round a circle: their order and their signs. See docs/radar.md."""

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
    """How one layer's vectors are laid round the circle."""

    order: Order
    """(d,): the original dimensions, starting after the weakest link."""
    signs: NDArray[np.int8]
    """(d,): +1 or -1 for each position in `order`."""
    mean: Matrix
    """(d,): of each original dimension in the sample."""
    spread: Matrix
    """(d,): its standard deviation, or 1 where it is constant."""
    dominated: bool
    """Whether a few huge dimensions would flatten the raw shapes."""
    fitness: float
    unordered_fitness: float
    history: list[float]
    """The best fitness in each generation of the genetic algorithm. Otherwise empty."""
    histogram: NDArray[np.intp]
    """Counts of |correlation| over pairs, in equal bins on [0, 1]."""
    median: float
    """Of |correlation| over pairs."""
    strongest_median: float
    """Of each dimension's largest |correlation|."""


def arrange(
    correlations: Matrix, mean: Matrix, spread: Matrix, method: str, generations: int, seed: int
) -> Arrangement:
    """Order and sign the dimensions, from (d, d) correlations and their (d,) mean and spread."""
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
    """Return a (d,) order for (d, d) strengths, and `Arrangement.history`."""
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
    """Turn a (d,) order to start after its weakest link, and sign neighbours to agree.

    A circle with an odd number of negative links must keep one, and there it matters least.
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
