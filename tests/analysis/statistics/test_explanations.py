import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import adjusted_mutual_info_score

from wordstrata.analysis.statistics.mutual_information import (
    adjusted_mutual_information,
    mutual_information_interval,
)

HALVES = np.arange(60) % 2


def test_closeness_is_one_for_the_same_parts_and_zero_for_what_cannot_explain():
    assert adjusted_mutual_information(HALVES, 1 - HALVES) == pytest.approx(1)
    assert adjusted_mutual_information(HALVES, np.arange(60)) == pytest.approx(0, abs=1e-9)
    assert adjusted_mutual_information(0 * HALVES, 0 * HALVES) == 0


@given(st.integers(0, 999), st.integers(20, 600), st.integers(2, 9), st.integers(2, 40))
def test_closeness_is_scikit_learns_adjusted_mutual_information(seed, n, few, many):
    random = np.random.default_rng(seed)
    labels = random.permutation(np.r_[0, 1, random.geometric(1 / many, n - 2)])
    clusters = np.where(random.random(n) < random.random(), labels % few, 7)
    clusters[:2] = 3, 5
    right = adjusted_mutual_info_score(labels, clusters)
    assert adjusted_mutual_information(clusters, labels) == pytest.approx(right, abs=1e-9)


def test_parts_of_one_use_each_match_only_by_necessity():
    assert adjusted_mutual_information(np.arange(60), np.arange(60)) == 0


def test_unlabelled_uses_do_not_count_and_a_few_labels_explain_nothing():
    assert adjusted_mutual_information(
        HALVES, np.where(np.arange(60) < 30, HALVES, -1)
    ) == pytest.approx(1)
    assert adjusted_mutual_information(HALVES, np.where(np.arange(60) < 6, HALVES, -1)) == 0


def test_copies_in_one_block_do_not_narrow_the_interval():
    labels = np.where(np.arange(60) < 6, 1 - HALVES, HALVES)
    once = mutual_information_interval(HALVES, labels, np.arange(60), 0)
    copied = mutual_information_interval(
        *(np.tile(it, 5) for it in (HALVES, labels, np.arange(60))), 0
    )
    assert once[0] < adjusted_mutual_information(HALVES, labels) < once[1]
    assert copied == pytest.approx(once, abs=0.02)
    assert mutual_information_interval(HALVES, labels, 0 * HALVES, 0) is None
