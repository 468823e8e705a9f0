"""How much each word's neighbourhood differs between two spaces of the same words."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.nearest import Floats, Rows, nearest, unit

# A lead of fewer neighbours arises by luck among thousands of words, whatever the size.
_LEAST_LEAD = 4


def neighbour_rows(vectors: Floats, words: int, size: int) -> Rows:
    """Return the (words, size) nearest rows to each of the first of (n, dimensions) vectors."""
    units = unit(vectors).astype(np.float32)
    selves = [[row] for row in range(min(words, len(units)))]
    return np.array(list(nearest(units, np.ones(len(units)), units[: len(selves)], size, selves)))


def kept(first: Rows, second: Rows) -> NDArray[np.int64]:
    """Count, for each word, the rows that two (words, size) neighbourhoods have in common."""
    counts: NDArray[np.int64] = (first[:, :, None] == second[:, None, :]).sum(axis=(1, 2))
    return counts


def drift(one: Floats, other: Floats, first: Rows, second: Rows) -> NDArray[np.float64]:
    """Return Hamilton, Leskovec and Jurafsky's local measure of change, for unaligned spaces.

    It is the cosine distance between a word's similarities to all its neighbours in each space.
    """
    units, drifts = [unit(vectors).astype(np.float32) for vectors in (one, other)], []
    for row, (a, b) in enumerate(zip(first.tolist(), second.tolist(), strict=True)):
        union = sorted({*a, *b})
        profiles = unit(np.array([space[union] @ space[row] for space in units]))
        drifts.append(1 - profiles[0] @ profiles[1])
    return np.array(drifts)


@dataclass(frozen=True)
class SplitHalfNoise:
    """Neighbours kept between opposite halves of the text. Both arrays are (2, words).

    If the spaces differ only by their samples, as many are kept across them as within either.
    """

    within: NDArray[np.int64]
    across: NDArray[np.int64]
    size: int

    @classmethod
    def of(cls, first: Rows, second: Rows) -> "SplitHalfNoise":
        """Take each space's (2 halves, words, size) neighbours."""
        within = [kept(*first), kept(*second)]
        across = [kept(first[0], second[1]), kept(first[1], second[0])]
        return cls(np.array(within), np.array(across), first.shape[-1])

    @property
    def is_beyond(self) -> NDArray[np.bool_]:
        """(words,): whether both spaces agree with themselves far more than with each other."""
        leads: NDArray[np.int64] = self.within.min(axis=0) - self.across.max(axis=0)
        return leads >= max(_LEAST_LEAD, self.size / 2)
