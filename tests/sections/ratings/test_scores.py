"""Scores against SciPy and scikit-learn, and verdicts on made-up similarities."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import spearmanr
from sklearn.metrics import roc_auc_score

from wordstrata.analysis.statistics.rating_scores import RatingScorer
from wordstrata.core.records import Instance
from wordstrata.sections.ratings.design import RatingsDesign
from wordstrata.sections.ratings.results import CEILING, RatingsResults
from wordstrata.sources.pairs.records import RatedPair, RatedPairs
from wordstrata.views.curve_wording import CurveWording

WORDS, OF_A_WORD = 30, 10
SIZE = WORDS * OF_A_WORD


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("values", [2, 5])
def test_scores_with_ties_and_without_some_pairs_are_those_of_the_libraries(seed, values):
    random = np.random.default_rng(seed)
    ratings, similarities = random.integers(values, size=60), random.integers(9, size=60) / 9
    is_kept = random.random((4, 60)) < 0.8
    score = roc_auc_score if values == 2 else lambda *both: spearmanr(*both)[0]
    expected = [score(ratings[kept], similarities[kept]) for kept in is_kept]
    assert RatingScorer(ratings, is_kept, values == 2)(similarities) == pytest.approx(expected)


def results_of(ratings, similarities, forms=None, each=None, same=None):
    def use(row, side, form):
        return Instance(f"{row}{side}", f"{form} w{row}{side}", 0, len(form), {})

    pairs = [
        RatedPair(
            f"word{row // OF_A_WORD}",
            use(row, "a", "cell"),
            use(row, "b", "cell" if forms is None or forms[row] else "cells"),
            float(rating),
            {} if each is None else dict(enumerate(each[row])),
            None if same is None else bool(same[row]),
        )
        for row, rating in enumerate(ratings)
    ]
    model = SimpleNamespace(label="model", depth=1, step=None)
    return RatingsResults(
        RatingsDesign(RatedPairs(pairs, []), 0), [model], [{1: np.asarray(similarities)}]
    )


def verdict(results):
    return results.comparison.verdict_on(results.comparison.curves[0])


def test_words_that_differ_in_both_ratings_and_similarities_are_no_evidence():
    claims = 0
    for seed in range(40):
        random = np.random.default_rng(seed)
        by_word = random.normal(size=(2, WORDS)).repeat(OF_A_WORD, axis=1)
        claims += verdict(results_of(*by_word + 0.1 * random.normal(size=(2, SIZE)))) == "supported"
    assert claims <= 3


def test_ratings_that_a_model_follows_only_through_the_form_are_confounded():
    random = np.random.default_rng(0)
    forms, noise = random.random(SIZE) < 0.5, random.normal(size=(2, SIZE))
    found = results_of(*3 * forms + noise, forms)
    assert verdict(found) == "confounded"
    assert CurveWording(found.comparison, "Here").answer == [
        "Here, model predicts ratings of similarity in word meaning better than chance, but word "
        "form could explain that."
    ]
    assert (
        verdict(results_of(3 * forms + noise[0], 3 * forms + noise.sum(axis=0), forms))
        == "supported"
    )


def test_a_model_that_only_tells_senses_apart_has_nothing_within_them():
    random = np.random.default_rng(0)
    same, (ratings, similarities) = random.random(SIZE) < 0.4, random.normal(size=(2, SIZE))
    found = results_of(ratings + 4 * same, similarities + 4 * same, same=same)
    assert found.sense_alone.values[0] == pytest.approx(spearmanr(same, ratings + 4 * same)[0])
    for value, (count, scores) in found.within_senses.items():
        rows = same == value
        assert count == rows.sum() and abs(scores.values[0]) < scores.margins()[0]
        assert scores.values[0] == pytest.approx(spearmanr(ratings[rows], similarities[rows])[0])
    assert verdict(found) == "supported" and len(found.within_senses) == 2


def test_each_annotator_is_set_against_the_mean_of_the_others():
    random = np.random.default_rng(0)
    each = random.normal(size=(SIZE, 1)) + random.normal(size=(SIZE, 3))
    others = np.column_stack([np.delete(each, at, axis=1).mean(axis=1) for at in range(3)])
    found = results_of(each.mean(axis=1), random.normal(size=SIZE), each=each).comparison
    assert found.ceilings[CEILING].values[0] == pytest.approx(
        spearmanr(each.ravel(), others.ravel())[0]
    )


def test_the_pairs_that_disagree_most_come_first():
    ratings = np.arange(SIZE)
    similarities = ratings.astype(float)
    similarities[[3, 290]] = 500, -1
    found = results_of(ratings, similarities)
    assert [found.disagreements(0, is_closer, 1) for is_closer in (True, False)] == [[3], [290]]


def test_pairs_on_which_two_annotators_split_count_against_their_agreement():
    answers = np.random.default_rng(0).integers(2, size=(SIZE, 2))
    pairs = results_of(answers.mean(axis=1), answers[:, 0], each=answers).design.pairs
    agreed, split = ([it for it in pairs if (it.rating == 0.5) == part] for part in (False, True))
    assert RatingsDesign(RatedPairs(agreed, [], split), 0).ceiling[0].values[0] == pytest.approx(
        0.5, abs=0.08
    )


def test_two_pairs_with_another_rating_are_little_evidence():
    ratings = ~np.isin(range(60), [5, 35])
    verdicts = [
        verdict(results_of(ratings, np.random.default_rng(seed).random(60))) for seed in range(60)
    ]
    assert verdicts.count("supported") <= 4
