"""Grades a projection of a word's uses as faithful, partly faithful or unfaithful.

The grade depends on whether each use keeps its nearest neighbours, and on whether the picture tears
clusters apart. An island is a group of points that a visible gap separates from the rest of the
picture. The thresholds are conventions, and docs/flows.md explains them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import compress
from math import ceil, floor
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.clusters import largest_first
from wordstrata.analysis.distances import Matrix
from wordstrata.analysis.statistics.gaps import SMALLEST_SIDE

Grade = Literal["faithful", "partly faithful", "unfaithful", "untested"]
Indices = NDArray[np.intp]

FAITHFUL_SCORE = 0.9
UNFAITHFUL_SCORE = 0.8
FAITHFUL_CUT_OFF = 0.1
UNFAITHFUL_CUT_OFF = 0.5
CLOUD_NEIGHBOURS = 0.8
"""The share of nearest neighbours that a faithful picture of vectors with no clusters must keep."""
# A visible gap is this many times the spacing on both sides, and this share of the picture.
_GAP_IN_SPACINGS = 2
_GAP_IN_EXTENT = 0.04


@dataclass(frozen=True)
class Fidelity:
    """How far the picture of one layer can be trusted, with the figures that decided it."""

    grade: Grade
    reason: str
    """A sentence for readers that gives the deciding figures."""
    score: float
    """The mean of trustworthiness and continuity: 1 at best, and about 0.5 for a random layout."""
    cut_off: float
    """The share of the uses that are drawn on another island than most of their cluster."""
    neighbours_kept: float
    """The share of the uses' nearest neighbours that are also nearest in the picture."""
    artefacts: list[int]
    """The islands that are not the main island of any cluster. Where the vectors form a single
    cluster and the picture has several islands, they all count."""

    def untested(self) -> "Fidelity":
        """Withdraw the grade, for a layer with so few different vectors that any plane fits."""
        reason = "There are too few different vectors to test the picture."
        return replace(self, grade="untested", reason=reason, artefacts=[])


def find_islands(points: Matrix, tree: Indices) -> Indices:
    """Find the groups of (n, 2) points that a reader would see as separate.

    The long edges of the (n - 1, 2) minimum spanning `tree` are cut. Returns each point's island,
    where 0 is the largest, or -1 for a point whose group is too small to count.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    n = len(points)
    distances, near = KDTree(points).query(points, k=range(1, min(SMALLEST_SIDE, n) + 1))
    # A stray takes its neighbours' spacing, or it would be a bridge between islands.
    spacing = np.minimum(distances[:, -1], np.median(distances[near, -1], axis=1))
    lengths = np.linalg.norm(points[tree[:, 0]] - points[tree[:, 1]], axis=1)
    widest = _GAP_IN_SPACINGS * spacing[tree].max(axis=1)
    joined = tree[lengths <= widest.clip(min=_GAP_IN_EXTENT * np.ptp(points, axis=0).max())]
    graph = coo_array((np.ones(len(joined)), tuple(joined.T)), shape=(n, n))
    islands = largest_first(connected_components(graph, directed=False)[1])
    return np.where(np.bincount(islands)[islands] >= SMALLEST_SIDE, islands, -1)


def grade_projection(
    quality: Mapping[str, NDArray[np.float64]], islands: Indices, supported: Indices
) -> Fidelity:
    """Grade a projection by the neighbours that it keeps and the clusters that it tears apart.

    `quality` holds the (n,) arrays of `neighbour_measures`, `islands` comes from `find_islands`,
    and `supported` has the (n,) clusters that the test for gaps found in the original vectors.
    """
    score = 1 - float(quality["false_neighbors"].mean() + quality["missing_neighbors"].mean()) / 2
    count, on_land = int(islands.max()) + 1, islands >= 0
    uses = np.zeros((supported.max() + 1, max(count, 1)), np.intp)
    np.add.at(uses, (supported[on_land], islands[on_land]), 1)
    cut_off = float(uses.sum() - uses.max(axis=1).sum()) / len(islands)
    artefacts = sorted(set(range(count)) - set(uses.argmax(axis=1).tolist()))
    kept, is_one_cloud = float(quality["true_neighbors"].mean()), not supported.any()
    if is_one_cloud and artefacts:
        artefacts = list(range(count))

    # Figures are rounded away from the limits that they miss, so that none seems to meet its limit.
    scores = f"its neighbour score is {_rounded(score, floor):.2f}"
    separates = f"it draws {_rounded(cut_off, ceil):.0%} of the uses apart from their cluster"
    grave_faults = {
        f"{scores} (under the limit of {UNFAITHFUL_SCORE})": score < UNFAITHFUL_SCORE,
        f"{separates} (over the limit of {UNFAITHFUL_CUT_OFF:.0%})": cut_off > UNFAITHFUL_CUT_OFF,
    }
    faults = {
        f"{scores} (under the limit of {FAITHFUL_SCORE})": score < FAITHFUL_SCORE,
        f"{separates} (over the limit of {FAITHFUL_CUT_OFF:.0%})": cut_off > FAITHFUL_CUT_OFF,
        "it shows gaps that a test does not find in the vectors": is_one_cloud and bool(artefacts),
        f"it keeps only {_rounded(kept, floor):.0%} of the nearest neighbours "
        f"(under the limit of {CLOUD_NEIGHBOURS:.0%})": is_one_cloud and kept < CLOUD_NEIGHBOURS,
    }
    grade: Grade = "faithful"
    reasons = [scores, separates]
    if any(grave_faults.values()):
        grade, reasons = "unfaithful", list(compress(grave_faults, grave_faults.values()))
    elif any(faults.values()):
        grade, reasons = "partly faithful", list(compress(faults, faults.values()))
    reason = f"{', and '.join(reasons).capitalize()}."
    return Fidelity(grade, reason, score, cut_off, kept, artefacts)


def _rounded(share: float, direction: Callable[[float], int]) -> float:
    """Round to two decimals, by `floor` or `ceil`, ignoring the error of floating point."""
    return direction(round(100 * share, 9)) / 100
