"""The measures of the compare section against brute force and against SciPy."""

from itertools import combinations, permutations

import numpy as np
import pytest
from scipy.stats import sem, skew, ttest_1samp, ttest_rel
from sklearn.metrics import roc_auc_score

from wordstrata.analysis.statistics.curves import (
    Curve,
    Scores,
    matched_layers,
    paired_differences,
)
from wordstrata.analysis.statistics.dimensions import LayerScale
from wordstrata.sections.compare.analysis import alignment
from wordstrata.sections.compare.analysis.separation import PairDesign, separations


def brute_force(similarity, labels, forms, documents, kept):
    areas = []
    for own, other in permutations(set(labels), 2):
        parts, weights = [], []
        for form in set(forms):
            rows = [row for row in kept if forms[row] == form]
            pairs = [it for it in combinations(rows, 2) if documents[it[0]] != documents[it[1]]]
            same = [similarity[it] for it in pairs if set(labels[[*it]]) == {own}]
            mixed = [similarity[it] for it in pairs if set(labels[[*it]]) == {own, other}]
            if same and mixed:
                parts.append(roc_auc_score([1] * len(same) + [0] * len(mixed), same + mixed))
                weights.append(len(same) * len(mixed))
        areas.append(np.average(parts, weights=weights))
    return np.mean(areas)


@pytest.mark.parametrize("seed", range(3))
def test_separation_is_the_mean_area_under_the_curve_with_and_without_a_fold(seed):
    random = np.random.default_rng(seed)
    labels, forms, documents = (random.integers(count, size=40) for count in (3, 2, 15))
    points = random.normal(size=(40, 3)) + labels[:, None]
    similarity = (points @ points.T).round(0)  # With many ties.
    found = separations(PairDesign(labels, forms, [documents], documents), [similarity])[:, 0]
    for fold in (-1, 0, 7):
        right = brute_force(similarity, labels, forms, documents, np.flatnonzero(documents != fold))
        assert found[1 + fold] == pytest.approx(right)


def unbiased_hsic(first, second):
    """Equation 5 of Song and others 2012."""
    n = len(first)
    k, m = (it @ it.T * (1 - np.eye(n)) for it in (first, second))
    middle = k.sum() * m.sum() / (n - 1) / (n - 2)
    return (np.trace(k @ m) + middle - 2 * (k @ m).sum() / (n - 2)) / (n * (n - 3))


def cka(first, second):
    grams = (alignment.unbiased_gram(alignment.centred(it)) for it in (first, second))
    return alignment.alignment(*grams)


def test_cka_is_the_ratio_of_unbiased_estimates_and_ignores_rotation_scale_and_offset():
    random = np.random.default_rng(0)
    first = random.normal(size=(30, 200))
    second = first[:, :90] + random.normal(size=(30, 90))
    scale = np.sqrt(unbiased_hsic(first, first) * unbiased_hsic(second, second))
    assert cka(first, second) == pytest.approx(unbiased_hsic(first, second) / scale, abs=1e-5)
    turned = 1000 + 7 * first @ np.linalg.qr(random.normal(size=(200, 200)))[0]
    assert cka(first, turned) == pytest.approx(1, abs=1e-5)
    assert abs(cka(first, random.normal(size=(30, 200)))) < 0.15
    assert np.isnan(cka(first, np.ones((30, 5))))


def test_the_use_that_was_moved_has_the_largest_share_of_the_misalignment():
    before = np.random.default_rng(0).normal(size=(20, 8)) + 4 * (np.arange(20) % 2)[:, None]
    after = before.copy()
    after[3] -= 4
    grams = [alignment.unbiased_gram(alignment.centred(it)) for it in (before, after)]
    assert alignment.moves(*grams).argmax() == 3
    assert alignment.moves(*grams).sum() == pytest.approx(1 - alignment.alignment(*grams), abs=1e-5)


def test_intervals_are_students_and_differences_are_paired_and_corrected():
    first, second = np.random.default_rng(0).normal(size=(2, 9, 3))
    curves = [Curve("", 2, (0, 1, 2), Scores.of_mean(rows)) for rows in (first, second)]
    low, _ = ttest_1samp(first, 0).confidence_interval()
    for_skew = 2.116 * skew(first, bias=False) ** 2 / 9 * sem(first)
    assert curves[0].scores.values - curves[0].scores.margins() == pytest.approx(
        low - for_skew, rel=1e-4
    )
    low, high = ttest_rel(second, first).confidence_interval(1 - 0.05 / 3)
    gaps = paired_differences(curves)[1, 0]
    assert np.array([(gap.low, gap.high) for gap in gaps]) == pytest.approx(np.c_[low, high])


def test_the_jackknife_of_a_mean_is_students_interval():
    rows = np.random.default_rng(0).normal(size=(7, 2))
    without = np.array([np.delete(rows, at, axis=0).mean(axis=0) for at in range(7)])
    found = Scores.of_jackknife(rows.mean(axis=0), without, np.ones(7, bool))
    low, high = ttest_1samp(rows, 0).confidence_interval()
    assert found.margins() == pytest.approx((high - low) / 2)


def test_intervals_hold_more_often_than_students_when_a_few_words_score_far_higher():
    strengths = (0.3 * np.random.default_rng(0).lognormal(0, 1, (10, 4000))) ** 2
    rows = strengths / (1 + strengths)
    scores = Scores.of_mean(rows)
    holds = np.mean(np.abs(scores.values - rows.mean()) < scores.margins())
    assert np.mean(ttest_1samp(rows, rows.mean()).pvalue > 0.05) + 0.015 < holds < 0.96


def test_layers_are_matched_by_relative_depth():
    assert matched_layers(range(4), 3, range(7), 6) == [(0, 0), (1, 2), (2, 4), (3, 6)]
    assert matched_layers([0], 0, range(7), 6) == [(0, 6)]
    assert matched_layers([2, 5], 6, [2, 5], 6) == [(0, 0), (1, 1)]
    assert matched_layers([6], 12, [6], 6) == []


def test_a_scale_from_parts_is_that_of_all_uses_and_ignores_a_constant_dimension():
    vectors = np.random.default_rng(0).normal(50, 2, size=(30, 2, 4)).astype(np.float32)
    vectors[:, 1, 0] = 3.3
    scales = LayerScale.of_layers((part, np.ones(10)) for part in np.split(vectors, 3))
    assert scales[0].mean == pytest.approx(vectors[:, 0].mean(axis=0))
    assert scales[0].spread == pytest.approx(vectors[:, 0].std(axis=0), rel=1e-5)
    assert not scales[1].directions(vectors[:, 1])[:, 0].any()
