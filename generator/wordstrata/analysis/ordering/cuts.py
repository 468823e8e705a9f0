"""Finds cutting planes for the travelling salesman's linear program in `bound`.

A cut is an inequality that every real tour satisfies, but the current fractional solution violates.
Adding it raises the lower bound. Two kinds are found: subtour inequalities, which forbid separate
loops, and blossom inequalities.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.compiled import compiled
from wordstrata.analysis.ordering.local_search import Nodes

Values = NDArray[np.float64]
Mask = NDArray[np.bool_]

ROUNDING = 1e-6
LEAST_VIOLATION = 1e-3
LEAST_BLOSSOM_VIOLATION = 0.1


@dataclass(frozen=True)
class Cut:
    """The inequality that the edges which leave the nodes `inside` sum to at least `least`.

    The edges in `teeth` count negatively. With no teeth this is a subtour inequality. With an odd
    number of teeth it is a blossom inequality, and `inside` is called its handle.
    """

    inside: Mask  # (nodes,)
    teeth: Nodes  # columns of the linear program

    @property
    def least(self) -> int:
        """The right-hand side of the inequality."""
        return 1 - len(self.teeth) if len(self.teeth) else 2


def subtour_cuts(size: int, ends: Nodes, values: Values) -> list[Cut]:
    """Return the subtour inequalities that a solution violates.

    The solution gives (edges,) `values` to the (2, edges) `ends`, in a graph of `size` nodes.
    """
    used = values > ROUNDING
    count, labels = _components(size, ends, used)
    if count > 1:
        sides = np.arange(count)[:, None] == labels
    else:
        # Shrinking the edges of value 1 hides no violated cut, and leaves a far smaller graph.
        count, labels = _components(size, ends, values > 1 - ROUNDING)
        used &= labels[ends[0]] != labels[ends[1]]
        sides = _light_cuts(count, labels[ends[:, used]], values[used], 2 - LEAST_VIOLATION)
        sides = sides[:, labels]
    smaller = (side if 2 * side.sum() + side[0] <= size else ~side for side in sides)
    distinct = {side.tobytes(): side.copy() for side in smaller}
    return [Cut(side, np.empty(0, dtype=np.intp)) for side in distinct.values()]


def blossom_cuts(size: int, ends: Nodes, values: Values) -> list[Cut]:
    """Return blossom inequalities that a solution violates. The arguments are as for
    `subtour_cuts`.

    The candidate handles are the cuts of weight below 1, when an edge of value x weighs min(x, 1 -
    x).
    """
    used = np.flatnonzero(values > ROUNDING)
    ends, values = ends[:, used], values[used]
    weights = np.minimum(values, 1 - values)
    fractional = weights > ROUNDING
    nodes, renumbered = np.unique(ends[:, fractional], return_inverse=True)
    sides = _light_cuts(
        len(nodes), renumbered.reshape(2, -1), weights[fractional], 1 - LEAST_BLOSSOM_VIOLATION
    )
    handles = np.zeros((len(sides), size), dtype=np.bool_)
    handles[:, nodes] = sides
    teeth, strengths = np.zeros((len(sides), len(used)), dtype=np.bool_), np.zeros(len(sides))
    _find_teeth(handles, ends, values, teeth, strengths)
    # Most are dense variants of one another, and slow the solver: keep those with new teeth.
    cuts, taken = [], set[int]()
    for at in np.argsort(-strengths, kind="stable")[: np.count_nonzero(strengths)]:
        own = used[teeth[at]]
        if len(taken.intersection(own.tolist())) <= len(own) / 2:
            cuts.append(Cut(handles[at].copy(), own))
            taken.update(own.tolist())
    return cuts


@compiled
def _find_teeth(handles: Mask, ends: Nodes, values: Values, teeth: Mask, strengths: Values) -> None:
    """Fill in each handle's best odd set of `teeth`, and its strength, which stays 0 if
    it is weak.
    """
    for at in range(len(handles)):
        leaving, count, violation, weakest, doubt = 0, 0, 1.0, 0, -1.0
        for edge in range(len(values)):
            if handles[at, ends[0, edge]] != handles[at, ends[1, edge]]:
                weight, is_tooth = min(values[edge], 1 - values[edge]), values[edge] > 0.5
                leaving, count, violation = leaving + 1, count + is_tooth, violation - abs(weight)
                teeth[at, edge] = is_tooth
                if weight > doubt:
                    weakest, doubt = edge, weight
        if count % 2 == 0:
            teeth[at, weakest] = not teeth[at, weakest]
            violation -= 1 - 2 * doubt
        if violation > LEAST_BLOSSOM_VIOLATION:
            strengths[at] = violation**2 / leaving


@compiled
def _components(size: int, ends: Nodes, present: Mask) -> tuple[int, Nodes]:
    """Return the number of connected components of the `present` edges, and each node's
    component.
    """
    link = np.empty(size, np.intp)
    for node in range(size):
        link[node] = node
    for edge in range(len(present)):
        if present[edge]:
            one, other = ends[0, edge], ends[1, edge]
            while link[one] != link[other]:
                if link[one] < link[other]:
                    one, other = other, one
                link[one], one = link[other], link[one]
    # Links lead to lower nodes, so one pass upwards can replace them with labels.
    count = 0
    for node in range(size):
        if link[node] == node:
            link[node], count = count, count + 1
        else:
            link[node] = link[link[node]]
    return count, link


def _light_cuts(size: int, ends: Nodes, weights: Values, limit: float) -> Mask:
    """Find cuts of a weighted graph that weigh less than `limit`, with Gusfield's algorithm.

    The result is a (cuts, size) mask of the nodes on one side of each cut.
    """
    # Arcs 2e and 2e + 1 are the two directions of edge e.
    tails = ends.T.flatten()
    arcs = np.argsort(tails, kind="stable")
    starts = np.searchsorted(tails[arcs], np.arange(size + 1))
    sides = np.zeros((size, size), dtype=np.bool_)
    _gusfield(tails, arcs, starts, np.repeat(weights, 2), limit, sides)
    return sides[sides.diagonal()]


@compiled
def _gusfield(
    tails: Nodes, arcs: Nodes, starts: Nodes, capacity: Values, limit: float, sides: Mask
) -> None:
    """Run a maximum flow from each node to its parent in the cut tree.

    If the flow is below `limit`, the node's side of the minimum cut is marked in its row of
    `sides`.
    """
    size = len(sides)
    parent, reached = np.empty(size, np.intp), np.empty(size, np.intp)
    came_by, seen_in = np.empty(size, np.intp), np.empty(size, np.intp)
    # No light cut parts a node from the sink it has joined, so later searches can stop at either.
    joined = np.empty(size, np.intp)
    spare = np.empty(len(capacity), np.float64)
    for node in range(size):
        parent[node], seen_in[node], joined[node] = 0, 0, node
    search = 0
    for source in range(1, size):
        sink, flow = parent[source], 0.0
        for arc in range(len(spare)):
            spare[arc] = capacity[arc]
        while flow < limit:
            search += 1
            reached[0], seen_in[source] = source, search
            done, count, end = 0, 1, -1
            while done < count and end < 0:
                for index in range(starts[reached[done]], starts[reached[done] + 1]):
                    arc = arcs[index]
                    head = tails[arc ^ 1]
                    if seen_in[head] != search and spare[arc] > ROUNDING:
                        reached[count], seen_in[head], came_by[head] = head, search, arc
                        count += 1
                        end = head if joined[head] == sink else end
                done += 1
            if end < 0:
                for index in range(count):
                    sides[source, reached[index]] = True
                    if reached[index] > source and parent[reached[index]] == sink:
                        parent[reached[index]] = source
                break
            push, node = limit, end
            while node != source:
                push, node = min(push, spare[came_by[node]]), tails[came_by[node]]
            while end != source:
                spare[came_by[end]] -= push
                spare[came_by[end] ^ 1] += push
                end = tails[came_by[end]]
            flow += push
        if flow >= limit:
            joined[source] = sink
