"""Proves that a travelling salesman tour is the shortest, or finds a shorter one, by branch and
cut.

Each branch forces one edge into or out of the tour, and solves the linear program (bound.py).
A branch ends when its lower bound reaches the best known length. Work is limited by a count of
solves and not by time, so every machine gets the same result.
"""

import heapq
from itertools import count

import highspy
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import depth_first_order

from wordstrata.analysis.ordering import PROOF_TOLERANCE
from wordstrata.analysis.ordering.bound import IDLE_SOLVES, Bound, Relaxation
from wordstrata.analysis.ordering.cuts import ROUNDING, Values, blossom_cuts, subtour_cuts
from wordstrata.analysis.ordering.local_search import Nodes, tour_length

MOST_EDGES_PER_NODE = 12
CUT_ROUNDS_PER_BRANCH = 3
MOST_SOLVES_PER_BRANCH = 30
TRIALS_PER_BRANCH = 4
PIVOTS_PER_TRIAL = 20

Decisions = tuple[tuple[int, int], ...]  # (column, 0 or 1)


def branch_and_cut(
    relaxation: Relaxation, bound: Bound, tour: Nodes, work: int
) -> tuple[Nodes, float]:
    """Return the best tour found in about `work` solves, and a lower bound on all tours."""
    search = _BranchAndCut(relaxation, bound, tour)
    return search.run(relaxation.work + work)


