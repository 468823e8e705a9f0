"""How often two uses with one label are more similar than two uses with different labels.

This is the area under the ROC curve. It is taken within each word form, over pairs from different
documents, and is averaged over pairs of labels. docs/compare.md has the method.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.statistics.curves import Floats
from wordstrata.analysis.statistics.label_codes import Numbers

FOLDS = 20
FEWEST_PAIRS = 3
"""Two labels are compared only if each has so many pairs to set against so many mixed pairs."""
# Smaller differences between cosines are rounding, and count as ties.
_DIGITS = 5

Contrast = list[tuple[Numbers, Numbers]]
"""For each word form, the pairs with one label, and those of that label with another."""


@dataclass(frozen=True)
class PairDesign:
    """Which pairs of a word's uses are compared. The arrays are (uses,)."""

    labels: Numbers
    forms: Numbers
    sources: Sequence[Numbers]
    """Two uses that share a value of any of these, such as a document, are never paired."""
    folds: Numbers
    """The group that each use is left out with, for confidence intervals."""

    @cached_property
    def pairs(self) -> Numbers:
        """(2, pairs): the uses that have one form, and no source in common."""
        allowed = self.forms[:, None] == self.forms
        for source in self.sources:
            allowed &= source[:, None] != source
        return np.array(np.nonzero(np.triu(allowed, 1)))

    @cached_property
    def contrasts(self) -> dict[tuple[int, int], Contrast]:
        """For each ordered pair of labels that can be compared both ways, positions in `pairs`."""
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
            both = {ends: contrast(*ends) for ends in ((first, second), (second, first))}
            found |= both if all(both.values()) else {}
        return found

    @property
    def compared_labels(self) -> list[int]:
        return sorted({label for label, _ in self.contrasts})


def separations(design: PairDesign, similarities: Iterable[NDArray[np.floating]]) -> Floats:
    """Return (1 + `FOLDS`, matrices): the separation of all uses, and then without each fold.

    `similarities` are (uses, uses) matrices, in which higher is more similar. A design with no
    pairs to compare scores 0.5.
    """
    ends = design.folds[design.pairs]
    is_kept = (ends != np.arange(-1, FOLDS)[:, None, None]).all(axis=1)
    columns = []
    for matrix in similarities:
        values = np.round(matrix[*design.pairs], _DIGITS)
        areas = [_area(values, contrast, is_kept) for contrast in design.contrasts.values()]
        columns.append(np.mean(areas, axis=0) if areas else np.full(1 + FOLDS, 0.5))
    return np.column_stack(columns)


def _area(values: NDArray[np.floating], contrast: Contrast, is_kept: NDArray[np.bool_]) -> Floats:
    """Return the area under the curve for each row of the (rows, pairs) mask `is_kept`."""
    wins, matches = np.zeros(len(is_kept)), np.zeros(len(is_kept))
    for same, mixed in contrast:
        mixed = mixed[np.argsort(values[mixed])]
        below = np.pad(is_kept[:, mixed].cumsum(axis=1, dtype=np.int32), ((0, 0), (1, 0)))
        left, right = (values[mixed].searchsorted(values[same], side) for side in ("left", "right"))
        wins += (below[:, left] + below[:, right]).sum(axis=1, where=is_kept[:, same]) / 2
        matches += is_kept[:, same].sum(axis=1) * below[:, -1]
    # A fold that holds all the evidence leaves none, which is chance.
    return np.where(matches > 0, wins / matches.clip(min=1), 0.5)
