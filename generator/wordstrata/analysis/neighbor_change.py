"""Measures how much each word's nearest neighbours differ between two spaces of the same words.

Only neighbours and similarities within each space are compared, so the spaces need no alignment.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.nearest import Floats, Rows, nearest, unit

# Among thousands of words, a smaller lead than this arises by luck, whatever the lists' length.
_LEAST_LEAD = 4


def neighbour_rows(vectors: Floats, words: int, size: int) -> Rows:
    """Return (words, size): the nearest other rows to each of the first `words` of (n,
    d) vectors.
    """
    units = unit(vectors).astype(np.float32)
    selves = [[row] for row in range(min(words, len(units)))]
    return np.array(list(nearest(units, np.ones(len(units)), units[: len(selves)], size, selves)))


def kept(first: Rows, second: Rows) -> NDArray[np.int64]:
    """Return (words,): how many neighbours two (words, size) lists have in common for each word."""
    counts: NDArray[np.int64] = (first[:, :, None] == second[:, None, :]).sum(axis=(1, 2))
    return counts


def drift(one: Floats, other: Floats, first: Rows, second: Rows) -> NDArray[np.float64]:
    """Return each word's local neighbourhood change (Hamilton, Leskovec and Jurafsky).

    `first` and `second` are the (words, size) neighbours in the spaces `one` and `other`. A word's
    similarities to all of these neighbours form a profile in each space, and the result is the
    cosine distance between the two profiles.
    """
    units, drifts = [unit(vectors).astype(np.float32) for vectors in (one, other)], []
    for row, (a, b) in enumerate(zip(first.tolist(), second.tolist(), strict=True)):
        union = sorted({*a, *b})
        profiles = unit(np.array([space[union] @ space[row] for space in units]))
        drifts.append(1 - profiles[0] @ profiles[1])
    return np.array(drifts)


@dataclass(frozen=True)
class SplitHalfNoise:
    """Tells real change from sampling noise, using spaces built from each half of the text.

    `within` counts the neighbours that a word keeps between the two halves of one space. `across`
    counts those kept between opposite halves of the two spaces. Both are (2, words). If the spaces
    differ only by sampling, the two counts are about equal.
    """

    within: NDArray[np.int64]
    across: NDArray[np.int64]
    size: int

    @classmethod
    def of(cls, first: Rows, second: Rows) -> "SplitHalfNoise":
        """Count the overlaps, from each space's (2 halves, words, size) neighbours."""
        within = [kept(*first), kept(*second)]
        across = [kept(first[0], second[1]), kept(first[1], second[0])]
        return cls(np.array(within), np.array(across), first.shape[-1])

    @property
    def is_beyond(self) -> NDArray[np.bool_]:
        """(words,): whether a word keeps far more neighbours within each space than across them."""
        leads: NDArray[np.int64] = self.within.min(axis=0) - self.across.max(axis=0)
        return leads >= max(_LEAST_LEAD, self.size / 2)
