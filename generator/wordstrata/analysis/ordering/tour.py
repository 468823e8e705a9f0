"""Solves a travelling salesman problem, by combining local search, a lower bound and a proof.

The constants limit the work of each stage. None is a time limit, so results are repeatable.
"""

import numpy as np

from wordstrata.analysis.distances import Matrix
from wordstrata.analysis.ordering import PROOF_TOLERANCE
from wordstrata.analysis.ordering.bound import Bound, Relaxation, edges_to
from wordstrata.analysis.ordering.cuts import ROUNDING
from wordstrata.analysis.ordering.local_search import (
    Nodes,
    improve,
    nearest,
    nearest_neighbour_tour,
    tour_length,
)
from wordstrata.analysis.ordering.proof import branch_and_cut

MEAN_EDGE_COST = 1000.0
STARTING_NEIGHBOURS = 8
SUBTOUR_ROUNDS = 200
BLOSSOM_ROUNDS = 40
LARGEST_WITH_BLOSSOMS = 2000  # uses
CANDIDATES = 6
SEARCHES = 4
KICKS_PER_NODE = 15
KICKS_BEFORE_A_PROOF = 8  # per node. A proof also improves the tour, so its search can be shorter.
LARGEST_PROOF = 1000  # uses
PROOF_WORK = 450_000  # linear programs solved, times nodes


def shortest_tour(
    costs: Matrix, random: np.random.Generator, *, prove: bool
) -> tuple[Nodes, float]:
    """Return the shortest (n,) closed tour found, and a lower bound on the length of all tours.

    The (n, n) `costs` are overwritten. With `prove`, branch and cut tries to close any gap between
    the two, if the problem is small enough.
    """
    size = len(costs)
    tour = nearest_neighbour_tour(costs)
    first_length = tour_length(costs, tour)
    if first_length == 0:
        return tour, 0.0
    # HiGHS's tolerances are absolute, so bring every matrix to one scale. An edge longer than a
    # whole tour is of no use, and capping it keeps it from swamping the others' digits.
    unit = first_length / (size * MEAN_EDGE_COST)
    np.minimum(costs, 2 * first_length, out=costs)  # In place, to spare a copy.
    costs /= unit

    neighbours = nearest(costs, STARTING_NEIGHBOURS)
    tour = improve(costs, tour, neighbours, size // 2, random)
    # A tour's edges keep the linear program feasible, whatever cuts it gains.
    relaxation = Relaxation(costs, np.hstack((edges_to(neighbours), [tour, np.roll(tour, -1)])))
    bound = relaxation.tighten(SUBTOUR_ROUNDS, blossoms=False)
    potentials = bound.potentials
    if size - 1 <= LARGEST_WITH_BLOSSOMS:
        bound = relaxation.tighten(BLOSSOM_ROUNDS, blossoms=True)

    starts, candidates = _follow_relaxation(relaxation, bound, random)
    # Node weights change every tour's length alike, but steer chains towards the right edges.
    weighted = costs - potentials
    weighted -= potentials[:, None]
    lower_bound, may_prove = bound.value, prove and size - 1 <= LARGEST_PROOF
    for start in starts:
        if not _gap_remains(costs, tour, lower_bound):
            break
        kicks = KICKS_BEFORE_A_PROOF if may_prove else KICKS_PER_NODE
        improved = improve(weighted, start, candidates, kicks * size, random)
        tour = min(tour, improved, key=lambda each: tour_length(costs, each))
        # The first search mostly finds the shortest tour, and a proof then spares the others.
        if may_prove and _gap_remains(costs, tour, lower_bound):
            tour, lower_bound = branch_and_cut(relaxation, bound, tour, PROOF_WORK // size)
        may_prove = False
    return tour, lower_bound * unit


def _gap_remains(costs: Matrix, tour: Nodes, lower_bound: float) -> bool:
    """Tell whether the tour is longer than the lower bound, by more than rounding."""
    return lower_bound < tour_length(costs, tour) * (1 - PROOF_TOLERANCE / 2)


def _follow_relaxation(
    relaxation: Relaxation, bound: Bound, random: np.random.Generator
) -> tuple[list[Nodes], Nodes]:
    """Use the linear program's solution to make starting tours and (n, k) candidate edges.

    A node's candidates are its edges in that solution, and then those of least reduced cost. Plain
    nearest neighbours would include none of the long edges that must join clusters.
    """
    used = np.flatnonzero(relaxation.values > ROUNDING)
    ends = relaxation.ends[:, used]
    scores = bound.reduced.clip(min=0)
    starts = []
    for _ in range(SEARCHES):
        scores[ends, ends[::-1]] = -relaxation.values[used] - random.random(len(used)) / 2
        starts.append(nearest_neighbour_tour(scores))
    return starts, nearest(scores, CANDIDATES)
