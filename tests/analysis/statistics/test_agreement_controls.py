"""The test, intervals and rivals of agreement, beside brute force and on a known truth."""

from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

from wordstrata.analysis.agreement import neighbour_agreement
from wordstrata.analysis.statistics.baselines import sorted_agreement
from wordstrata.analysis.statistics.intervals import (
    AdjacentPairs,
    _variance,
    difference_interval,
    plateau,
    share_interval,
)
from wordstrata.analysis.statistics.label_codes import LabelCodes
from wordstrata.analysis.statistics.permutation_tests import shuffle_p_values

some_labels = st.lists(st.integers(0, 2), min_size=1, max_size=2, unique=True)


def codes_of(labels):
    return LabelCodes.of(np.reshape(labels, (-1, 1)).tolist())


def p_values(labels, orders, forms=None, sentences=None, documents=None):
    each = np.arange(len(labels))
    groups = (0 * each if forms is None else forms, each if sentences is None else sentences)
    documents = groups[1] if documents is None else documents
    return shuffle_p_values(codes_of(labels), orders, *groups, documents, seed=0)


@given(st.lists(st.tuples(some_labels, st.integers(0, 2)), min_size=4, max_size=6))
def test_a_rival_is_the_mean_over_all_orders_that_keep_its_groups_together(uses):
    labels, groups = [it[0] for it in uses], np.array([it[1] for it in uses])
    found = sorted_agreement(LabelCodes.of(labels), groups)
    if len(set(groups)) == 1:
        assert found is None
        return
    orders = (np.array(order) for order in permutations(range(len(uses))))
    kept = [it for it in orders if np.count_nonzero(np.diff(groups[it])) == len(set(groups)) - 1]
    assert found == pytest.approx(np.mean([neighbour_agreement(labels, it) for it in kept]))


@given(st.lists(some_labels | st.just([]), min_size=2, max_size=12).filter(lambda it: all(it[:2])))
def test_neighbours_agree_as_the_plain_measure_says(labels):
    order = np.random.default_rng(0).permutation(len(labels))
    share = AdjacentPairs.of(LabelCodes.of(labels), order).share
    assert share == pytest.approx(neighbour_agreement(labels, order))


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=12))
def test_the_variance_sums_over_pairs_that_share_a_block(ends):
    residuals = np.random.default_rng(0).normal(size=len(ends))
    both = product(zip(residuals, ends, strict=True), repeat=2)
    expected = sum(a * b for (a, these), (b, those) in both if set(these) & set(those))
    assert _variance(residuals, np.array(ends)) == pytest.approx(expected)


def test_independent_pairs_get_wilsons_interval():
    agree = np.arange(400) < 300
    pairs = np.arange(800).reshape(-1, 2)
    expected = binomtest(300, 400).proportion_ci(method="wilson")
    found = share_interval(AdjacentPairs(pairs, agree), np.arange(800))
    assert found == pytest.approx(tuple(expected), abs=5e-4)


def test_documents_that_differ_widen_the_interval():
    labels = np.concatenate([np.zeros(100, int), np.arange(100) % 2])
    neighbours = AdjacentPairs.of(codes_of(labels), np.arange(200))
    apart, together = (share_interval(neighbours, np.arange(200) // size) for size in (1, 20))
    assert np.ptp(together) > 2 * np.ptp(apart)
    assert share_interval(neighbours, np.zeros(200, int)) == (0, 1)


def test_a_p_value_is_near_the_exact_one():
    labels, order = np.array([0, 0, 0, 1, 1, 0, 1, 1]), np.arange(8)
    counts = [np.count_nonzero(np.diff(it) == 0) for it in permutations(labels)]
    exact = np.mean(np.array(counts) >= counts[0])
    assert p_values(labels, [order]) == pytest.approx([exact], abs=0.05)


def test_the_best_of_many_noisy_layers_is_no_finding():
    random, found = np.random.default_rng(0), 0
    for _ in range(60):
        orders = [random.permutation(60) for _ in range(13)]
        found += p_values(random.integers(3, size=60), orders).min() <= 0.05
    # Without the allowance for 13 layers, about 25 would be found.
    assert found <= 6


@pytest.mark.parametrize("confound", ["forms", "sentences", "documents"])
def test_labels_that_only_follow_another_grouping_are_no_finding(confound):
    groups = np.arange(120) // 6
    labels = np.random.default_rng(1).integers(2, size=20)[groups]
    assert p_values(labels, [np.arange(120)]) == [0.001]
    assert p_values(labels, [np.arange(120)], **{confound: groups}) > 0.05


@pytest.mark.parametrize("documents", [np.arange(120) // 3, np.arange(120) % 3])
def test_true_groups_are_found_across_documents_and_within_them(documents):
    labels = np.arange(120) // 60
    orders = [np.arange(120), np.random.default_rng(0).permutation(120)]
    sorted_p, shuffled_p = p_values(labels, orders, documents=documents)
    assert sorted_p == 0.001 and shuffled_p > 0.05


def test_only_a_clear_lead_leaves_the_plateau():
    codes, blocks = codes_of(np.arange(200) // 100), np.arange(200)
    nearly = np.concatenate([np.arange(1, 150), [0], np.arange(150, 200)])
    orders = (np.random.default_rng(0).permutation(200), nearly, np.arange(200))
    noise, near, best = (AdjacentPairs.of(codes, order) for order in orders)
    assert plateau([noise, near, best], blocks) == [1, 2]
    assert plateau([noise, best], blocks) == [1]
    low, high = difference_interval(best, noise, blocks)
    assert 0.3 < low < best.share - noise.share < high
    assert difference_interval(noise, best, blocks) == pytest.approx((-high, -low))
