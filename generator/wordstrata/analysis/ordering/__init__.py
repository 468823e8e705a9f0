"""Orders uses along the shortest path through their distance matrix, so similar uses are adjacent.

This is a travelling salesman problem. `path.shortest_path` is the entry point, and `tour` directs
the work: `local_search` finds a short tour, `bound` and `cuts` give a lower bound by linear
programming, and `proof` closes the gap by branch and cut.
"""

# A lower bound within this relative distance of the length proves the tour optimal. The rest is
# floating-point rounding.
PROOF_TOLERANCE = 1e-9
