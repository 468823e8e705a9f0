"""Finds the shortest path through a word's uses with Concorde, a travelling salesman solver.

The matrices section draws uses in the order of that path. Concorde is optional, and is used through
pyconcorde if the config has `matrices.solver = "concorde"`. It is the solver of the P.STAR paper,
on which that section is based. See docs/matrices.md.
"""

import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import Matrix
from wordstrata.analysis.ordering.path import Ordering, path_of, shortest_path
from wordstrata.compute.scratch import scratch_folder
from wordstrata.core.errors import UserError

# Concorde crashes on tiny inputs, which the built-in solver proves at once.
FEWEST_INSTANCES = 10
# Concorde adds up lengths in signed 32-bit integers; this leaves a factor of two to spare.
LONGEST_TOUR = 2**30

# A process of its own, because Concorde prints, litters its working folder, and can crash.
_RUNNER = """
from pathlib import Path
from concorde.tsp import TSPSolver

result = TSPSolver.from_tspfile("problem.tsp").solve(verbose=False, random_seed=0)
if not (result.success and result.found_tour) or result.hit_timebound:
    raise SystemExit("it stopped without an optimal tour")
Path("tour.txt").write_text(" ".join(map(str, result.tour)))
"""


def require_concorde() -> None:
    """Raise a `UserError` that says how to install pyconcorde, if it is missing."""
    if find_spec("concorde") is None:
        raise UserError(
            'solver = "concorde" needs pyconcorde, which is not installed. Install it with\n'
            '  pip install "pyconcorde @ git+https://github.com/jvkersch/pyconcorde"\n'
            "(Concorde is licensed for academic use only), or remove the setting to use the "
            "built-in solver."
        )


def concorde_path(distances: Matrix) -> Ordering:
    """Return the shortest path that visits each of n uses once, given their (n, n) distances.

    Concorde needs integers, so the distances are scaled and rounded down. The rounded length is
    then a lower bound on the true length of every path, and the path is called optimal only if its
    true length meets that bound. Concorde finds closed tours, so a dummy point at distance 0 from
    all the uses joins the two ends of the path.
    """
    require_concorde()
    if len(distances) < FEWEST_INSTANCES or not distances.any():
        return shortest_path(distances)
    unit = distances.max() / (LONGEST_TOUR // (len(distances) + 1))
    weights = np.pad((distances / unit).astype(np.int32), (1, 0))
    tour = _solve(weights)
    return Ordering.of(distances, path_of(tour), unit * weights[tour, np.roll(tour, -1)].sum())


def _solve(weights: NDArray[np.int32]) -> NDArray[np.intp]:
    """Run Concorde on a square matrix of distances, and return the points in the tour's order."""
    header = (
        f"NAME: wordstrata\nTYPE: TSP\nDIMENSION: {len(weights)}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION"
    )
    with scratch_folder() as folder:
        problem, answer = Path(folder, "problem.tsp"), Path(folder, "tour.txt")
        np.savetxt(problem, weights, fmt="%d", header=header, footer="EOF", comments="")
        run = subprocess.run(
            [sys.executable, "-c", _RUNNER], cwd=folder, capture_output=True, errors="replace"
        )
        if run.returncode or not answer.exists():
            reason = run.stderr.strip().rpartition("\n")[2] or f"exit status {run.returncode}"
            raise _failure(reason)
        tour = np.array(answer.read_text().split(), dtype=np.intp)
    if not np.array_equal(np.sort(tour), np.arange(len(weights))):
        raise _failure("its tour does not visit every use once")
    return tour


def _failure(reason: str) -> UserError:
    return UserError(
        f'Concorde failed: {reason}. Remove solver = "concorde" to use the built-in solver.'
    )
