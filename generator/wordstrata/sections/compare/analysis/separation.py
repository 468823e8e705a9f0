"""Computes the separation score, which says how well a word's vectors keep its labels apart.

Separation is the probability that two uses with the same label are more similar than two uses with
different labels, which is the area under the ROC curve. Only uses with the same word form and from
different documents are paired. Each label is compared with each other label, and the results are
averaged. In this module a "pair" is always two uses. A "same" pair has one label, and a "mixed"
pair has two different labels. docs/compare.md has the method.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.statistics.curves import Floats
from wordstrata.analysis.statistics.label_codes import Integers

FOLDS = 20
"""The number of groups of documents that the jackknife leaves out in turn."""
FEWEST_PAIRS = 3
"""Two labels are compared only if each has this many same pairs, and this many mixed pairs."""
# Smaller differences between cosines are rounding, and count as ties.
_DIGITS = 5

Contrast = list[tuple[Integers, Integers]]
"""The pairs that compare one label with another, as positions in `PairDesign.pairs`.

Each word form has one item: the pairs in which both uses have the label, and the mixed pairs.
"""


@dataclass(frozen=True)
class PairDesign:
    """Decides which pairs of a word's uses are compared. Each array has one number for each use."""

    labels: Integers
    forms: Integers
    sources: Sequence[Integers]
    """Groupings such as sentence and document. Two uses in the same group are never paired."""
    folds: Integers
    """Each use's group for the jackknife, from 0 to `FOLDS` - 1."""

    @cached_property
    def pairs(self) -> Integers:
        """The (2, pairs) positions of uses that have the same word form and share no source."""
        allowed = self.forms[:, None] == self.forms
        for source in self.sources:
            allowed &= source[:, None] != source
        return np.array(np.nonzero(np.triu(allowed, 1)))

    @cached_property
    def contrasts(self) -> dict[tuple[int, int], Contrast]:
        """The `Contrast` of each label with each other label, if both have enough pairs of uses."""
        (low, high), forms = np.sort(self.labels[self.pairs], axis=0), self.forms[self.pairs[0]]

        def contrast(own: int, other: int) -> Contrast:
            same = np.flatnonzero((low == own) & (high == own))
            mixed = np.flatnonzero((low == min(own, other)) & (high == max(own, other)))
            shared = np.intersect1d(forms[same], forms[mixed])
            by_form = [(same[forms[same] == form], mixed[forms[mixed] == form]) for form in shared]
            counts = [sum(len(both[side]) for both in by_form) for side in (0, 1)]
            return by_form if min(counts) >= FEWEST_PAIRS else []

        found: dict[tuple[int, int], Contrast] = {}
        for first, second in combinations(np.unique(self.labels).tolist(), 2):
            both = {order: contrast(*order) for order in ((first, second), (second, first))}
            found |= both if all(both.values()) else {}
        return found

    @property
    def compared_labels(self) -> list[int]:
        """The numbers of the labels that take part in at least one contrast."""
        return sorted({label for label, _ in self.contrasts})


def separations(design: PairDesign, similarities: Iterable[NDArray[np.floating]]) -> Floats:
    """Return the separation of each similarity matrix, with the scores that a jackknife needs.

    `similarities` are (uses, uses) matrices in which higher is more similar. The result is (1 +
    `FOLDS`, matrices): row 0 scores all uses, and each later row leaves out one fold. A design with
    no pairs to compare scores 0.5.
    """
    folds_of_pairs = design.folds[design.pairs]
    # (1 + FOLDS, pairs). No use is in fold -1, so the first row keeps every pair.
    is_kept = (folds_of_pairs != np.arange(-1, FOLDS)[:, None, None]).all(axis=1)
    columns = []
    for matrix in similarities:
        values = np.round(matrix[*design.pairs], _DIGITS)
        areas = [_area(values, contrast, is_kept) for contrast in design.contrasts.values()]
        columns.append(np.mean(areas, axis=0) if areas else np.full(1 + FOLDS, 0.5))
    return np.column_stack(columns)


def _area(values: NDArray[np.floating], contrast: Contrast, is_kept: NDArray[np.bool_]) -> Floats:
    """Return the area under the ROC curve for each row of the (rows, pairs) mask `is_kept`.

    `values` has each pair's similarity. Every same pair is compared with every mixed pair of its
    word form. It wins if it is more similar, and a tie counts as half a win.
    """
    wins, comparisons = np.zeros(len(is_kept)), np.zeros(len(is_kept))
    for same, mixed in contrast:
        mixed = mixed[np.argsort(values[mixed])]
        # Column k counts the kept pairs among the k least similar mixed pairs.
        mixed_so_far = np.pad(is_kept[:, mixed].cumsum(axis=1, dtype=np.int32), ((0, 0), (1, 0)))
        left, right = (values[mixed].searchsorted(values[same], side) for side in ("left", "right"))
        wins += (mixed_so_far[:, left] + mixed_so_far[:, right]).sum(
            axis=1, where=is_kept[:, same]
        ) / 2
        comparisons += is_kept[:, same].sum(axis=1) * mixed_so_far[:, -1]
    # If the fold that is left out holds every pair, nothing remains, and the score is chance.
    return np.where(comparisons > 0, wins / comparisons.clip(min=1), 0.5)
