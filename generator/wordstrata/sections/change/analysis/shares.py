"""Estimates each sense's share of a word's uses in each period, and finds the shares that changed.

Uses from one document tend to have the same sense, so they count as fewer independent uses, by the
sense's intraclass correlation within documents (Kish 1965). The tests shuffle whole documents.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, xlogy

from wordstrata.analysis.senses.space import Points
from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.label_codes import Integers

NEW_SHARE = 0.1
"""A sense can count as new or lost only if its smaller share is under this, with 95% confidence."""
# A rise from 4% to 9% is no new sense, however many uses show it.
_ABSENT_PART = 1 / 8
_SHUFFLES = 1999
_MOST_SPLITS, _FEWEST_ON_A_SIDE = 100, 3
_DEVIANCE_OF_A_CHANGE_POINT = 7.35
"""The 95% point of the likelihood ratio for a change point (Siegmund 1988)."""


@dataclass(frozen=True)
class Share:
    """The `count` uses of one sense among `total` uses, with confidence limits for that share."""

    count: int
    total: int
    low: float
    high: float
    """The upper end of Clopper and Pearson's 95% interval, on the effective number of uses."""
    most: float
    """The one-sided 95% upper limit, which is a little below `high`."""

    @property
    def value(self) -> float:
        """The share, from 0 to 1."""
        return self.count / self.total


@dataclass(frozen=True)
class Timing:
    """When a sense's share changed.

    The times are years, or else positions in the list of periods.
    """

    last_before: int
    first_after: int
    """The first time with data after the best-fitting step. `last_before` is the last before it."""
    earliest: int
    latest: int
    """With 95% confidence, the change came between `earliest` and `latest`."""
    trend_p: float
    """The p-value for a linear trend in the share."""


@dataclass(frozen=True)
class ShareChange:
    """A significant rise or fall in one sense's share. The data files call it a `turn`."""

    sense: int
    before: Share
    after: Share
    """With `before`, the shares on either side of the step in `timing`, or in the two `periods`."""
    periods: tuple[int, int] | None
    """The two periods whose shares differ most, or None if the shares are split by `timing`."""
    timing: Timing | None
    p: float
    """The p-value, corrected for the number of senses and for the search for the time of the
    change.
    """
    is_absent: bool
    """Whether the sense is so rare on one side that it can count as new or lost."""

    @property
    def rises(self) -> bool:
        """Whether the share is larger on the later side."""
        return self.after.value > self.before.value


