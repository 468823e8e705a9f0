"""Tests whether similar curves on a radar chart mean similar vectors, and similar meanings.

Smoothing discards detail, so two curves can overlap although their vectors differ. The tests use
pairs of words, of which some are close in meaning and the others distant.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.ranks import ranks, spearman
from wordstrata.analysis.statistics import LEVEL

Cosines = NDArray[np.float64]

_SHUFFLES = 999


@dataclass(frozen=True)
class PairVerdict:
    """What a set of word pairs shows about how far the likeness of two curves can be trusted."""

    spearman: float | None
    """The rank correlation between the pairs' cosines before and after smoothing.

    It is None if there are under three pairs, or if all their cosines are equal.
    """
    keeps_ranking: bool
    """Whether `spearman` is above chance in a permutation test."""
    separation: float | None
    """How often a close pair has more similar curves than a distant pair. A tie counts half.

    It is None unless there are pairs of both kinds.
    """
    tells_meaning: bool
    """Whether `separation` is above chance in a permutation test."""


def judge_pairs(
    before: Cosines, after: Cosines, is_close: NDArray[np.bool_], seed: int
) -> PairVerdict:
    """Test word pairs, given their (pairs,) cosines before and after smoothing.

    `is_close` marks the pairs that are close in meaning.
    """
    leads = np.sign(after[is_close, None] - after[~is_close])
    return PairVerdict(
        spearman(before.tolist(), after.tolist()),
        _rise_together(before, after, seed),
        float(leads.mean() + 1) / 2 if leads.size else None,
        _rise_together(is_close.astype(np.float64), after, seed),
    )


def chance_limits(is_close: NDArray[np.bool_], seed: int) -> dict[str, float]:
    """Return the `spearman` and `separation` that shuffled pairs exceed only 5% of the time.

    Unless cosines tie, these limits do not depend on the cosines. So a page can repeat the tests of
    `judge_pairs` for any smoothing by comparing with them. A test that cannot be run gets 1.
    """
    count, close = len(is_close), int(is_close.sum())
    order = np.arange(count)
    shuffled = np.random.default_rng(seed).permuted(np.tile(order, (_SHUFFLES, 1)), axis=1)
    squares = np.square(shuffled - order).sum(axis=1)
    wins = shuffled[:, is_close].sum(axis=1) - close * (close - 1) / 2
    by_chance = {
        "spearman": 1 - 6 * squares / max(count**3 - count, 1),
        "separation": wins / (close * (count - close)) if 0 < close < count else np.ones(1),
    }
    return {
        name: float(np.quantile(values, 1 - LEVEL, method="higher"))
        for name, values in by_chance.items()
    }


def _rise_together(first: Cosines, second: Cosines, seed: int) -> bool:
    """Say whether two (pairs,) arrays have a positive rank correlation, by a permutation test."""
    these, those = ranks(first), ranks(second)
    shuffled = np.random.default_rng(seed).permuted(np.tile(these, (_SHUFFLES, 1)), axis=1)
    return bool(1 + (shuffled @ those >= these @ those).sum() <= LEVEL * (1 + _SHUFFLES))
