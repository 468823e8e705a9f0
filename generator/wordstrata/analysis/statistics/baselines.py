"""The agreement that a competing explanation gives alone, with no model."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from wordstrata.analysis.statistics.label_codes import LabelCodes, Numbers

_LONGEST_RUN = 4


@dataclass(frozen=True)
class Confound:
    """Something other than a label's meaning that could bring uses with that label together."""

    title: str
    groups: Numbers
    """(n,): equal for uses that share it, such as those of one writer."""
    is_ordered: bool = False
    """Whether `groups` are ranks of a quantity, so that neighbouring groups are alike too."""
    is_column: bool = False
    """Whether it is a column that the user could declare to be a label."""

    @property
    def strata(self) -> Numbers:
        """(n,): the groups. Of a quantity, neighbouring rare values are joined into short runs."""
        if not self.is_ordered:
            return self.groups
        runs, run, size = [], 0, 0
        for count in np.bincount(self.groups).tolist():
            run, size = (run + 1, count) if size + count > _LONGEST_RUN else (run, size + count)
            runs.append(run)
        return np.array(runs, np.intp)[self.groups]


def sorted_agreement(labels: LabelCodes, groups: Numbers, is_ordered: bool = False) -> float | None:
    """Return the mean agreement over all orders that keep each of the (n,) `groups` together.

    With `is_ordered`, the groups also follow each other in ascending order. Return None if they
    say nothing about the labelled uses: all are in one group, or each is in an unordered one.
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


def shared_with_group(values: Numbers, groups: Numbers) -> NDArray[np.float64]:
    """Return (n,): for each use, the share of the others in its group that have its value.

    It is 0 for a use that is alone in its group.
    """
    cells = np.unique(groups * (values.max(initial=0) + 1) + values, return_inverse=True)[1]
    others = np.bincount(groups)[groups] - 1
    return np.asarray((np.bincount(cells)[cells] - 1) / np.maximum(others, 1))


def fixing_share(labels: Numbers, groups: Numbers) -> float:
    """Return how far (n,) groups fix (n,) labels: 0 as by chance, and 1 if each has one label.

    It is also 0 if most uses are alone in their group.
    """
    chance = float(np.square(np.bincount(labels) / max(1, len(labels))).sum())
    has_company = np.bincount(groups)[groups] > 1
    if not 0 < chance < 1 or has_company.mean() < 0.5:
        return 0.0
    return float(shared_with_group(labels, groups)[has_company].mean() - chance) / (1 - chance)