class SenseShares:
    """Computes and tests the shares of one word's senses.

    The uses are counted in *units*, which the tests shuffle whole. A unit holds the uses of one
    document in one period and at one time.
    """

    def __init__(
        self,
        senses: Integers,
        periods: Integers,
        documents: Integers,
        times: Integers | None = None,
        count: int = 0,
    ) -> None:
        """Take each use's sense, period and document, as (uses,) arrays of numbers from 0.

        `times` has each use's year, or else its period again. It is None if the periods have no
        order in time. Give `count`, the number of senses, if the last sense may have no uses here.
        """
        keys = np.column_stack([documents, periods, periods if times is None else times])
        units, unit_of = np.unique(keys, axis=0, return_inverse=True)
        self._periods, self._times, self._has_time = units[:, 1], units[:, 2], times is not None
        self._counts = np.zeros((len(units), max(count, senses.max() + 1)), np.intp)
        np.add.at(self._counts, (unit_of.ravel(), senses), 1)
        self._sizes = self._counts.sum(axis=1)
        self._correlations = [self._correlation(column) for column in self._counts.T]

    def by_period(self, sense: int) -> list[Share]:
        """Return one sense's share in each period."""
        periods = range(self._periods.max() + 1)
        return [self._share(sense, self._periods == period) for period in periods]

    def share_changes(self, seed: int) -> list[ShareChange]:
        """Return the senses whose shares differ significantly, with new and rising senses first.

        All senses and contrasts are tested together (Westfall and Young 1993).
        """
        every = np.arange(len(self._sizes))
        p_values, trend_p = self._test(every, seed)
        share_changes = []
        for sense in np.flatnonzero(p_values <= LEVEL).tolist():
            share_change = self._share_change(sense, float(p_values[sense]), float(trend_p[sense]))
            # One odd document can pass a test by lying at either end of the time.
            odd = self._dominant_unit(share_change)
            if odd is None or self._test(np.delete(every, odd), seed)[0][sense] <= LEVEL:
                share_changes.append(share_change)
        return sorted(
            share_changes,
            key=lambda share_change: (
                not share_change.rises,
                not share_change.is_absent,
                -_gain(share_change),
            ),
        )

    def _test(self, units: Integers, seed: int) -> tuple[Points, Points]:
        """Return each sense's p-values in these units: for any contrast, and for the trend."""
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

    def _dominant_unit(self, share_change: ShareChange) -> int | None:
        """Return the unit without which the gap between the two shares would halve, if any."""
        counts, gaps = self._counts[:, share_change.sense], np.zeros(len(self._sizes))
        if share_change.periods:
            sides = [self._periods == period for period in share_change.periods]
        else:
            assert share_change.timing
            sides = [
                self._times < share_change.timing.first_after,
                self._times >= share_change.timing.first_after,
            ]
        for sign, side, share in zip(
            (-1, 1), sides, (share_change.before, share_change.after), strict=True
        ):
            rest = (share.total - self._sizes * side).clip(min=1)
            gaps += sign * (share.count - counts * side) / rest
        gap = share_change.after.value - share_change.before.value
        left = gaps * np.sign(gap)
        return int(left.argmin()) if left.min() < abs(gap) / 2 else None

    def _correlation(self, counts: Integers) -> float:
        """Return a sense's intraclass correlation within units, given its share by period."""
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
        """Return a sense's share among the units that the mask `is_chosen` selects."""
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

    def _splits(self) -> Integers:
        """Return the times at which a step may start, leaving a few units on both sides."""
        times, counts = np.unique(self._times, return_counts=True)
        before = np.cumsum(counts) - counts
        splits = times[np.minimum(before, len(self._times) - before) >= _FEWEST_ON_A_SIDE]
        return splits if len(splits) else times[1:]

    def _contrasts(self) -> Points:
        """Return the (units, contrasts) patterns that a share is tested against.

        With times, these are a linear trend and then steps. Without, each period is set against the
        rest.
        """
        columns = [self._periods == period for period in range(self._periods.max() + 1)]
        if self._has_time:
            splits = self._splits()
            steps = (self._times >= split for split in splits[:: 1 + len(splits) // _MOST_SPLITS])
            columns = [self._times, *steps, *columns[:1] * (len(columns) == 2)]
        return np.column_stack(columns).astype(np.float64)

    def _scores(self, sense: int, units: Integers, contrasts: Points, orders: Integers) -> Points:
        """Return (orders, contrasts) weighted correlations with the sense's share, unsigned."""
        weights = self._weights(sense)[units]
        columns = np.column_stack([self._counts[units, sense] / self._sizes[units], contrasts])
        columns = (columns - np.average(columns, axis=0, weights=weights)) * weights[:, None] ** 0.5
        columns /= np.linalg.norm(columns, axis=0).clip(min=1e-9)
        scores: Points = np.abs(columns[orders, 0] @ columns[:, 1:])
        return scores

    def _share_change(self, sense: int, p: float, trend_p: float) -> ShareChange:
        """Describe a significant sense by the two shares that show its change best."""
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
            return ShareChange(sense, before, after, None, timing, p, is_absent)
        ranked = np.argsort([share.value for share in shares], kind="stable").tolist()
        first, second = sorted((ranked[0], ranked[-1]))
        before, after = shares[first], shares[second]
        return ShareChange(
            sense, before, after, (first, second), timing, p, _is_absent(before, after)
        )

    def _timing(self, sense: int, trend_p: float) -> Timing:
        """Date a change by the step that fits best, and by the steps that fit nearly as well."""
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
    """Return each sense's p-value, corrected for the number of senses.

    `scores` is (senses, orders), where order 0 is the true one and the rest are shuffles. Scores
    become ranks first, or a rare sense's wild scores under shuffling would hide the other senses.
    """
    from scipy.stats import rankdata

    ranks = rankdata(-scores.round(9), method="max", axis=1)
    p_values: Points = (ranks.min(axis=0) <= ranks[:, :1]).mean(axis=1)
    return p_values


def _gain(share_change: ShareChange) -> float:
    """Return how much better two shares fit the uses than one does, as a log likelihood."""

    def fit(count: int, total: int) -> float:
        return float(xlogy(count, count / total) + xlogy(total - count, 1 - count / total))

    before, after = share_change.before, share_change.after
    together = fit(before.count + after.count, before.total + after.total)
    return fit(before.count, before.total) + fit(after.count, after.total) - together


def _is_absent(before: Share, after: Share) -> bool:
    """Whether the smaller share is surely under `NEW_SHARE`, and far below the larger share."""
    rare, common = sorted((before, after), key=lambda share: share.value)
    return rare.most < NEW_SHARE and rare.value <= _ABSENT_PART * common.value
