"""Confidence intervals for agreement in one order of uses, and for the difference between two
orders.

"Agreement" is the share of adjacent pairs of uses that have a label in common. Two pairs count as
dependent if they touch the same block of uses, such as a document (Aronow, Samii and Assenova
2015).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.label_codes import Integers, LabelCodes

Interval = tuple[float, float]


@dataclass(frozen=True)
class AdjacentPairs:
    """The pairs of labelled uses that are next to each other in one order."""

    pairs: Integers
    """(pairs, 2): the rows of the two uses."""
    agree: NDArray[np.bool_]
    """(pairs,): whether the two uses have a label in common."""

    @classmethod
    def of(cls, labels: LabelCodes, order: Integers) -> "AdjacentPairs":
        """Return the adjacent pairs of an (n,) order, skipping unlabelled uses."""
        path = labels.labelled(order)
        pairs = np.column_stack([path[:-1], path[1:]])
        return cls(pairs, labels.matches[labels.codes[path[:-1]], labels.codes[path[1:]]])

    @property
    def share(self) -> float:
        """The agreement: the share of pairs with a label in common."""
        return float(self.agree.mean())

    @property
    def residuals(self) -> NDArray[np.float64]:
        """(pairs,): each pair's deviation from the agreement, divided by the number of pairs."""
        return (self.agree - self.share) / len(self.agree)


def share_interval(neighbours: AdjacentPairs, blocks: Integers) -> Interval:
    """Return a 95% confidence interval for the agreement, given the uses' (n,) `blocks`.

    It is Wilson's interval, with the sample size reduced to allow for dependence within blocks.
    """
    share, count = neighbours.share, len(neighbours.agree)
    if (size := _effective_blocks(neighbours, blocks)) < 2:
        return 0.0, 1.0
    variance = _variance(neighbours.residuals, blocks[neighbours.pairs]) * size / (size - 1)
    independent = min(count, share * (1 - share) / variance) if variance > 1e-12 else count
    pull = float(stdtrit(size - 1, 1 - LEVEL / 2)) ** 2 / independent
    centre = (share + pull / 2) / (1 + pull)
    margin = float(np.sqrt(pull * share * (1 - share) + pull**2 / 4)) / (1 + pull)
    return max(0.0, min(share, centre - margin)), min(1.0, max(share, centre + margin))


def difference_interval(
    first: AdjacentPairs, second: AdjacentPairs, blocks: Integers, level: float = LEVEL
) -> Interval:
    """Return a paired confidence interval for the first order's agreement minus the second's."""
    if (size := _effective_blocks(first, blocks)) < 2:
        return -1.0, 1.0
    pairs = np.concatenate([first.pairs, second.pairs])
    residuals = np.concatenate([first.residuals, -second.residuals])
    # An estimate from few blocks may fall below that for independent pairs, or even below zero.
    independent = _squared_sums(residuals, _pair_numbers(pairs))
    variance = max(_variance(residuals, blocks[pairs]) * size / (size - 1), independent)
    # One more pair that differs, so that small samples with equal shares are not certain.
    spread = float(np.sqrt(variance + 1 / len(first.agree) ** 2))
    margin, difference = (
        float(stdtrit(size - 1, 1 - level / 2)) * spread,
        first.share - second.share,
    )
    return max(-1.0, difference - margin), min(1.0, difference + margin)


def plateau(layers: Sequence[AdjacentPairs], blocks: Integers) -> list[int]:
    """Return the positions of the layers whose agreement is not significantly below the best."""
    best = max(layers, key=lambda layer: layer.share)
    # Each other layer is one more chance to lead by luck, in one direction.
    level = 2 * LEVEL / max(2, len(layers) - 1)
    leads = (difference_interval(best, layer, blocks, level)[0] > 0 for layer in layers)
    return [at for at, is_behind in enumerate(leads) if not is_behind]


def _effective_blocks(neighbours: AdjacentPairs, blocks: Integers) -> float:
    """Return how many blocks of equal size would be as informative as these."""
    sizes = np.bincount(blocks[np.unique(neighbours.pairs)])
    return float(sizes.sum() ** 2 / np.square(sizes).sum())


def _variance(residuals: NDArray[np.float64], ends: Integers) -> float:
    """Sum the products of all residuals whose (pairs, 2) `ends` have a block in common."""
    crosses = ends[:, 0] != ends[:, 1]
    touched = np.concatenate([ends[:, 0], ends[crosses, 1]])
    by_block = _squared_sums(np.concatenate([residuals, residuals[crosses]]), touched)
    # Pairs that join the same two blocks were counted in both.
    return by_block - _squared_sums(residuals[crosses], _pair_numbers(ends[crosses]))


def _pair_numbers(pairs: Integers) -> Integers:
    """Number (pairs, 2) rows, alike for those with the same two members."""
    low, high = np.sort(pairs, axis=1).T
    return np.unique(low * (pairs.max(initial=0) + 1) + high, return_inverse=True)[1]


def _squared_sums(values: NDArray[np.float64], groups: Integers) -> float:
    return float(np.square(np.bincount(groups, values)).sum())
