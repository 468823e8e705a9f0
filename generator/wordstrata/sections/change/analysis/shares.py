"""Each sense's share in each period, and which shares differ or follow a trend over time.

The uses of one document count for less than as many independent uses, by the sense's intraclass
correlation within documents (Kish 1965). Tests shuffle whole documents.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, xlogy

from wordstrata.analysis.senses.space import Points
from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.label_codes import Numbers

NEW_SHARE = 0.1
"""A sense is absent where its share is under this, with 95% confidence."""
# A rise from 4% to 9% is no new sense, however many uses show it.
_ABSENT_PART = 1 / 8
_SHUFFLES = 1999
_MOST_SPLITS, _FEWEST_ON_A_SIDE = 100, 3
_DEVIANCE_OF_A_CHANGE_POINT = 7.35
"""The 95% point of the likelihood ratio for a change point (Siegmund 1988)."""


@dataclass(frozen=True)
class Share:
    count: int
    total: int
    low: float
    high: float
    """With `low`, Clopper and Pearson's 95% interval on the effective number of uses."""
    most: float
    """The one-sided 95% upper limit."""

    @property
    def value(self) -> float:
        return self.count / self.total


@dataclass(frozen=True)
class Timing:
    """When a share changed, in years or else in the positions of periods."""

    last_before: int
    first_after: int
    earliest: int
    latest: int
    """With 95% confidence, the change came between `earliest` and `latest`."""
    trend_p: float


@dataclass(frozen=True)
class Turn:
    """A sense whose share differs beyond chance."""

    sense: int
    before: Share
    after: Share
    """The shares on either side of the change, or else those in the two `periods`."""
    periods: tuple[int, int] | None
    timing: Timing | None
    p: float
    """It allows for the number of senses, and for the search for the time of the change."""
    is_absent: bool
    """Whether the sense is as good as absent on one side."""

    @property
    def rises(self) -> bool:
        return self.after.value > self.before.value


