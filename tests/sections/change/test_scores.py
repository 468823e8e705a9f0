from itertools import combinations, product

import numpy as np
import pytest
from made_up_change import make_word
from scipy.stats import fisher_exact
from scipy.stats.contingency import association, crosstab

from wordstrata.analysis.senses.space import sense_space
from wordstrata.analysis.statistics.overlap import chance_of_overlap
from wordstrata.sections.change.analysis.scores import PeriodDesign, compare_periods


def points_of(word):
    return sense_space(list(word.vectors.swapaxes(0, 1)), [])


def compared(word):
    design = PeriodDesign(word.periods, word.forms, word.documents)
    return compare_periods(points_of(word), design, word.forms, 999, 0)


def test_the_score_is_that_of_a_loop_over_pairs():
    word = make_word(0, (8, 12), second_sense=(0, 0.5), per_document=2)
    points, distances = points_of(word), {0: [], 1: [], 2: []}
    for a, b in combinations(range(20), 2):
        if word.documents[a] != word.documents[b]:
            distances[word.periods[a] + word.periods[b]].append(1 - points[a] @ points[b])
    spread = (np.mean(distances[0]) + np.mean(distances[2])) / 2
    shift, found = np.mean(distances[1]) - spread, compared(word)
    assert (found.spread, found.shift) == pytest.approx((spread, shift))
    assert found.low < found.score == pytest.approx(spread + 3 * shift) and found.score < found.high


def test_p_is_that_of_every_way_to_divide_the_documents():
    word = make_word(3, (8, 8), second_sense=(0.25, 0.5), per_document=2)
    names, points = np.unique(word.documents), points_of(word)
    distances, apart = 1 - points @ points.T, word.documents[:, None] != word.documents

    def shift(first):
        means = [
            distances[np.outer(a, b) & apart].mean() for a, b in product((first, ~first), repeat=2)
        ]
        return means[1] - (means[0] + means[3]) / 2

    every = [shift(np.isin(word.documents, some)) for some in combinations(names, 4)]
    exact = np.mean(np.array(every) >= shift(word.periods == 0) - 1e-12)
    assert (compared(word).p, compared(word).least_p) == (
        pytest.approx(exact, abs=0.05),
        pytest.approx(2 / 70),
    )


@pytest.mark.parametrize(
    "kind",
    [
        {"sizes": (10, 10)},
        {"sizes": (8, 60), "second_sense": (0.5, 0.5)},
        {"sizes": (30, 30), "per_document": 5},
        {"sizes": (30, 30), "second_form": (0.2, 0.8)},
        {"sizes": (36, 36), "second_form": (0.2, 0.8), "per_document": 3},
        {"sizes": (15, 15, 15), "second_sense": (0, 0, 0), "second_form": (0, 0, 0)},
    ],
    ids=str,
)
def test_an_unchanged_word_seldom_passes_and_has_no_shift(kind):
    found = [compared(make_word(seed, **kind)) for seed in range(100)]
    assert np.mean([it.p < 0.05 for it in found]) <= 0.1
    assert np.mean([it.shift for it in found]) < 0.003


def test_the_interval_holds_the_score_of_a_large_sample():
    word = make_word(0, (600, 600), second_sense=(0.1, 0.6))
    points, random, held = points_of(word), np.random.default_rng(0), []
    truth = compare_periods(
        points, PeriodDesign(word.periods, word.forms, word.documents), word.forms, 1, 0
    ).score
    for rows in (random.permutation(1200)[:60] for _ in range(60)):
        design = PeriodDesign(word.periods[rows], word.forms[rows], word.documents[rows])
        found = compare_periods(points[rows], design, design.forms, 1, 0)
        held.append(found.low <= truth <= found.high)
    assert np.mean(held) >= 0.85


def mean_score(**kind):
    return np.mean([compared(make_word(seed, **kind)).score for seed in range(12)])


def test_only_a_change_of_sense_raises_the_score_much():
    same = mean_score()
    gain = mean_score(second_sense=(0, 0.5)) - same
    assert gain > 0.2
    assert mean_score(sizes=(6, 150)) - same < 0.05 * gain
    assert mean_score(second_form=(0.1, 0.9)) - same < 0.05 * gain
    assert mean_score(second_sense=(0.5, 0.5)) - same < 0.6 * gain


def test_forms_are_reported_apart_and_hide_no_change():
    word = make_word(0, second_sense=(0, 0.5), second_form=(0.2, 0.8))
    found = compared(word)
    assert found.p == found.form_p == 0.001
    assert found.form_shift == pytest.approx(association(crosstab(word.periods, word.forms).count))
    assert np.isnan(compared(make_word(0, second_form=(0, 1))).score)


def test_the_chance_of_an_overlap_is_fishers():
    expected = fisher_exact([[7, 13], [2, 28]], "greater")[1]
    assert chance_of_overlap(7, 20, 9, 50) == pytest.approx(expected)
