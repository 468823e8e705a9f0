"""Lays words out on a 2D map with t-SNE, and measures how much the map distorts their
neighbours.
"""

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from wordstrata.analysis.distances import Matrix
from wordstrata.analysis.projection_quality import neighbourhood_size

_NEIGHBOURS = 10
_TIE = 1e-9


def suitable_perplexity(words: int) -> float:
    """Return t-SNE's perplexity: 30, or less if there are not three times that many words."""
    return max(1.0, min(30.0, (words - 1) / 3))


def tsne(distances: Matrix, perplexity: float, seed: int) -> Matrix:
    """Return a centred (n, 2) layout of (n, n) distances, turned so that its long axis is level."""
    from sklearn.manifold import TSNE

    model = TSNE(
        perplexity=perplexity, metric="precomputed", init="random", random_state=seed % 2**32
    )
    # Threads change how sums round. A limit set before the import would miss its OpenMP.
    with threadpool_limits(1):
        points = model.fit_transform(distances).astype(np.float64)
    points -= points.mean(axis=0)
    x, y = points.T
    angle = np.arctan2(2 * (x * y).sum(), (x * x - y * y).sum()) / 2
    cos, sin = np.cos(angle), np.sin(angle)
    return np.stack([x * cos + y * sin, y * cos - x * sin], axis=1)


def distortion_neighbours(words: int) -> int:
    """Return how many neighbours `distortion` compares: 10, or fewer on a small map."""
    return neighbourhood_size(_NEIGHBOURS, words)


def distortion(distances: Matrix, points: Matrix) -> NDArray[np.float64]:
    """Return (n,): the share of each word's nearest words on the map that are not truly nearest.

    `distances` has the true (n, n) distances, and `points` is the (n, 2) map. A word that ties with
    the last true neighbour counts as true, since sparse vectors often tie.
    """
    k = distortion_neighbours(len(points))
    shares = np.empty(len(points))
    for word, row in enumerate(distances):
        on_map = np.hypot(*(points - points[word]).T)
        on_map[word] = np.inf
        # The word itself takes place 0.
        reach = np.partition(row, k)[k] + _TIE
        shares[word] = (row[np.argsort(on_map, kind="stable")[:k]] > reach).mean()
    return shares