class SenseShares:
    """A word's uses as units. A unit is the uses of one document, in one period and at one time."""

    def __init__(
        self,
        senses: Numbers,
        periods: Numbers,
        documents: Numbers,
        times: Numbers | None = None,
        count: int = 0,
    ) -> None:
        """Take (n,) numbers. `times` are years or the periods again, or None if time is unknown.

        `count` is the number of senses, if the last may have no uses here.
        """
        keys = np.column_stack([documents, periods, periods if times is None else times])
        units, unit_of = np.unique(keys, axis=0, return_inverse=True)
        self._periods, self._times, self._has_time = units[:, 1], units[:, 2], times is not None
        self._counts = np.zeros((len(units), max(count, senses.max() + 1)), np.intp)
        np.add.at(self._counts, (unit_of.ravel(), senses), 1)
        self._sizes = self._counts.sum(axis=1)
        self._correlations = [self._correlation(column) for column in self._counts.T]

    def by_period(self, sense: int) -> list[Share]:
        periods = range(self._periods.max() + 1)
        return [self._share(sense, self._periods == period) for period in periods]

    def turns(self, seed: int) -> list[Turn]:
        """Test all senses and all contrasts together (Westfall and Young 1993)."""
        every = np.arange(len(self._sizes))
        p_values, trend_p = self._test(every, seed)
        turns = []
        for sense in np.flatnonzero(p_values <= LEVEL).tolist():
            turn = self._turn(sense, float(p_values[sense]), float(trend_p[sense]))
            # One odd document can pass a test by lying at either end of the time.
            odd = self._dominant_unit(turn)
            if odd is None or self._test(np.delete(every, odd), seed)[0][sense] <= LEVEL:
                turns.append(turn)
        return sorted(turns, key=lambda turn: (not turn.rises, not turn.is_absent, -_gain(turn)))

    def _test(self, units: Numbers, seed: int) -> tuple[Points, Points]:
        """Return each sense's p among these units: for any contrast, and for the trend alone."""
        contrasts, random = self._contrasts()[units], np.random.default_rng(seed)
        orders = random.permuted(np.tile(np.arange(len(units)), (_SHUFFLES, 1)), axis=1)
        orders = np.vstack([np.arange(len(units)), orders])
        scores = [
            self._scores(sense, units, contrasts, orders) for sense in range(self._counts.shape[1])
        ]
        return (
            _joint_p(np.array([of_sense.max(axis=1) for of_sense in scores])),
            _joint_p(np.array([of_sense[:, 0] for of_sense in scores])),
        )

    def _dominant_unit(self, turn: Turn) -> int | None:
        """Return the unit without which the gap between a turn's shares would halve, if any."""
        counts, gaps = self._counts[:, turn.sense], np.zeros(len(self._sizes))
        if turn.periods:
            sides = [self._periods == period for period in turn.periods]
        else:
            assert turn.timing
            sides = [self._times < turn.timing.first_after, self._times >= turn.timing.first_after]
        for sign, side, share in zip((-1, 1), sides, (turn.before, turn.after), strict=True):
            rest = (share.total - self._sizes * side).clip(min=1)
            gaps += sign * (share.count - counts * side) / rest
        gap = turn.after.value - turn.before.value
        left = gaps * np.sign(gap)
        return int(left.argmin()) if left.min() < abs(gap) / 2 else None

    def _correlation(self, counts: Numbers) -> float:
        """Return how alike two uses of one unit are, beyond the share of their period."""
        shares = np.bincount(self._periods, counts) / np.bincount(self._periods, self._sizes)
        share, sizes = shares[self._periods], self._sizes
        squares = counts * (1 - share) ** 2 + (sizes - counts) * share**2
        products = ((counts - sizes * share) ** 2 - squares).sum()
        expected = (sizes * (sizes - 1) * share * (1 - share)).sum()
        # Where nothing shows how alike they are, a document counts as one use.
        return float(np.clip(products / expected, 0, 1)) if expected > 0 else 1.0

    def _weights(self, sense: int) -> Points:
        """Return each unit's effective number of uses."""
        weights: Points = self._sizes / (1 + (self._sizes - 1) * self._correlations[sense])
        return weights

    def _share(self, sense: int, is_chosen: np.ndarray) -> Share:
        sizes, count = self._sizes[is_chosen], int(self._counts[is_chosen, sense].sum())
        total = int(sizes.sum())
        size = total / (1 + (sizes @ sizes / total - 1) * self._correlations[sense])
        hits, misses = size * count / total, size * (total - count) / total
        low = float(betaincinv(hits, misses + 1, LEVEL / 2)) if count else 0.0
        high, most = (
            float(betaincinv(hits + 1, misses, 1 - tail)) if count < total else 1.0
            for tail in (LEVEL / 2, LEVEL)
        )
        return Share(count, total, low, high, most)

    def _splits(self) -> Numbers:
        """Return the times that may be the first after a change."""
        times, counts = np.unique(self._times, return_counts=True)
        before = np.cumsum(counts) - counts
        splits = times[np.minimum(before, len(self._times) - before) >= _FEWEST_ON_A_SIDE]
        return splits if len(splits) else times[1:]

    def _contrasts(self) -> Points:
        """Return (units, contrasts): a linear trend first, and then steps and single periods."""
        columns = [self._periods == period for period in range(self._periods.max() + 1)]
        if self._has_time:
            splits = self._splits()
            steps = (self._times >= split for split in splits[:: 1 + len(splits) // _MOST_SPLITS])
            columns = [self._times, *steps, *columns[:1] * (len(columns) == 2)]
        return np.column_stack(columns).astype(np.float64)

    def _scores(self, sense: int, units: Numbers, contrasts: Points, orders: Numbers) -> Points:
        """Return (orders, contrasts) weighted correlations with the sense's share, unsigned."""
        weights = self._weights(sense)[units]
        columns = np.column_stack([self._counts[units, sense] / self._sizes[units], contrasts])
        columns = (columns - np.average(columns, axis=0, weights=weights)) * weights[:, None] ** 0.5
        columns /= np.linalg.norm(columns, axis=0).clip(min=1e-9)
        scores: Points = np.abs(columns[orders, 0] @ columns[:, 1:])
        return scores

    def _turn(self, sense: int, p: float, trend_p: float) -> Turn:
        shares = self.by_period(sense)
        is_timed = self._has_time and len(np.unique(self._times)) > 2
        timing = self._timing(sense, trend_p) if is_timed else None
        if timing:
            is_after = self._times >= timing.first_after
            before, after = (self._share(sense, side) for side in (~is_after, is_after))
            # Two periods can hide the step that the test found, or even point the other way.
            step, gap = after.value - before.value, shares[-1].value - shares[0].value
        if timing and (len(shares) > 2 or gap * step < step**2 / 2):
            # A sense that was common long ago, and then rare, is not new when it returns.
            is_common_side = is_after if after.value > before.value else ~is_after
            others = set(range(len(shares))) - set(self._periods[is_common_side].tolist())
            is_always_rare = all(shares[period].value < NEW_SHARE for period in others)
            is_absent = is_always_rare and _is_absent(before, after)
            return Turn(sense, before, after, None, timing, p, is_absent)
        ranked = np.argsort([share.value for share in shares], kind="stable").tolist()
        first, second = sorted((ranked[0], ranked[-1]))
        before, after = shares[first], shares[second]
        return Turn(sense, before, after, (first, second), timing, p, _is_absent(before, after))

    def _timing(self, sense: int, trend_p: float) -> Timing:
        """Fit one step by maximum likelihood, and keep the steps that fit nearly as well."""
        weights, splits = self._weights(sense), self._splits()
        hits = weights * self._counts[:, sense] / self._sizes
        is_after, fits = self._times >= splits[:, None], np.zeros(len(splits))
        for side in (is_after, ~is_after):
            for part in (hits, (weights - hits).clip(min=0)):
                fits += 2 * xlogy(side @ part, side @ part / (side @ weights))
        likely = splits[fits >= fits.max() - _DEVIANCE_OF_A_CHANGE_POINT]
        best = int(splits[fits.argmax()])
        last, earliest = (
            int(self._times[self._times < split].max()) for split in (best, likely[0])
        )
        return Timing(last, best, earliest, int(likely[-1]), trend_p)


def _joint_p(scores: Points) -> Points:
    """Return p-values that allow for all senses, from (senses, orders) scores. Order 0 is true.

    Scores become ranks first, or a rare sense's wild scores under shuffles would hide the others.
    """
    from scipy.stats import rankdata

    ranks = rankdata(-scores.round(9), method="max", axis=1)
    p_values: Points = (ranks.min(axis=0) <= ranks[:, :1]).mean(axis=1)
    return p_values


def _gain(turn: Turn) -> float:
    """Return how much better two shares fit the uses than one does, as a log likelihood."""

    def fit(count: int, total: int) -> float:
        return float(xlogy(count, count / total) + xlogy(total - count, 1 - count / total))

    before, after = turn.before, turn.after
    together = fit(before.count + after.count, before.total + after.total)
    return fit(before.count, before.total) + fit(after.count, after.total) - together


def _is_absent(before: Share, after: Share) -> bool:
    rare, common = sorted((before, after), key=lambda share: share.value)
    return rare.most < NEW_SHARE and rare.value <= _ABSENT_PART * common.value
