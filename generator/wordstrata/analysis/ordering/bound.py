"""Computes a lower bound on the length of a travelling salesman tour, by linear programming.

The program gives each edge a value from 0 to 1, and each node's edges must sum to 2. It starts with
a few short edges. Violated inequalities (see `cuts`) and edges with a negative reduced cost are
then added in turns. HiGHS solves it.
"""

from dataclasses import dataclass

import highspy
import numpy as np

from wordstrata.analysis.distances import Matrix
from wordstrata.analysis.ordering.cuts import (
    ROUNDING,
    Cut,
    Mask,
    Values,
    blossom_cuts,
    subtour_cuts,
)
from wordstrata.analysis.ordering.local_search import Nodes, nearest

PRICING_ROUNDS = 25
CUT_ROUNDS_PER_PRICING = 15
EDGES_PRICED_PER_NODE = 4
IDLE_SOLVES = 8
# Work is counted in solves. Where many distances tie, one solve takes as many simplex pivots as
# dozens usually do, so each run of this many pivots counts as a solve.
PIVOTS_PER_WORK = 100


@dataclass(frozen=True)
class Bound:
    """A lower bound: no tour is shorter than `value`.

    A tour that uses the edge from i to j is no shorter than `value + reduced[i, j]`.
    """

    value: float
    reduced: Matrix  # (nodes, nodes)
    potentials: Values  # (nodes,): Held and Karp's node weights


def edges_to(neighbours: Nodes) -> Nodes:
    """Return the (2, nodes * k) ends of the edges from each node to its (nodes, k) neighbours."""
    return np.stack((np.indices(neighbours.shape)[0].ravel(), neighbours.ravel()))


