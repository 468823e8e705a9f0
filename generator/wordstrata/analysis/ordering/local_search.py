"""Shortens a travelling salesman tour by iterated Lin-Kernighan search, compiled with numba.

A "chain" cuts the tour open into a path, and keeps rewiring the path's loose end by 3-opt steps.
Most chains fail, so their segment reversals are only recorded as `flips`, and are applied once a
chain has shortened the tour. When no chain helps, a random "kick" perturbs the tour, and chains
repair it. Throughout, `tour` lists the nodes in order, and `place` gives each node's index in it.
"""

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.compiled import compiled
from wordstrata.analysis.distances import Matrix

Nodes = NDArray[np.intp]

CHAIN_STEPS = 10
KICK_WALK_STEPS = 30
# These two assume costs of about 1,000 an edge. A smaller gain may be rounding, and could cycle.
LEAST_GAIN = 1e-6
MEAN_SETBACK = 60.0


def tour_length(costs: Matrix, tour: Nodes) -> float:
    """Return the total cost of a closed tour."""
    return float(costs[tour, np.roll(tour, -1)].sum())


def nearest_neighbour_tour(costs: Matrix) -> Nodes:
    """Return the greedy tour that starts at node 0 and always goes to the nearest
    unvisited node.
    """
    tour = np.zeros(len(costs), dtype=np.intp)
    visited = np.zeros(len(costs))
    for step in range(1, len(costs)):
        visited[tour[step - 1]] = np.inf
        tour[step] = np.argmin(costs[tour[step - 1]] + visited)
    return tour


def nearest(scores: Matrix, count: int) -> Nodes:
    """Return (n, count): the other nodes with the lowest of (n, n) `scores`, lowest first."""
    neighbours = np.empty((len(scores), min(count, len(scores) - 1)), dtype=np.intp)
    _fill_nearest(scores, neighbours)
    return neighbours


@compiled
def _fill_nearest(scores: Matrix, neighbours: Nodes) -> None:
    """Fill each row of `neighbours` with that node's lowest-scoring others, by insertion sort."""
    size, count = neighbours.shape
    for node in range(size):
        row, best = scores[node], neighbours[node]
        # Ties go to the nodes that follow, so that identical nodes do not all pick the same few.
        for step in range(size - 1):
            other, at = _wrap(node + 1 + step, size), min(step, count)
            while at and row[other] < row[best[at - 1]]:
                if at < count:
                    best[at] = best[at - 1]
                at -= 1
            if at < count:
                best[at] = other


def improve(
    costs: Matrix, tour: Nodes, candidates: Nodes, kicks: int, random: np.random.Generator
) -> Nodes:
    """Return an (n,) tour that is no longer than `tour`, after `kicks` rounds of kick and repair.

    Chains try only the edges from each node to its (n, k) `candidates`.
    """
    # A kick cuts at four nodes a short walk apart: cuts far apart are hardly ever repaired.
    kick_nodes = np.empty((kicks, 4), dtype=np.intp)
    walkers = random.integers(len(tour), size=kicks)
    for cut in range(4):
        kick_nodes[:, cut] = walkers
        for _ in range(KICK_WALK_STEPS):
            walkers = candidates[walkers, random.integers(candidates.shape[1], size=kicks)]
    best = tour.copy()
    # Annealing: early kicks may leave the tour a little longer, to escape local optima.
    setbacks = random.exponential(MEAN_SETBACK, kicks) * np.linspace(1, 0, kicks)
    _kick_and_repair(costs, best, candidates, kick_nodes, setbacks)
    return best


