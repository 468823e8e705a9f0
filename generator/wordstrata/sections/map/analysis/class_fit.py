"""Measures how well gold classes agree with word vectors, and with a clustering of the words.

Gold classes are the classes that the user supplies as correct, such as "bird" and "tool".
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import comb

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import Matrix
from wordstrata.analysis.kernel_ridge import Indices

SHUFFLES = 1999


def nearest_classed(distances: Matrix, classed: Indices) -> tuple[Indices, NDArray[np.float64]]:
    """Return, for each word that has a class, the nearest other such word and its distance.

    `distances` is (words, words), and `classed` holds the positions of two or more of the words.
    """
    among = distances[np.ix_(classed, classed)]
    np.fill_diagonal(among, np.inf)
    return classed[among.argmin(axis=1)], among.min(axis=1)


def agreement_p_value(nearest: Indices, classes: Sequence[Sequence[int]], seed: int) -> float:
    """Test whether words share a class with their nearest neighbour more often than by chance.

    `nearest` is (words,), with -1 for a word that has no neighbour, and `classes` has the numbers
    of each word's classes. The classes are shuffled among the words while the neighbours stay
    fixed. A binomial test would be too bold, since two words are often each other's nearest.
    """
    kinds: dict[frozenset[int], int] = {}
    kind_of = np.array([kinds.setdefault(frozenset(own), len(kinds)) for own in classes])
    overlap = np.array([[not kind.isdisjoint(other) for other in kinds] for kind in kinds])
    words, random = np.flatnonzero(nearest >= 0), np.random.default_rng(seed)

    def agreeing(assigned: Indices) -> int:
        return int(overlap[assigned[words], assigned[nearest[words]]].sum())

    observed = agreeing(kind_of)
    as_high = sum(agreeing(random.permutation(kind_of)) >= observed for _ in range(SHUFFLES))
    return (as_high + 1) / (SHUFFLES + 1)


@dataclass(frozen=True)
class Contingency:
    """A table of clusters against gold classes, over the words that have both."""

    words: int
    sizes: Counter[str]
    """How many words each cluster has."""
    cells: dict[str, Counter[str]]
    """For each cluster, how many of its words are in each class."""
    single: int
    """How many words have just one class and one cluster. The Rand index uses only these words."""
    adjusted_rand: float | None

    @property
    def classes(self) -> set[str]:
        """The gold classes that occur in the table."""
        return {name for row in self.cells.values() for name in row}

    @property
    def purity(self) -> float:
        """The share of the words that have the most common gold class of their cluster."""
        return sum(max(row.values()) for row in self.cells.values()) / self.sizes.total()


def contingency(
    gold: Mapping[str, Sequence[str]], clusters: Mapping[str, Sequence[str]]
) -> Contingency:
    """Count how the words of each cluster fall into gold classes. Both mappings are by word."""
    shared = [(gold[word], ids) for word, ids in clusters.items() if word in gold]
    cells: dict[str, Counter[str]] = {}
    for classes, ids in shared:
        for cluster in ids:
            cells.setdefault(cluster, Counter()).update(classes)
    sizes = Counter(cluster for _, ids in shared for cluster in ids)
    pairs = [(classes[0], ids[0]) for classes, ids in shared if len(classes) == len(ids) == 1]
    return Contingency(len(shared), sizes, cells, len(pairs), _adjusted_rand(pairs))


def _adjusted_rand(pairs: Sequence[tuple[str, str]]) -> float | None:
    """Return the adjusted Rand index (Hubert and Arabie) of (class, cluster) pairs.

    It is written out here because importing scikit-learn would slow a cached build.
    """
    if len(pairs) < 2:
        return None
    both, classes, clusters = (
        sum(comb(size, 2) for size in Counter(side).values())
        for side in (pairs, *zip(*pairs, strict=True))
    )
    if both == classes == clusters:
        return 1.0
    expected = classes * clusters / comb(len(pairs), 2)
    return (both - expected) / ((classes + clusters) / 2 - expected)