class Relaxation:
    """The linear relaxation of the tour problem for (nodes, nodes) `costs`.

    It has a column for each of the (2, edges) `ends`, a row for each node's degree, and then a row
    for each of `cuts`. After a solve, `values` has each edge's value.
    """

    def __init__(self, costs: Matrix, ends: Nodes) -> None:
        self.costs = costs
        self.size = len(costs)
        self.ends: Nodes = np.empty((2, 0), dtype=np.intp)
        self.cuts: list[Cut] = []
        self.values: Values = np.empty(0)
        self.work = 0  # One unit a solve, or more for a long one.
        self._duals: Values = np.zeros(self.size)
        self._idle: Nodes = np.empty(0, dtype=np.intp)
        self.highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("threads", 1)
        # Each solve restarts from the last and is short, so set-up costs more than it saves.
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex
        self.highs.setOptionValue("simplex_scale_strategy", 0)
        degrees, none = np.full(self.size, 2.0), np.empty(0, dtype=np.int32)
        self.highs.addRows(self.size, degrees, degrees, 0, none, none, np.empty(0))
        self.add_edges(ends)

    def add_edges(self, ends: Nodes) -> int:
        """Add those of the (2, edges) `ends` that are new, and return their number."""
        keys = ends.min(axis=0) * self.size + ends.max(axis=0)
        keys = np.setdiff1d(keys, self.ends[0] * self.size + self.ends[1])
        new = np.stack(np.divmod(keys, self.size))
        count = len(keys)
        crossing = [np.flatnonzero(cut.inside[new[0]] != cut.inside[new[1]]) for cut in self.cuts]
        cut_rows = np.repeat(self.size + np.arange(len(crossing)), [len(c) for c in crossing])
        columns = np.concatenate((np.arange(count), np.arange(count), *crossing))
        by_column = np.argsort(columns, kind="stable")
        self.highs.addCols(
            count,
            self.costs[new[0], new[1]],
            np.zeros(count),
            np.ones(count),
            len(columns),
            np.searchsorted(columns[by_column], np.arange(count)).astype(np.int32),
            np.concatenate((*new, cut_rows))[by_column].astype(np.int32),
            np.ones(len(columns)),
        )
        self.ends = np.hstack((self.ends, new))
        return count

    def keep_edges(self, keep: Mask) -> None:
        """Drop the columns outside (edges,) `keep`, except those that are a cut's teeth."""
        keep = keep.copy()
        for cut in self.cuts:
            keep[cut.teeth] = True
        dropped = np.flatnonzero(~keep).astype(np.int32)
        self.highs.deleteCols(len(dropped), dropped)
        new_column = np.cumsum(keep) - 1
        self.cuts = [Cut(cut.inside, new_column[cut.teeth]) for cut in self.cuts]
        self.ends = self.ends[:, keep]

    def add_cuts(self, cuts: list[Cut]) -> None:
        """Add a row to the program for each cut."""
        columns, signs = [], []
        for cut in cuts:
            row = (cut.inside[self.ends[0]] != cut.inside[self.ends[1]]).astype(np.float64)
            row[cut.teeth] = -1
            columns.append(np.flatnonzero(row))
            signs.append(row[columns[-1]])
        starts = np.cumsum([0, *map(len, columns)])
        self.highs.addRows(
            len(cuts),
            np.array([cut.least for cut in cuts], dtype=np.float64),
            np.full(len(cuts), np.inf),
            int(starts[-1]),
            starts[:-1].astype(np.int32),
            np.concatenate(columns).astype(np.int32),
            np.concatenate(signs),
        )
        self.cuts += cuts
        self._idle = np.append(self._idle, np.zeros(len(cuts), dtype=np.intp))
        self._duals = np.append(self._duals, np.zeros(len(cuts)))

    def solve(self) -> bool:
        """Solve the program, and return whether `values` now holds an optimum."""
        if self.highs.run() == highspy.HighsStatus.kError:
            # HiGHS refuses one thread if the caller has already started its pool with more.
            self.highs.setOptionValue("threads", 0)
            self.highs.run()
        self.work += max(1, self.highs.getInfo().simplex_iteration_count // PIVOTS_PER_WORK)
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        solution = self.highs.getSolution()
        self.values, self._duals = np.array(solution.col_value), np.array(solution.row_dual)
        self._idle = np.where(self._duals[self.size :] > 0, 0, self._idle + 1)
        return True

    def drop_idle_cuts(self, solves: int) -> None:
        """Drop the cuts that have added nothing to the bound for this many solves."""
        idle = self._idle >= solves
        rows = self.size + np.flatnonzero(idle).astype(np.int32)
        if len(rows):
            self.highs.deleteRows(len(rows), rows)
            self.cuts = [cut for cut, drop in zip(self.cuts, idle, strict=True) if not drop]
            self._idle, self._duals = self._idle[~idle], np.delete(self._duals, rows)

    def tighten(self, cut_rounds: int, *, blossoms: bool) -> Bound:
        """Add violated cuts and missing edges in turns, and return the resulting bound.

        This stops when neither is left, or at the limits on rounds. At most `cut_rounds` rounds add
        cuts. Blossom inequalities are sought only if `blossoms` is true.
        """
        for _ in range(PRICING_ROUNDS):
            for attempt in range(CUT_ROUNDS_PER_PRICING + 1):
                if not self.solve() or not cut_rounds or attempt == CUT_ROUNDS_PER_PRICING:
                    break
                cuts = subtour_cuts(self.size, self.ends, self.values)
                if blossoms:
                    cuts += blossom_cuts(self.size, self.ends, self.values)
                if not cuts:
                    break
                self.drop_idle_cuts(IDLE_SOLVES)
                self.add_cuts(cuts)
                cut_rounds -= 1
            bound = self._price()
            cheapest = edges_to(nearest(bound.reduced, EDGES_PRICED_PER_NODE))
            added = self.add_edges(cheapest[:, bound.reduced[*cheapest] < -ROUNDING])
            if not added and attempt < CUT_ROUNDS_PER_PRICING:
                break
        return bound

    def _price(self) -> Bound:
        """Compute every edge's reduced cost, and the bound that weak duality gives.

        The bound covers edges outside the program too, and holds even if the duals are not optimal.
        """
        cut_duals = self._duals[self.size :].clip(min=0)
        active = [(cut, dual) for cut, dual in zip(self.cuts, cut_duals, strict=True) if dual > 0]
        value = 2 * self._duals[: self.size].sum() + sum(cut.least * dual for cut, dual in active)
        # Charge every edge at a node inside a cut, then refund the edges that stay inside.
        charges = self._duals[: self.size] + sum(dual * cut.inside for cut, dual in active)
        reduced = self.costs - charges
        reduced -= charges[:, None]
        potentials = self._duals[: self.size].copy()
        for cut, dual in active:
            reduced[np.ix_(cut.inside, cut.inside)] += 2 * dual
            teeth = self.ends[:, cut.teeth]
            reduced[teeth, teeth[::-1]] += 2 * dual
            potentials += dual * (cut.inside != cut.inside[0])
        np.fill_diagonal(reduced, np.inf)
        return Bound(float(value + reduced[reduced < 0].sum() / 2), reduced, potentials)