@compiled
def _kick_and_repair(
    costs: Matrix, best: Nodes, candidates: Nodes, kick_nodes: Nodes, setbacks: NDArray[np.float64]
) -> None:
    """Improve `best` in place, with one kick for each row of (kicks, 4) `kick_nodes`.

    A kick is undone if, after repair, the tour has grown by more than its entry in `setbacks`.
    """
    size = len(best)
    tour, place = np.empty(size, np.intp), np.empty(size, np.intp)
    pending, is_pending = np.empty(size, np.intp), np.empty(size, np.intp)
    flips = np.empty((3 * CHAIN_STEPS, 2), np.intp)
    touched = np.empty(12 * CHAIN_STEPS + 8, np.intp)
    for index in range(size):
        tour[index], place[best[index]] = best[index], index
        pending[index], is_pending[index] = index, 1
    first, waiting = 0, size
    accepted, behind_best = np.empty(size, np.intp), 0.0

    # Round -1 repairs the starting tour; the others repair only around the nodes a kick touched.
    for kick in range(-1, len(kick_nodes)):
        gain, touches = 0.0, 0
        if kick >= 0:
            gain, touches = _double_bridge(costs, tour, place, kick_nodes[kick], touched)
        while touches or waiting:
            for index in range(touches):
                if not is_pending[touched[index]]:
                    is_pending[touched[index]] = 1
                    pending[(first + waiting) % size] = touched[index]
                    waiting += 1
            node = pending[first]
            first, waiting, touches = (first + 1) % size, waiting - 1, 0
            is_pending[node] = 0
            for direction in range(-1, 2, 2):
                origin = place[node]
                gained, count = _chain(costs, tour, place, candidates, origin, direction, flips)
                if count:
                    gain += gained
                    touches = _carry_out(tour, place, origin, direction, flips, count, touched)
                    break
        if kick >= 0 and gain < -setbacks[kick]:
            for index in range(size):
                tour[index], place[accepted[index]] = accepted[index], index
            continue
        for index in range(size):
            accepted[index] = tour[index]
        behind_best -= gain
        if behind_best <= 0:
            behind_best = 0.0
            for index in range(size):
                best[index] = tour[index]


@compiled
def _chain(
    costs: Matrix,
    tour: Nodes,
    place: Nodes,
    candidates: Nodes,
    origin: int,
    direction: int,
    flips: Nodes,
) -> tuple[float, int]:
    """Try one chain from `tour[origin]`, and return its gain and its number of flips, or zeros.

    As in Lin and Kernighan's paper, t1 is the path's fixed end and t2 its loose end. A step adds
    the edges t2-t3 and t4-t5, removes t3-t4 and t5-t6, and leaves t6 loose.
    """
    size = len(tour)
    t1, t2 = tour[_wrap(origin - direction, size)], tour[origin]
    gain = costs[t1, t2]
    count = 0
    for _ in range(CHAIN_STEPS):
        best_gain, best_t6, closes = 0.0, -1, False
        best_at3 = best_at4 = best_at5 = best_at6 = 0
        for choice3 in range(candidates.shape[1]):
            t3 = candidates[t2, choice3]
            gain3 = gain - costs[t2, t3]
            if gain3 <= LEAST_GAIN or closes:
                continue
            at3 = _flipped(_wrap((place[t3] - origin) * direction, size), flips, count)
            if at3 < 2 or at3 == size - 1:
                continue
            for at4 in range(at3 - 1, at3 + 2, 2):
                t4 = tour[_wrap(origin + direction * _unflipped(at4, flips, count), size)]
                if not _adjacent(place[t3], place[t4], size):
                    continue  # This chain added that edge, and must not take it out again.
                gain4 = gain3 + costs[t3, t4]
                if at4 < at3 and gain4 - costs[t4, t1] > LEAST_GAIN:
                    return gain4 - costs[t4, t1], _note(flips, count, 0, at4)
                for choice5 in range(candidates.shape[1]):
                    t5 = candidates[t4, choice5]
                    gain5 = gain4 - costs[t4, t5]
                    if gain5 <= LEAST_GAIN or closes:
                        continue
                    at5 = _flipped(_wrap((place[t5] - origin) * direction, size), flips, count)
                    if abs(at5 - at4) == 1 or at3 < at4 < at5:
                        continue
                    for at6 in range(at5 - 1, at5 + 2, 2):
                        if at6 < 0 or (at4 < at3 and (at6 < at5) != (at4 < at5)):
                            continue  # That would split off a cycle.
                        t6 = tour[_wrap(origin + direction * _unflipped(at6, flips, count), size)]
                        gain6 = gain5 + costs[t5, t6]
                        closes = gain6 - costs[t6, t1] > LEAST_GAIN
                        if closes or (gain6 > best_gain and _adjacent(place[t5], place[t6], size)):
                            best_gain, best_t6 = gain6, t6
                            best_at3, best_at4, best_at5, best_at6 = at3, at4, at5, at6
                        if closes:
                            break
        if best_t6 < 0:
            break
        count = _note_step(flips, count, best_at3, best_at4, best_at5, best_at6)
        gain, t2 = best_gain, best_t6
        if closes:
            return gain - costs[t2, t1], count
    return 0.0, 0


