"""`LabelledUses`, the input of every check in a corpus-wide audit, and helpers for
working in blocks.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.integer[Any]]
Points = NDArray[np.float16]
Shares = NDArray[np.float32]
"""(rows, labels): about how likely each label is."""

Item = TypeVar("Item")
Result = TypeVar("Result")

FOLDS = 10
_ROWS_IN_A_BLOCK = 8192


@dataclass(frozen=True)
class LabelledUses:
    """The vectors and labels of n uses.

    `points` is (n, dimensions), and the other arrays are (n,).
    """

    points: Points
    labels: Integers
    """Label numbers from 0, or -1 for an unlabelled use that only needs a suggestion."""
    sentences: Integers
    """Equal for uses that are held out together: a sentence and its copies, or a whole document."""
    is_evidence: NDArray[np.bool_]
    """Whether a use may be learnt from. Of several copies of a use, only the first may."""
    seed: int = 0

    @cached_property
    def count(self) -> int:
        """The number of labels."""
        return int(self.labels.max()) + 1

    @cached_property
    def prior(self) -> Shares:
        """(labels,): each label's share of the uses that count as evidence."""
        counts = np.bincount(self.labels[self.is_evidence], minlength=self.count).clip(min=1)
        shares: Shares = (counts / counts.sum()).astype(np.float32)
        return shares

    @cached_property
    def folds(self) -> Integers:
        """(n,): each use's cross-validation fold.

        Uses with the same `sentences` value share one.
        """
        numbers = np.unique(self.sentences, return_inverse=True)[1]
        order = np.random.default_rng(self.seed).permutation(int(numbers.max()) + 1)
        return order[numbers] % FOLDS

    def sample(self, most: int) -> Integers:
        """Return the rows of up to `most` random uses that count as evidence, in
        ascending order.
        """
        rows = np.flatnonzero(self.is_evidence)
        return np.sort(np.random.default_rng(self.seed).permutation(rows)[:most])


def blocks(rows: Integers) -> Iterator[Integers]:
    """Yield `rows` in slices that are small enough to keep temporary arrays within memory."""
    return (rows[at : at + _ROWS_IN_A_BLOCK] for at in range(0, len(rows), _ROWS_IN_A_BLOCK))


def map_on_threads(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> list[Result]:
    """Return `work` of each item, in order. The results do not depend on the number of threads."""
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
