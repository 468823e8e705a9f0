"""Projects vectors to two dimensions by PCA, UMAP or Aligned UMAP, for plots of several layers.

Identical vectors always land on the same point, and the same seed always gives the same layout.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import Matrix, cosine_distances

Vectors = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]

FEWEST_FOR_UMAP = 5
"""UMAP needs at least this many distinct directions to build a useful neighbour graph."""
_UMAP_EXTENT = 10
_GAP_BETWEEN_CLUSTERS = 0.02


@dataclass(frozen=True)
class UmapSettings:
    """UMAP's parameters, with the same meanings as in umap-learn."""

    n_neighbors: int
    min_dist: float
    seed: int


def pca(vectors: Vectors) -> Matrix:
    """Project (n, dimensions) vectors exactly onto two principal components, as (n, 2)."""
    from scipy.linalg import eigh

    centred = vectors.astype(np.float64)
    centred -= centred[0].copy()  # Identical vectors become exact zeros, which the mean may miss.
    centred -= centred.mean(axis=0)
    wide = centred.shape[0] < centred.shape[1]
    variances, axes = eigh(centred @ centred.T if wide else centred.T @ centred, driver="evd")
    variances, axes = variances[:-3:-1].clip(min=0), axes[:, :-3:-1]
    components = axes * np.sqrt(variances) if wide else centred @ axes
    # On a line, the second component is rounding error.
    components[:, variances <= 1e-12 * variances[0]] = 0
    points = np.zeros((len(vectors), 2))
    points[:, : len(variances)] = components
    points *= np.where(points.max(axis=0) >= -points.min(axis=0), 1, -1)
    kept, copy_of = _distinct(vectors)
    return points[kept][copy_of]


def umap_can_run(vectors: Vectors) -> bool:
    """Tell whether (n, dimensions) vectors have enough distinct directions for UMAP."""
    return len(_directions(vectors)[0]) >= FEWEST_FOR_UMAP


def umap(vectors: Vectors, settings: UmapSettings) -> Matrix:
    """Return a centred (n, 2) UMAP layout by cosine distance. Check `umap_can_run` first."""
    from wordstrata.analysis.umap_layout import lay_out  # A cached build needs no numba.

    kept, copy_of = _directions(vectors)
    start = _start(vectors[kept], settings.seed)
    start = _UMAP_EXTENT * (start - start.min(axis=0)) / np.ptp(start, axis=0)
    points = lay_out(_graph(vectors[kept], settings), start, settings.min_dist, settings.seed)
    return _centred(points[copy_of])


def aligned_umap(
    layers: Sequence[Vectors], settings: UmapSettings, regularisation: float, window: int
) -> list[Matrix]:
    """Return an (n, 2) UMAP layout for each (n, dimensions) layer, aligned between layers.

    Each point is pulled towards its place in the `window` layers on either side, with a strength
    that `regularisation` sets.
    """
    if len(layers) < 2:
        return [umap(vectors, settings) for vectors in layers]
    from wordstrata.analysis.umap_layout import lay_out_aligned

    kept, copy_of = zip(*map(_directions, layers), strict=True)
    distinct = [vectors[rows] for vectors, rows in zip(layers, kept, strict=True)]
    starts = align(
        [
            _start(vectors, settings.seed)[rows]
            for vectors, rows in zip(distinct, copy_of, strict=True)
        ]
    )
    layouts = lay_out_aligned(
        [_graph(vectors, settings) for vectors in distinct],
        [start[rows] for start, rows in zip(starts, kept, strict=True)],
        kept,
        settings.min_dist,
        regularisation,
        window,
        settings.seed,
    )
    return [_centred(points[rows]) for points, rows in zip(layouts, copy_of, strict=True)]


def align(layers: Sequence[Matrix]) -> list[Matrix]:
    """Rotate or mirror each centred (n, 2) layer onto the one before (orthogonal Procrustes)."""
    aligned: list[Matrix] = []
    target = None
    for points in layers:
        if target is not None:
            left, _, right = np.linalg.svd(np.einsum("ij,ik->jk", points, target))
            turn = left @ right
            # Not a matrix product, which may round identical rows differently.
            points = points[:, :1] * turn[0] + points[:, 1:] * turn[1]
        aligned.append(points)
        if points.any():  # A layer that is a single point has no orientation to follow.
            target = points
    return aligned


def lifts(points: Matrix, labels: Indices) -> NDArray[np.float64]:
    """Return a vertical shift for each cluster, so that no two overlap in y (LayerFlow, section
    5.1).

    `points` is (n, 2), and the (n,) `labels` number the clusters.
    """
    heights = [points[labels == cluster, 1] for cluster in range(labels.max() + 1)]
    gap = _GAP_BETWEEN_CLUSTERS * np.ptp(points, axis=0).max()
    lifted = np.zeros(len(heights))
    for below, above in pairwise(np.argsort([np.median(y) for y in heights], kind="stable")):
        overlap = heights[below].max() + lifted[below] - heights[above].min()
        if overlap >= 0:
            lifted[above] = overlap + gap
    return lifted


def _graph(vectors: Vectors, settings: UmapSettings) -> Any:
    from wordstrata.analysis.umap_layout import fuzzy_graph

    return fuzzy_graph(cosine_distances(vectors), min(settings.n_neighbors, len(vectors) - 1))


def _start(vectors: Vectors, seed: int) -> Matrix:
    """Return (n, 2) starting positions by PCA.

    UMAP's spectral start is not repeatable with ties.
    """
    points = pca(_unit(vectors))
    points *= _UMAP_EXTENT / np.abs(points).max()
    points += np.random.default_rng(seed).normal(scale=1e-3, size=points.shape)
    return points


def _centred(points: Vectors) -> Matrix:
    centred: Matrix = points - points.mean(axis=0, dtype=np.float64)
    return centred


def _unit(vectors: Vectors) -> Matrix:
    unit = vectors.astype(np.float64)
    unit /= np.linalg.norm(unit, axis=1, keepdims=True)
    return unit


def _directions(vectors: Vectors) -> tuple[Indices, Indices]:
    """Return `_distinct` of the unit vectors, since UMAP would scatter identical directions."""
    return _distinct(_unit(vectors).astype(np.float32))


def _distinct(vectors: Vectors) -> tuple[Indices, Indices]:
    """Return the rows to keep, one for each distinct vector, and each row's position among them.

    The last copy is kept, so that any two layers have at least one use in common to be aligned by.
    """
    contents = [row.tobytes() for row in vectors + 0.0]  # Adding zero turns -0.0 into 0.0.
    last = {content: row for row, content in enumerate(contents)}
    kept, copy_of = np.unique([last[content] for content in contents], return_inverse=True)
    return kept, copy_of
