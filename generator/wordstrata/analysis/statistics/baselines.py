"""Baselines that show how well a confound, such as the document, predicts labels with no model.

If sorting uses by document puts equal labels together as well as the model's order does, the model
may only be separating documents. "Agreement" is the share of adjacent uses with a label in common.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from wordstrata.analysis.statistics.label_codes import Integers, LabelCodes

_LONGEST_RUN = 4


@dataclass(frozen=True)
class Confound:
    """Something other than a label's meaning that could make the uses with that label similar."""

    title: str
    groups: Integers
    """(n,): a number that is equal for uses which share the confound, such as one writer's uses."""
    is_ordered: bool = False
    """Whether `groups` are ranks of a quantity, such as length, so that adjacent groups are alike.
    """
    is_column: bool = False
    """Whether it is a column of the corpus, which the user could declare to be a label instead."""

    @property
    def strata(self) -> Integers:
        """(n,): the groups within which a permutation test shuffles labels.

        For an ordered quantity, adjacent rare values are joined, so that there is something to
        shuffle.
        """
        if not self.is_ordered:
            return self.groups
        runs, run, size = [], 0, 0
        for count in np.bincount(self.groups).tolist():
            run, size = (run + 1, count) if size + count > _LONGEST_RUN else (run, size + count)
            runs.append(run)
        return np.array(runs, np.intp)[self.groups]


def sorted_agreement(
    labels: LabelCodes, groups: Integers, is_ordered: bool = False
) -> float | None:
    """Return the agreement that sorting uses by their (n,) `groups` gives on average.

    The mean is exact, over all orders that keep each group together. With `is_ordered`, the groups
    also stay in ascending order. Returns None if the groups say nothing about the labelled uses:
    all are in one group, or each is alone in an unordered group.
    """
    uses = np.flatnonzero(labels.codes >= 0)
    _, group_of, sizes = np.unique(groups[uses], return_inverse=True, return_counts=True)
    if len(sizes) <= 1 or (len(sizes) == len(uses) and not is_ordered):
        return None
    # Each row is a group's mix of labels.
    mixes = csr_array((1 / sizes[group_of], (group_of, labels.codes[uses])))
    matches = csr_array(labels.matches).astype(np.float64)
    alike = ((mixes @ matches) * mixes).sum(axis=1)
    # A use does not neighbour itself, and a group of n has n - 1 pairs of neighbours.
    inside = (sizes * alike - 1).sum()
    if is_ordered:
        between = ((mixes[:-1] @ matches) * mixes[1:]).sum()
    else:
        total = mixes.sum(axis=0)
        between = (total @ (matches @ total) - alike.sum()) / len(sizes)
    return float((inside + between) / (len(uses) - 1))


def shared_with_group(values: Integers, groups: Integers) -> NDArray[np.float64]:
    """Return (n,): for each use, the share of the others in its group that have its value.

    It is 0 for a use that is alone in its group.
    """
    cells = np.unique(groups * (values.max(initial=0) + 1) + values, return_inverse=True)[1]
    others = np.bincount(groups)[groups] - 1
    return np.asarray((np.bincount(cells)[cells] - 1) / np.maximum(others, 1))


def fixing_share(labels: Integers, groups: Integers) -> float:
    """Return how well (n,) groups determine (n,) labels: 0 for chance, and 1 if each has one label.

    The result is also 0 if most uses are alone in their groups.
    """
    chance = float(np.square(np.bincount(labels) / max(1, len(labels))).sum())
    has_company = np.bincount(groups)[groups] > 1
    if not 0 < chance < 1 or has_company.mean() < 0.5:
        return 0.0
    return float(shared_with_group(labels, groups)[has_company].mean() - chance) / (1 - chance)
