"""Labels from examples, names that spread over groups, and the intervals of shares."""

import numpy as np
import pytest
from scipy.stats import binomtest
from sklearn.metrics.pairwise import cosine_similarity

from wordstrata.analysis.nearest import unit
from wordstrata.analysis.senses.examples import NearestExamples
from wordstrata.analysis.senses.naming import spread_names
from wordstrata.analysis.statistics.shares import share_with_interval


def clouds(labels, seed=0, noise=1.0):
    """Unit points around one direction for each label. All seeds have the same directions."""
    centres = np.random.default_rng(99).normal(size=(4, 60))
    return unit(
        centres[labels] + noise * np.random.default_rng(seed).normal(size=(len(labels), 60))
    )


def anything(uses, labels):
    return np.ones((uses, labels), bool)


@pytest.mark.parametrize("seed", range(3))
def test_a_use_gets_the_label_of_the_nearest_mean_and_example_together(seed):
    labels = np.arange(15) % 3
    examples, uses = clouds(labels, seed, 4), clouds(np.arange(60) % 3, seed + 9, 4)
    scores = [
        cosine_similarity(uses, own.mean(axis=0)[None])[:, 0] + cosine_similarity(uses, own).max(1)
        for own in (examples[labels == label] for label in range(3))
    ]
    guesses = NearestExamples(examples, labels, np.full(3, 5)).guess(uses, anything(60, 3))
    assert guesses.labels.tolist() == np.argmax(scores, axis=0).tolist()
    assert ((guesses.confidence >= 1 / 3) & (guesses.confidence <= 1)).all()


def test_leaving_out_a_document_is_the_same_as_learning_without_it():
    labels, documents = np.arange(24) % 3, np.arange(24) // 5
    points = clouds(labels, noise=4)
    held = NearestExamples(points, labels, np.full(3, 8)).held_out(documents, anything(24, 3))
    for document in range(5):
        rest = documents != document
        alone = NearestExamples(points[rest], labels[rest], np.bincount(labels[rest]))
        expected = alone.guess(points[~rest], anything((~rest).sum(), 3))
        assert held.labels[~rest].tolist() == expected.labels.tolist()
        assert held.confidence[~rest] == pytest.approx(expected.confidence)


def test_a_sense_with_no_examples_gets_the_nearest_label_and_is_marked():
    labels = np.arange(10) % 2
    known = NearestExamples(clouds(labels), labels, np.full(2, 5))
    senses = np.arange(90) % 3
    guesses = known.guess(clouds(senses, 1), anything(90, 2))
    assert set(guesses.labels) == {0, 1}
    assert guesses.is_unlike[senses == 2].all() and guesses.is_unlike[senses < 2].mean() < 0.1
    (label, fit), (_, poor) = (known.match(clouds(np.full(30, it), 2)) for it in (1, 2))
    assert label == 1 and fit > 0.9 and poor < 0.5


def test_strays_of_a_named_group_do_not_name_another_group_but_a_chosen_example_does():
    groups = np.arange(80) % 2
    points, named = clouds(groups), clouds(np.array([0] * 40 + [1] * 3), 1)
    outside, names = np.full(43, -1), np.zeros(43, int)
    spread = spread_names(points, groups, named, outside, names, np.zeros(43, bool))
    assert spread.tolist() == [0, -1] * 40
    spread = spread_names(points, groups, named, outside, names, np.arange(43) == 42)
    assert spread.tolist() == [0, 0] * 40


def test_a_group_with_two_names_is_divided_between_them():
    senses = np.arange(40) % 2
    points, rows = clouds(senses, noise=0.5), np.arange(4)
    spread = spread_names(points, 0 * senses, points[rows], rows, senses[rows], np.ones(4, bool))
    assert spread.tolist() == senses.tolist()


def test_the_interval_of_independent_uses_is_wilsons():
    wilson = binomtest(120, 400).proportion_ci(method="wilson")
    found = share_with_interval(np.arange(400) < 120, np.arange(400), np.ones(400))
    assert found == pytest.approx((0.3, wilson.low, wilson.high), abs=5e-4)


def test_the_interval_covers_the_share_where_documents_keep_to_one_sense():
    random, documents, covered = np.random.default_rng(0), np.arange(300) // 10, []
    for _ in range(400):
        members = random.random(300) < random.beta(0.3, 0.7, size=30)[documents]
        _, low, high = share_with_interval(members, documents, np.ones(300))
        covered.append(low <= 0.3 <= high)
    assert 0.92 <= np.mean(covered) <= 0.99
