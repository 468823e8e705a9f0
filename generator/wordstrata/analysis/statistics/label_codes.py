"""Encodes labels as integers, so that NumPy can compare many pairs of uses at once."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.agreement import Labels

Integers = NDArray[np.intp]


def numbered(values: Iterable[Hashable]) -> Integers:
    """Replace each value with a number from 0, in the order in which the values first appear."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(value, len(numbers)) for value in values], dtype=np.intp)


@dataclass(frozen=True)
class LabelCodes:
    """The labels of n uses as integers, allowing for uses with several labels or none."""

    codes: Integers
    """(n,): a number for each combination of labels, and -1 for none."""
    matches: NDArray[np.bool_]
    """(codes, codes): whether two combinations have a label in common."""

    @classmethod
    def of(cls, labels: Labels) -> "LabelCodes":
        """Encode each use's collection of labels."""
        numbers: dict[frozenset[object], int] = {}
        codes = [
            numbers.setdefault(frozenset(given), len(numbers)) if given else -1 for given in labels
        ]
        holders: dict[object, list[int]] = {}
        for combination, number in numbers.items():
            for label in combination:
                holders.setdefault(label, []).append(number)
        matches = np.zeros((len(numbers), len(numbers)), dtype=bool)
        for holding in holders.values():
            matches[np.ix_(holding, holding)] = True
        return cls(np.array(codes, dtype=np.intp), matches)

    def labelled(self, order: Integers) -> Integers:
        """Return an order without its unlabelled uses."""
        return order[self.codes[order] >= 0]
