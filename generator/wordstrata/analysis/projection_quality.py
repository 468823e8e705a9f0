"""Measures, for each point, how faithfully a 2D projection keeps its neighbours and distances.

The "full space" is that of the original vectors. `MEASURES` also describes two error rates that the
flows section computes from clusters. See docs/flows.md.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import Matrix

Scores = NDArray[np.float64]


@dataclass(frozen=True)
class QualityMeasure:
    """The title and explanation that pages show for one measure of a projection's quality."""

    title: str
    meaning: str
    higher_is_better: bool = False


MEASURES = {
    "fpr": QualityMeasure(
        "False positive rate",
        "The share of the uses outside this use's silhouette cluster that are drawn as if in it.",
    ),
    "fnr": QualityMeasure(
        "False negative rate",
        "The share of this use's silhouette cluster that is drawn as if it were outside it.",
    ),
    "true_neighbors": QualityMeasure(
        "True neighbours",
        "The share of this use's nearest neighbours that are also its nearest in the picture.",
        higher_is_better=True,
    ),
    "false_neighbors": QualityMeasure(
        "False neighbours",
        "How far away, by rank, the uses that are drawn next to this use really are.",
    ),
    "missing_neighbors": QualityMeasure(
        "Missing neighbours",
        "How far away, by rank, this use's true nearest neighbours are drawn.",
    ),
    "lcmc": QualityMeasure(
        "Local continuity (LCMC)",
        "The share of true neighbours, minus the share that a random picture would keep.",
        higher_is_better=True,
    ),
    "precision": QualityMeasure(
        "Projection precision score",
        "How much the picture changes the relative distances to this use's nearest neighbours.",
    ),
    "compression": QualityMeasure(
        "Compression", "How much closer to this use the other uses are drawn than they really are."
    ),
    "stretching": QualityMeasure(
        "Stretching", "How much farther from this use the others are drawn than they really are."
    ),
    "aggregated_error": QualityMeasure(
        "Aggregated error", "Compression and stretching together: the mean error in distance."
    ),
}


@dataclass(frozen=True)
class RankedDistances:
    """The distances between n points in one space, with each point's neighbours sorted."""

    distances: Matrix
    """(n, n)"""
    neighbours: NDArray[np.int32]
    """(n, n - 1): for each point, the other points, nearest first. Ties go to the earlier point."""
    ranks: NDArray[np.int32]
    """(n, n): `ranks[i, j]` is 1 if j is the nearest point to i, 2 if the second, and so on."""


def ranked(distances: Matrix) -> RankedDistances:
    """Sort each point's neighbours by the (n, n) distances."""
    n = len(distances)
    order, ranks = np.empty((2, n, n), np.int32)
    places = np.arange(n)
    for point, row in enumerate(distances):
        # A point comes before its own copies.
        order[point] = np.argsort(np.where(places == point, -1, row), kind="stable")
        ranks[point, order[point]] = places
    return RankedDistances(distances, order[:, 1:], ranks)


def neighbourhood_size(k: int, n: int) -> int:
    """Return `k`, capped below half of the `n` points, or any layout would keep most neighbours."""
    return min(k, n - 1, max(1, (n - 1) // 2))


def neighbour_measures(full: RankedDistances, plane: RankedDistances, k: int) -> dict[str, Scores]:
    """Return the (n,) scores of the measures that compare each point's `k` nearest neighbours.

    `full` is the original space, and `plane` is its projection. The keys are those of `MEASURES`.
    """
    n = len(full.distances)
    k = neighbourhood_size(k, n)
    ranks_in_full = np.take_along_axis(full.ranks, plane.neighbours[:, :k], axis=1)
    ranks_in_plane = np.take_along_axis(plane.ranks, full.neighbours[:, :k], axis=1)
    worst = max(k * (2 * n - 3 * k - 1) / 2, 1)
    kept = (ranks_in_full <= k).mean(axis=1) if k else np.ones(n)
    return {
        "true_neighbors": kept,
        "false_neighbors": (ranks_in_full - k).clip(min=0).sum(axis=1) / worst,
        "missing_neighbors": (ranks_in_plane - k).clip(min=0).sum(axis=1) / worst,
        "lcmc": kept - (k / (n - 1) if k else 1),
    }


def distance_measures(full: RankedDistances, plane: RankedDistances, k: int) -> dict[str, Scores]:
    """Return the (n,) scores of the measures that compare distances, by their keys in
    `MEASURES`.
    """
    n = len(full.distances)
    nearest = full.neighbours[:, : neighbourhood_size(k, n)]
    near_in_full, near_in_plane = (
        _unit_rows(np.take_along_axis(space.distances, nearest, axis=1)) for space in (full, plane)
    )
    shortfall = full.distances / (full.distances.max() or 1)
    shortfall -= plane.distances / (plane.distances.max() or 1)
    compression = shortfall.clip(min=0).sum(axis=1) / max(n - 1, 1)
    stretching = np.abs(shortfall.clip(max=0).sum(axis=1)) / max(n - 1, 1)
    return {
        "precision": np.linalg.norm(near_in_full - near_in_plane, axis=1),
        "compression": compression,
        "stretching": stretching,
        "aggregated_error": compression + stretching,
    }


def _unit_rows(rows: Matrix) -> Matrix:
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    unit: Matrix = rows / np.where(lengths > 0, lengths, 1)
    return unit
