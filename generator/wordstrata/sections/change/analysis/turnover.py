"""Which senses have a larger share in one period than in another, beyond chance."""

from dataclasses import dataclass
from math import comb

import numpy as np

from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.label_codes import Numbers
from wordstrata.analysis.statistics.overlap import chance_of_overlap

# A few uses are always grouped wrongly, so a sense is absent where it has no more than this share
# of a period, and no more than this part of its share in another.
_ABSENT_SHARE, _ABSENT_PART = 0.05, 1 / 8


@dataclass(frozen=True)
class Turn:
    sense: int
    rare: int
    """The period in which its share is smallest."""
    common: int
    is_absent: bool
    """Whether it is as good as absent from `rare`."""

    @property
    def kind(self) -> str:
        if self.is_absent:
            return "gained" if self.rare < self.common else "lost"
        return "rose" if self.rare < self.common else "fell"


def counts_by_period(senses: Numbers, periods: Numbers, count: int) -> Numbers:
    """Return (periods, `count` senses) counts of uses, from their (n,) senses and periods."""
    table = np.zeros((periods.max() + 1, count), np.intp)
    np.add.at(table, (periods, senses), 1)
    return table


def find_turns(senses: Numbers, periods: Numbers, documents: Numbers, seed: int) -> list[Turn]:
    """Test each sense by Fisher's exact test, on one use from each document in each period."""
    mixed = np.random.default_rng(seed).permutation(len(senses))
    cells = (documents * (periods.max() + 1) + periods)[mixed]
    voices, count = mixed[np.unique(cells, return_index=True)[1]], int(senses.max()) + 1
    table, votes = (counts_by_period(senses[it], periods[it], count) for it in (mixed, voices))
    shares, sizes = table / table.sum(axis=1, keepdims=True), votes.sum(axis=1)
    # Of two senses, one's rise is the other's fall.
    tests = 2 * comb(len(table), 2) * (count if count > 2 else 1)
    turns = []
    for sense in range(count):
        rare, common = int(shares[:, sense].argmin()), int(shares[:, sense].argmax())
        total, both = votes[[rare, common], sense].sum(), sizes[[rare, common]].sum()
        chance = chance_of_overlap(votes[common, sense], sizes[common], total, both)
        if rare != common and chance * tests <= LEVEL:
            most = min(_ABSENT_SHARE, _ABSENT_PART * shares[common, sense])
            turns.append(Turn(sense, rare, common, bool(shares[rare, sense] <= most)))
    return sorted(turns, key=lambda turn: not turn.is_absent)
