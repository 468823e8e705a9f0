"""What word pairs say about how far an overlap of two shapes can be trusted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.ranks import ranks, spearman
from wordstrata.analysis.statistics import LEVEL

Cosines = NDArray[np.float64]

_SHUFFLES = 999


@dataclass(frozen=True)
class PairVerdict:
    spearman: float | None
    """Between the pairs' cosines before smoothing and after it."""
    keeps_ranking: bool
    """Whether `spearman` beats shuffled pairs."""
    separation: float | None
    """How often a close pair's shapes are more alike than a distant pair's. A tie counts half."""
    tells_meaning: bool
    """Whether `separation` beats shuffled pairs."""


def judge_pairs(
    before: Cosines, after: Cosines, is_close: NDArray[np.bool_], seed: int
) -> PairVerdict:
    """Judge (pairs,) cosines."""
    leads = np.sign(after[is_close, None] - after[~is_close])
    return PairVerdict(
        spearman(before.tolist(), after.tolist()),
        _rise_together(before, after, seed),
        float(leads.mean() + 1) / 2 if leads.size else None,
        _rise_together(is_close.astype(np.float64), after, seed),
    )


def _rise_together(first: Cosines, second: Cosines, seed: int) -> bool:
    """Test a rank correlation against shuffles, one-sided."""
    these, those = ranks(first), ranks(second)
    shuffled = np.random.default_rng(seed).permuted(np.tile(these, (_SHUFFLES, 1)), axis=1)
    return bool(1 + (shuffled @ those >= these @ those).sum() <= LEVEL * (1 + _SHUFFLES))
