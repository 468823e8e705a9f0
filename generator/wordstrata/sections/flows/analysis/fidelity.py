"""Whether a projection can be trusted: by the neighbours it keeps, and the islands it draws."""

from collections.abc import Mapping
from dataclasses import dataclass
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
# A visible gap is this many times the spacing on both sides, and this share of the picture.
_GAP_IN_SPACINGS = 2
_GAP_IN_EXTENT = 0.04

GRADING_RULE = (
    "A projection's score is the mean of trustworthiness and continuity: 1 if every use keeps its "
    "nearest neighbours, and about 0.5 for a shuffled layout. A use is cut off if it is drawn on "
    "another island than most of its full-space cluster. A projection is faithful with a score of "
    f"at least {FAITHFUL_SCORE} and at most {FAITHFUL_CUT_OFF:.0%} of the uses cut off. Where the "
    "full space is one cloud, a picture can only show who is next to whom, so it must also draw "
    f"no islands and keep {CLOUD_NEIGHBOURS:.0%} of the nearest neighbours. It is unfaithful with "
    f"a score under {UNFAITHFUL_SCORE} or over {UNFAITHFUL_CUT_OFF:.0%} cut off, and otherwise "
    "partly faithful. These thresholds are conventions. A layer with three different vectors or "
    "fewer is untested, since any plane can hold them."
)


@dataclass(frozen=True)
class Fidelity:
    grade: Grade
    score: float
    """The mean of trustworthiness and continuity, from 0 to 1. Higher is better."""
    cut_off: float
    """The share of the uses that are on another island than most of their cluster."""
    artefacts: list[int]
    """The islands that are the projection's own: in one cloud, all of two or more."""


def find_islands(points: Matrix, tree: Indices) -> Indices:
    """Part (n, 2) points at the visible gaps in their (n - 1, 2) minimum spanning tree.

    Returns (n,) islands from the largest, with -1 for strays that are too few to be one.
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
    """Grade a projection by its (n,) measures and islands, and the (n,) supported clusters."""
    score = 1 - float(quality["false_neighbors"].mean() + quality["missing_neighbors"].mean()) / 2
    count, on_land = int(islands.max()) + 1, islands >= 0
    uses = np.zeros((supported.max() + 1, max(count, 1)), np.intp)
    np.add.at(uses, (supported[on_land], islands[on_land]), 1)
    cut_off = float(uses.sum() - uses.max(axis=1).sum()) / len(islands)
    artefacts = sorted(set(range(count)) - set(uses.argmax(axis=1).tolist()))
    is_faithful = score >= FAITHFUL_SCORE and cut_off <= FAITHFUL_CUT_OFF
    if not supported.any():
        artefacts = list(range(count)) if artefacts else []
        is_faithful &= not artefacts and float(quality["true_neighbors"].mean()) >= CLOUD_NEIGHBOURS
    grade: Grade = "faithful" if is_faithful else "partly faithful"
    if score < UNFAITHFUL_SCORE or cut_off > UNFAITHFUL_CUT_OFF:
        grade = "unfaithful"
    return Fidelity(grade, score, cut_off, artefacts)