@compiled
def _note_step(flips: Nodes, count: int, at3: int, at4: int, at5: int, at6: int) -> int:
    """Record the flips of a 3-opt step, given the path indices of t3 to t6.

    Return the new count.
    """
    if at4 < at3:
        count = _note(flips, count, 0, at4)
        return _note(flips, count, 0, at6 if at4 < at5 else at4 - at6)
    count = _note(flips, count, 0, min(at5, at6))
    count = _note(flips, count, max(at5, at6), at3)
    return _note(flips, count, 0, at3) if at5 < at6 else count


@compiled
def _note(flips: Nodes, count: int, low: int, high: int) -> int:
    """Record a reversal of the path from `low` to `high`, and return the new count of flips."""
    flips[count, 0], flips[count, 1] = low, high
    return count + 1


@compiled
def _flipped(at: int, flips: Nodes, count: int) -> int:
    """Return where the node at path index `at` would be after the first `count` flips."""
    for flip in range(count):
        low, high = flips[flip, 0], flips[flip, 1]
        at = low + high - at if (low <= at) & (at <= high) else at
    return at


@compiled
def _unflipped(at: int, flips: Nodes, count: int) -> int:
    """Return the original path index of the node that is at `at` after the first `count` flips."""
    for flip in range(count - 1, -1, -1):
        low, high = flips[flip, 0], flips[flip, 1]
        at = low + high - at if (low <= at) & (at <= high) else at
    return at


@compiled
def _carry_out(
    tour: Nodes, place: Nodes, origin: int, direction: int, flips: Nodes, count: int, touched: Nodes
) -> int:
    """Apply a chain's flips; list the nodes at their ends in `touched`, and return how many."""
    size = len(tour)
    for flip in range(count):
        low, high = flips[flip, 0], flips[flip, 1]
        for end, at in enumerate((low - 1, low, high, high + 1)):
            touched[4 * flip + end] = tour[_wrap(origin + direction * at, size)]
        _reverse(tour, place, origin, direction, low, high)
    return 4 * count


@compiled
def _double_bridge(
    costs: Matrix, tour: Nodes, place: Nodes, nodes: Nodes, touched: Nodes
) -> tuple[float, int]:
    """Kick the tour: cut after four nodes, and turn A B C D into A D C B, which no chain can undo.

    Returns the gain, and how many nodes it listed in `touched`.
    """
    a, b = min(place[nodes[0]], place[nodes[1]]), max(place[nodes[0]], place[nodes[1]])
    c, d = min(place[nodes[2]], place[nodes[3]]), max(place[nodes[2]], place[nodes[3]])
    a, b, c, d = min(a, c), min(max(a, c), min(b, d)), max(max(a, c), min(b, d)), max(b, d)
    if a == b or b == c or c == d:
        return 0.0, 0
    for cut, at in enumerate((a, b, c, d)):
        touched[2 * cut], touched[2 * cut + 1] = tour[at], tour[_wrap(at + 1, len(tour))]
    gain = 0.0
    for end in range(0, 8, 2):
        gain += costs[touched[end], touched[end + 1]] - costs[touched[end], touched[(end + 5) % 8]]
    for low, high in ((a, b), (b, c), (c, d), (a, d)):
        _reverse(tour, place, 1, 1, low, high - 1)
    return gain, 8


@compiled
def _reverse(tour: Nodes, place: Nodes, origin: int, direction: int, low: int, high: int) -> None:
    """Reverse the part of the tour from `low` to `high`, counted from `origin` in `direction`."""
    for step in range((high - low + 1) // 2):
        left = _wrap(origin + direction * (low + step), len(tour))
        right = _wrap(origin + direction * (high - step), len(tour))
        tour[left], tour[right] = tour[right], tour[left]
        place[tour[left]], place[tour[right]] = left, right


@compiled
def _adjacent(one: int, other: int, size: int) -> bool:
    """Tell whether two indices are next to each other in a closed tour."""
    return abs(one - other) == 1 or abs(one - other) == size - 1


@compiled
def _wrap(index: int, size: int) -> int:
    """Return `index % size` for an index at most one lap out, without the cost of a division."""
    return index + size if index < 0 else index - size if index >= size else index
