"""Measures how often similar uses of a word have the same label.

"Agreement" is the share of neighbouring uses with a label in common. The neighbours are either
adjacent in an order, such as the shortest path from `ordering`, or nearest by cosine.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import pairwise

from wordstrata.analysis.nearest import Floats, unit

Labels = Sequence[Collection[Hashable]]
"""For each use, its labels: none, one or several."""


def neighbour_agreement(labels: Labels, order: Iterable[int]) -> float:
    """Return the share of adjacent pairs in `order` that have a label in common.

    Unlabelled uses are skipped. At least two uses must be labelled.
    """
    labelled = [set(labels[index]) for index in order if labels[index]]
    return sum(not a.isdisjoint(b) for a, b in pairwise(labelled)) / (len(labelled) - 1)


def nearest_agreement(labels: Labels, vectors: Floats) -> float:
    """Return the share of labelled uses that share a label with their nearest labelled use.

    `vectors` is (uses, dimensions), and nearness is by cosine.
    """
    rows = [row for row, given in enumerate(labels) if given]
    directions = unit(vectors[rows])
    cosines = directions @ directions.T
    cosines[range(len(rows)), range(len(rows))] = -2
    pairs = zip(rows, cosines.argmax(axis=1), strict=True)
    return sum(not set(labels[a]).isdisjoint(labels[rows[b]]) for a, b in pairs) / len(rows)


def chance_agreement(labels: Labels) -> float:
    """Return the `neighbour_agreement` that a random order has on average, computed exactly."""
    label_sets = Counter(frozenset(given) for given in labels if given)
    holders: dict[Hashable, set[frozenset[Hashable]]] = {}
    for label_set in label_sets:
        for label in label_set:
            holders.setdefault(label, set()).add(label_set)
    agreeing = 0
    for label_set, count in label_sets.items():
        partners = {other for label in label_set for other in holders[label]}
        agreeing += count * (sum(label_sets[other] for other in partners) - 1)
    return agreeing / (label_sets.total() * (label_sets.total() - 1))