class _BranchAndCut:
    """One search, which always expands the open branch with the lowest bound."""

    def __init__(self, relaxation: Relaxation, bound: Bound, tour: Nodes) -> None:
        self.relaxation, self.tour = relaxation, tour
        self.length = tour_length(relaxation.costs, tour)
        self.root_bound = bound.value
        # Only edges with a reduced cost inside the gap can be in a shorter tour. Where those are
        # too many, the search drops the dearest, and can then prove no more than `ceiling`.
        ends = np.array(np.nonzero(np.triu(bound.reduced <= self.length - bound.value)))
        reduced = bound.reduced[*ends]
        by_cost = np.argsort(reduced, kind="stable")
        kept, dropped = np.split(by_cost, [MOST_EDGES_PER_NODE * relaxation.size])
        self.ceiling = bound.value + max(reduced[dropped[0]], 0) if len(dropped) else np.inf
        relaxation.keep_edges(bound.reduced[*relaxation.ends] <= reduced[kept].max())
        relaxation.add_edges(ends[:, kept])
        self.required = bound.reduced[*relaxation.ends] < bound.value - self.length
        # Pseudo-costs. For each edge, when set to 0 and to 1: the summed rise of the bound per unit
        # of change, and how many rises were observed.
        self.rises = np.zeros((2, len(self.required)))
        self.seen = np.zeros((2, len(self.required)))

    @property
    def target(self) -> float:
        """The bound at which a branch cannot hold a shorter tour, allowing for rounding."""
        return self.length * (1 - PROOF_TOLERANCE / 2)

    def run(self, work_limit: int) -> tuple[Nodes, float]:
        """Search until the proof is done or the work runs out.

        Return the best tour and the bound.
        """
        serial = count()
        branches: list[tuple[float, int, Decisions]] = [(self.root_bound, next(serial), ())]
        while branches and branches[0][0] < self.target and self.relaxation.work < work_limit:
            inherited, _, decisions = heapq.heappop(branches)
            value = self._solve_with_cuts(decisions)
            if value >= self.target:
                continue
            values = self.relaxation.values
            fractional = np.flatnonzero(np.minimum(values, 1 - values) > ROUNDING)
            if value == -np.inf or not len(fractional):
                # The branch can be neither closed nor split, so its bound limits what can be
                # proved.
                self.ceiling = min(self.ceiling, max(value, inherited))
                continue
            column, child_bounds = self._choose_edge(decisions, value, values, fractional)
            for setting, child_bound in enumerate(child_bounds):
                child = (*decisions, (column, setting))
                heapq.heappush(branches, (max(child_bound, inherited), -next(serial), child))
        lowest_open = branches[0][0] if branches else np.inf
        return self.tour, min(self.length, self.ceiling, lowest_open)

    def _solve(self, decisions: Decisions) -> float:
        """Return the branch's bound: inf if it holds no shorter tour, -inf if the solver fails."""
        lower, upper = self.required.astype(np.float64), np.ones(len(self.required))
        for column, setting in decisions:
            lower[column] = upper[column] = setting
        highs = self.relaxation.highs
        highs.changeColsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)
        highs.setOptionValue("objective_bound", self.target)
        if self.relaxation.solve():
            return highs.getObjectiveValue()
        status = highspy.HighsModelStatus
        ruled_out = highs.getModelStatus() in (status.kInfeasible, status.kObjectiveBound)
        return np.inf if ruled_out else -np.inf

    def _solve_with_cuts(self, decisions: Decisions) -> float:
        """Return a branch's bound after a few rounds of cuts.

        Keep its solution if that is a better tour.
        """
        relaxation = self.relaxation
        for cut_round in range(MOST_SOLVES_PER_BRANCH):
            value = self._solve(decisions)
            if not -np.inf < value < self.target:
                break
            values = relaxation.values
            integral = np.minimum(values, 1 - values).max() <= ROUNDING
            if cut_round >= CUT_ROUNDS_PER_BRANCH and not integral:
                break
            cuts = subtour_cuts(relaxation.size, relaxation.ends, values)
            if integral and not cuts:
                self._accept(relaxation.ends[:, values > 0.5])
                break
            cuts += blossom_cuts(relaxation.size, relaxation.ends, values)
            if not cuts:
                break
            relaxation.drop_idle_cuts(2 * IDLE_SOLVES)
            relaxation.add_cuts(cuts)
        return value

    def _accept(self, ends: Nodes) -> None:
        """Take the cycle with these (2, nodes) edges as the best tour, if it is shorter."""
        size = self.relaxation.size
        cycle = coo_array((np.ones(size), (ends[0], ends[1])), shape=(size, size))
        tour = depth_first_order(cycle, 0, directed=False)[0].astype(np.intp)
        length = tour_length(self.relaxation.costs, tour)
        if length < self.length:
            self.tour, self.length = tour, length

    def _choose_edge(
        self, decisions: Decisions, value: float, values: Values, fractional: Nodes
    ) -> tuple[int, Values]:
        """Choose the edge to branch on, and return its column and the bounds of its two branches.

        It is the edge that is expected to raise the bound most in both. A few untried edges are
        tested.
        """
        moves = np.stack((values, 1 - values))
        bounds = np.full(moves.shape, value)
        untried = fractional[self.seen[:, fractional].min(axis=0) == 0]
        costs = self.relaxation.costs[*self.relaxation.ends[:, untried]]
        promise = moves[:, untried].min(axis=0) * costs
        trials = untried[np.argsort(-promise, kind="stable")[:TRIALS_PER_BRANCH]]
        for column in trials:
            for setting in (0, 1):
                child_bound, estimate = self._try((*decisions, (column, setting)))
                bounds[setting, column] = max(value, child_bound)
                rise = min(max(value, estimate), self.length) - value
                self.rises[setting, column] += rise / moves[setting, column]
                self.seen[setting, column] += 1
            # If one of the two branches is already ruled out, this edge adds no branch to search.
            if bounds[:, column].max() >= self.target:
                return int(column), bounds[:, column]
        expected = (moves * self.rises / self.seen.clip(min=1))[:, fractional]
        column = int(fractional[np.argmax((expected + ROUNDING).prod(axis=0))])
        return column, bounds[:, column]

    def _try(self, decisions: Decisions) -> tuple[float, float]:
        """Solve a branch for a few pivots only, and return a bound and an estimate of its value.

        The solver's basis is then restored. HiGHS perturbs the costs while it works, so the value
        of an unfinished solve is only an estimate, and its bound is -inf.
        """
        highs = self.relaxation.highs
        basis = highs.getBasis()
        highs.setOptionValue("simplex_iteration_limit", PIVOTS_PER_TRIAL)
        bound = self._solve(decisions)
        is_cut_short = highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit
        estimate = highs.getObjectiveValue() if is_cut_short else bound
        highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
        highs.setBasis(basis)
        return bound, estimate
