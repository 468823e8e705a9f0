"""The shares of senses, their changes and their timing, on made-up uses with a known truth."""

import numpy as np
import pytest
from scipy.stats import binomtest

from wordstrata.sections.change.analysis.shares import SenseShares


def two_periods(first, second, size, documents=None):
    senses = np.concatenate([np.arange(size) < count for count in (first, second)]).astype(int)
    periods = np.arange(2 * size) // size
    return SenseShares(senses, periods, np.arange(2 * size) if documents is None else documents)


def dated(seed, share_in, tied=False):
    """Return 100 yearly documents of 4 uses. With `tied`, a document has only one sense."""
    random, years = np.random.default_rng(seed), np.repeat(np.arange(1900, 2000), 4)
    draws = random.random(100).repeat(4) if tied else random.random(400)
    return SenseShares((draws < share_in(years)).astype(int), (years - 1900) // 20, years, years, 2)


def test_independent_uses_get_the_exact_interval():
    (share, _), test = two_periods(7, 20, 40).by_period(1), binomtest(7, 40)
    assert (share.low, share.high) == pytest.approx(tuple(test.proportion_ci()))
    assert share.most == pytest.approx(binomtest(7, 40, alternative="less").proportion_ci().high)


def test_intervals_hold_the_true_share_when_documents_have_one_sense():
    shares = [it for seed in range(60) for it in dated(seed, lambda _: 0.3, True).by_period(1)]
    assert np.mean([it.low <= 0.3 <= it.high for it in shares]) >= 0.93


@pytest.mark.parametrize(
    ("first", "second", "size", "is_absent"),
    [(0, 15, 30, True), (0, 15, 25, False), (6, 92, 100, False), (40, 90, 1000, False)],
)
def test_a_sense_is_new_only_if_it_was_surely_rare(first, second, size, is_absent):
    share_change = two_periods(first, second, size).share_changes(0)[0]
    assert (share_change.sense, share_change.rises, share_change.is_absent) == (1, True, is_absent)


def test_one_documents_sense_is_no_share_change():
    documents = np.arange(100)
    documents[50:65] = 50
    assert two_periods(0, 15, 50).share_changes(0) and not two_periods(
        0, 15, 50, documents
    ).share_changes(0)


def test_a_steady_share_seldom_has_a_share_change():
    assert sum(bool(dated(seed, lambda _: 0.3, True).share_changes(0)) for seed in range(40)) <= 5


def test_a_step_is_dated_and_its_interval_holds_the_year():
    share_changes = [
        dated(it, lambda year: 0.05 + 0.4 * (year >= 1963)).share_changes(0)[0] for it in range(20)
    ]
    timings = [share_change.timing for share_change in share_changes]
    assert all(
        share_change.rises and share_change.timing.trend_p < 0.01 for share_change in share_changes
    )
    assert sum(it.earliest < 1963 <= it.latest for it in timings) >= 18
    assert np.median([it.latest - it.earliest for it in timings]) < 12


def test_a_sense_that_returns_is_not_new():
    years = np.repeat(np.arange(1900, 2000), 4)
    senses = ((years < 1903) | (years >= 1970)).astype(int)
    share_change = SenseShares(senses, (years - 1900) // 20, years, years).share_changes(0)[0]
    assert share_change.rises and share_change.before.most < 0.15 and not share_change.is_absent


def test_one_long_document_at_the_end_of_the_time_is_no_share_change():
    years = np.concatenate([np.repeat(np.arange(1900, 2000), 4), [1999] * 150])
    senses = (np.arange(len(years)) >= 400).astype(int)
    assert not SenseShares(senses, (years - 1900) // 20, years + senses, years).share_changes(0)


@pytest.mark.parametrize(
    "used_in", [[*range(1930, 1970)], [*range(1925, 1950), *range(1985, 2000)]]
)
def test_two_periods_do_not_contradict_the_dated_step(used_in):
    years = np.repeat(np.arange(1900, 2000), 4)
    senses = np.isin(years, used_in).astype(int)
    share_changes = SenseShares(senses, (years - 1900) // 50, years, years).share_changes(0)
    share_change = next(it for it in share_changes if it.sense == 1)
    is_after = years >= share_change.timing.first_after
    expected = senses[~is_after].mean(), senses[is_after].mean()
    assert (share_change.before.value, share_change.after.value) == pytest.approx(expected)
