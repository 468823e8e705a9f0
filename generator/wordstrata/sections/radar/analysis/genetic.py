"""Orders dimensions round a radar chart with the genetic algorithm of Bendi-Ouis and Hinaut.

It is used when `radar.method` is "genetic". A good order keeps correlated dimensions close. Its
cost is the sum, over all pairs of dimensions, of their weight times the steps between them round
the circle. A weight is an absolute correlation, scaled to a 16-bit integer for speed. The cost
ranks orders as the paper's "fitness" does, and is much faster to compute. Lower is better for both.
"""

import numpy as np

from wordstrata.analysis.compiled import compiled
from wordstrata.analysis.distances import Matrix
from wordstrata.sections.radar.analysis.circle_search import Int16Array, integer_weights, order_cost
from wordstrata.sections.radar.analysis.fitness import Order, fitness

POPULATION = 100
MUTATION_RATE = 0.01
# The paper does not say how it selects. Here the best survive, and breed all the others.
SURVIVORS = 20


def evolve(
    strengths: Matrix, generations: int, random: np.random.Generator
) -> tuple[Order, list[float]]:
    """Breed circular orders for (d, d) absolute correlations, and return the best (d,) order.

    The second result is the best fitness in each generation.
    """
    size, births = len(strengths), POPULATION - SURVIVORS
    weights = integer_weights(strengths)
    orders = random.permuted(np.tile(np.arange(size), (POPULATION, 1)), axis=1)
    costs = np.array([order_cost(weights, order) for order in orders])
    best = []
    for _ in range(generations):
        kept = np.argsort(costs, kind="stable")[:SURVIVORS]
        orders[:SURVIVORS], costs[:SURVIVORS] = orders[kept], costs[kept]
        parents = random.integers(SURVIVORS, size=(births, 2)).tolist()
        cuts = np.sort(random.integers(size + 1, size=(births, 2))).tolist()
        mutates = random.random((births, size)) < MUTATION_RATE
        for birth, ((one, other), (start, stop)) in enumerate(zip(parents, cuts, strict=True)):
            child = cross(orders[one], orders[other], start, stop)
            mutate(child, np.flatnonzero(mutates[birth]), weights)
            orders[SURVIVORS + birth], costs[SURVIVORS + birth] = child, order_cost(weights, child)
        best.append(costs.min())
    order = orders[np.argmin(costs)].copy()
    # Turn each generation's best cost into a fitness, which differs from it by a factor and a
    # constant. The fitness is the mean over all pairs of (angle - pi + pi * weight / top weight)^2.
    # Multiplied out, only the term 2 * pi * angle * weight / top weight depends on the order.
    step_angle, pairs = 2 * np.pi / size, size * (size - 1) / 2
    fitness_per_cost = 2 * np.pi * step_angle / int(weights.max()) / pairs
    history = fitness(strengths, order) + fitness_per_cost * (np.array(best) - best[-1])
    return order, history.tolist()


@compiled
def cross(one: Order, other: Order, start: int, stop: int) -> Order:
    """Return a child of two (d,) orders: it keeps `one[start:stop]`, and takes the rest from
    `other`.
    """
    child = one.copy()
    taken = np.zeros(len(one), dtype=np.bool_)
    for place in range(start, stop):
        taken[one[place]] = True
    place = 0
    for dimension in other:
        if not taken[dimension]:
            if place == start:
                place = stop
            child[place] = dimension
            place += 1
    return child


@compiled
def mutate(order: Order, dimensions: Order, weights: Int16Array) -> None:
    """Move each of `dimensions`, in place, to the gap whose two neighbours it correlates with
    most.
    """
    last = len(order) - 1
    for dimension in dimensions:
        old = 0
        while order[old] != dimension:
            old += 1
        for place in range(old, last):
            order[place] = order[place + 1]
        row, new, best = weights[dimension], 0, -1
        before = row[order[last - 1]]
        for place in range(last):
            after = row[order[place]]
            if before + after > best:
                new, best = place, before + after
            before = after
        for place in range(last, new, -1):
            order[place] = order[place - 1]
        order[new] = dimension
