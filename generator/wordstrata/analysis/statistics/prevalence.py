"""Estimates how many of a corpus's labels are wrong, from the labels that reviewers checked."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wordstrata.analysis.statistics import LEVEL

IsWrong = bool | None
"""Whether a checked label is wrong. None means unanswered, unsure or disputed."""


@dataclass(frozen=True)
class EstimatedCount:
    """An estimated number of wrong labels, with its 95% interval."""

    count: float
    low: float
    high: float


def estimate_errors(
    population: int, known: Sequence[IsWrong], sample: Sequence[IsWrong], weights: Sequence[float]
) -> EstimatedCount:
    """Estimate the number of wrong labels among `population` labels.

    `known` has the answers for labels that were chosen on purpose, such as the top suspects.
    `sample` has those for a random sample of the rest, with their sampling `weights`. An answer of
    None counts as right for the interval's lower end, as wrong for its upper end, and like the
    other answers for the estimate. At least one answer must not be None.
    """
    wrong, open_known = (
        sum(answer is True for answer in known),
        sum(answer is None for answer in known),
    )
    unseen = population - len(known) - len(sample)
    weight = np.array(weights, float)
    is_wrong, is_open = (
        np.array([answer is value for answer in sample], bool) for value in (True, None)
    )
    # Kish's effective size: unequal weights tell less than as many equal ones.
    weight *= weight.sum() / max(np.square(weight).sum(), 1e-9)
    size, least, most = weight.sum(), weight[is_wrong].sum(), weight[is_wrong | is_open].sum()
    answered, rest = size - weight[is_open].sum(), population - len(known)
    known_rate = wrong / (len(known) - open_known) if len(known) > open_known else None
    rate = least / answered if answered > 1e-9 else known_rate or 0.0
    count = wrong + open_known * (rate if known_rate is None else known_rate) + rest * rate
    seen = [len(sample) * weighted / size if size else 0 for weighted in (least, most)]
    low = wrong + seen[0] + _among_unseen(unseen, least, size, LEVEL / 2)
    high = wrong + open_known + seen[1] + _among_unseen(unseen, most, size, 1 - LEVEL / 2)
    return EstimatedCount(float(count), float(min(low, count)), float(max(high, count)))


def _among_unseen(unseen: int, wrong: float, size: float, quantile: float) -> float:
    """Return a quantile of the number of errors among `unseen` labels, under Jeffreys's prior."""
    from scipy.stats import betabinom

    is_upper = quantile > 0.5
    if unseen <= 0 or (not is_upper and wrong < 1e-9):
        return 0.0
    if is_upper and wrong > size - 1e-9:
        return float(unseen)
    shares = betabinom.pmf(np.arange(unseen + 1), unseen, wrong + 0.5, size - wrong + 0.5)
    return float(np.searchsorted(np.cumsum(shares), quantile))
