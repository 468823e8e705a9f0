"""Word sense induction: clusters a word's uses into senses, and decides how many senses there are.

The uses are first cut into many small clusters. Clusters are then merged until each is large
enough, far from its nearest one, and separated from it by the test in `separation`. Differences
that come from the word's form, such as plurals, are removed first.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.clusters import largest_first
from wordstrata.analysis.distances import cosine_distances
from wordstrata.analysis.nearest import Floats, unit
from wordstrata.analysis.senses.separation import FEWEST_IN_A_GROUP, are_apart
from wordstrata.analysis.senses.space import (
    DEEP,
    Background,
    Points,
    group_means,
    renumbered,
    sense_space,
    without_forms,
)
from wordstrata.analysis.statistics.cluster_support import FEWEST_TO_TEST, supported_clusters
from wordstrata.analysis.statistics.label_codes import Integers

ALGORITHM_VERSION = 4

_USES_IN_A_PIECE, _FEWEST_PIECES, _MOST_PIECES = 8, 4, 20
_SMALLEST_SHARE, _ALWAYS_ENOUGH = 0.1, 5
_ROUNDING = 1e-9


@dataclass(frozen=True)
class SenseAssignment:
    """The induced sense of each of a word's n uses."""

    labels: Integers
    """(n,): each use's sense, with 0 for the largest."""
    typicality: Points
    """(n,) the cosine of each use with the centre of its sense."""
    is_tested: bool
    """False if there were too few distinct uses to look for several senses."""


def usual_distance(depth: int) -> float:
    """Return the default least cosine distance between two senses' centres, for a model's depth.

    Closer clusters are mostly fixed phrases. The distance is smaller for a shallow model, in which
    context moves a word's vector less.
    """
    return 0.25 if depth >= DEEP else 0.05


def induce_senses(
    layers: Sequence[Floats],
    backgrounds: Sequence[Background],
    forms: Integers,
    sentences: Integers,
    blocks: Integers,
    least: float,
    seed: int,
) -> SenseAssignment:
    """Cluster a word's uses into senses, from their (n, d) vectors in each of `layers`.

    `forms`, `sentences` and `blocks` are (n,) numbers. Uses in one block, such as a document, are
    not independent evidence. Two senses' centres must be at least `least` apart. `backgrounds`
    standardise the layers, so that this distance means the same for all words. Without them,
    `least` is ignored, and senses are split only at clear gaps.
    """
    points = sense_space(layers, backgrounds)
    # A copy of a sentence, or a second use in it, is no more evidence.
    first_copy = (points @ points.T >= 1 - _ROUNDING).argmax(axis=1)
    firsts = np.unique(sentences * (forms.max() + 1) + forms, return_index=True)[1]
    rows = firsts[np.unique(first_copy[firsts], return_index=True)[1]]
    if len(rows) < FEWEST_TO_TEST:
        return _grouping(points, np.zeros(len(points), np.intp), is_tested=False)
    plain = unit(without_forms(points, forms))
    linear = without_forms(sense_space(layers, backgrounds, is_linear=True), forms)[rows]
    if backgrounds:
        labels = _pieces(plain[rows])
    else:
        labels, least = supported_clusters(linear, cosine_distances(linear), seed).labels, 0

    def are_parted(both: NDArray[np.bool_], is_first: NDArray[np.bool_]) -> bool:
        return are_apart(linear[both], is_first, forms[rows][both], blocks[rows][both], seed)

    pieces, labels = labels, _joined(labels, plain[rows], least, are_parted, moves_uses=False)
    if backgrounds:
        # One early join can chain two senses together, so a second try moves uses after each join.
        other = _joined(pieces, plain[rows], least, are_parted, moves_uses=True)
        first, second = (_between_groups(plain[rows], candidate) for candidate in (labels, other))
        if second > first and second / (other.max() + 1) > first / (labels.max() + 1):
            labels = other
    nearest = _nearest_centres(plain, group_means(plain[rows], labels))
    return _grouping(plain, largest_first(nearest), is_tested=True)


def _nearest_centres(points: Points, centres: Points) -> Integers:
    """Assign each point to its nearest centre, and renumber the centres that get any."""
    return renumbered((2 * points @ centres.T - (centres**2).sum(axis=1)).argmax(axis=1))


def _between_groups(points: Points, labels: Integers) -> float:
    """Return the sum of squares that lies between the groups."""
    sizes, offsets = np.bincount(labels), group_means(points, labels) - points.mean(axis=0)
    return float(sizes @ (offsets**2).sum(axis=1))


def _grouping(points: Points, labels: Integers, is_tested: bool) -> SenseAssignment:
    centres = unit(group_means(points, labels))
    return SenseAssignment(labels, (points * centres[labels]).sum(axis=1).round(6), is_tested)


def _pieces(points: Points) -> Integers:
    """Cut unit points into 4 to 20 small clusters by Ward's method."""
    from scipy.cluster.hierarchy import fcluster, linkage

    squares = (2 - 2 * points @ points.T).clip(min=0)[np.triu_indices(len(points), 1)]
    count = np.clip(len(points) // _USES_IN_A_PIECE, _FEWEST_PIECES, _MOST_PIECES)
    return renumbered(fcluster(linkage(np.sqrt(squares), "ward"), count, "maxclust"))


def _joined(
    labels: Integers,
    points: Points,
    least: float,
    are_parted: Callable[..., bool],
    moves_uses: bool,
) -> Integers:
    """Merge clusters until each is large enough, `least` from its nearest, and separated from it.

    `are_parted` is the test of separation. With `moves_uses`, every point moves to its nearest
    centre after each merge.
    """
    fewest = np.clip(_SMALLEST_SHARE * len(points), FEWEST_IN_A_GROUP, _ALWAYS_ENOUGH)

    def joins() -> Iterator[tuple[int, int]]:
        distances, sizes = _centre_distances(points, labels), np.bincount(labels)
        nearest = distances.argmin(axis=1)
        if sizes.min() < fewest:
            yield int(sizes.argmin()), nearest[sizes.argmin()]
        for one in np.argsort(distances.min(axis=1), kind="stable"):
            both = np.isin(labels, [one, nearest[one]])
            if distances[one].min() < least or not are_parted(both, labels[both] == one):
                yield one, nearest[one]

    while labels.max() and (pair := next(joins(), None)):
        labels = renumbered(np.where(labels == pair[0], pair[1], labels))
        labels = _nearest_centres(points, group_means(points, labels)) if moves_uses else labels
    return labels


def _centre_distances(points: Points, labels: Integers) -> Points:
    """Return the cosine distances of the groups' centres, without the bias of small samples."""
    centres, sizes = group_means(points, labels), np.bincount(labels)
    products = centres @ centres.T
    # A use's product with itself would lengthen a small group's centre.
    squares = np.where(sizes > 1, (sizes * products.diagonal() - 1) / (sizes - 1).clip(min=1), 1)
    lengths = np.sqrt(squares.clip(min=0.05))
    distances: Points = 1 - products / np.outer(lengths, lengths)
    np.fill_diagonal(distances, np.inf)
    return distances
