"""What every kind of evidence starts from, and a way to work through it in blocks."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.integer[Any]]
Points = NDArray[np.float16]
Shares = NDArray[np.float32]
"""(rows, labels): about how likely each label is."""

Item = TypeVar("Item")
Result = TypeVar("Result")

FOLDS = 10
_ROWS_IN_A_BLOCK = 8192


@dataclass(frozen=True)
class LabelledUses:
    """Uses with their labels. `points` is (n, dimensions), and the other arrays are (n,)."""

    points: Points
    labels: Numbers
    """From 0, and -1 for a use that only wants a suggestion."""
    sentences: Numbers
    """Equal for uses that are held out together: a sentence and its copies, or a whole document."""
    is_evidence: NDArray[np.bool_]
    """Whether a use is evidence for others. Of copies, only the first is."""
    seed: int = 0

    @cached_property
    def count(self) -> int:
        return int(self.labels.max()) + 1

    @cached_property
    def prior(self) -> Shares:
        counts = np.bincount(self.labels[self.is_evidence], minlength=self.count).clip(min=1)
        shares: Shares = (counts / counts.sum()).astype(np.float32)
        return shares

    @cached_property
    def folds(self) -> Numbers:
        """(n,): a use is judged by models that have seen no sentence of its fold."""
        numbers = np.unique(self.sentences, return_inverse=True)[1]
        order = np.random.default_rng(self.seed).permutation(int(numbers.max()) + 1)
        return order[numbers] % FOLDS

    def sample(self, most: int) -> Numbers:
        """Return at most so many voices, drawn at random, in ascending order."""
        rows = np.flatnonzero(self.is_evidence)
        return np.sort(np.random.default_rng(self.seed).permutation(rows)[:most])


def blocks(rows: Numbers) -> Iterator[Numbers]:
    return (rows[at : at + _ROWS_IN_A_BLOCK] for at in range(0, len(rows), _ROWS_IN_A_BLOCK))


def map_on_threads(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> list[Result]:
    """Map on several threads. Each item's result is the same, however many there are."""
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
