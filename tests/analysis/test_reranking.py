import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from wordstrata.analysis.reranking import Suspect, learnt_scores, learnt_shifts, sketch_of


def random_suspects(count, seed=0):
    random = np.random.default_rng(seed)
    scores = np.sort(random.normal(2, 2, count))[::-1]
    return [
        Suspect(*(f"{kind}{random.integers(4)}" for kind in "wls"), score, sketch_of(point))
        for score, point in zip(scores.tolist(), random.normal(size=(count, 16)), strict=True)
    ]


def test_the_fit_is_scikit_learns_on_the_documented_traits():
    suspects = random_suspects(80)
    errors = [float(it.label == "l1" or it.word == "w2") for it in suspects[:50]]

    def indicators(*fields):
        keys = [" ".join(getattr(it, name) for name in fields) for it in suspects]
        return np.array(keys)[:, None] == np.unique(keys)

    vectors = np.array([[int(digit, 16) - 7.5 for digit in it.sketch] for it in suspects])
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    blocks = [
        (0.1, indicators("label")),
        (0.1, indicators("suggested")),
        (0.3, indicators("label", "suggested")),
        (0.3, indicators("word", "label")),
        (0.5, vectors),
        *((2, vectors * has[:, None]) for has in indicators("label").T),
    ]
    features = np.hstack([variance**0.5 * block for variance, block in blocks])
    peer = LogisticRegression(fit_intercept=False, tol=1e-9).fit(features[:50], errors)
    shifts = learnt_shifts(suspects, np.zeros(80), errors)
    assert shifts == pytest.approx(peer.decision_function(features), abs=1e-4)


@pytest.mark.parametrize(("has_family", "least", "most"), [(True, 1.5, 9), (False, 0.85, 1.15)])
def test_a_family_of_errors_is_found_sooner_and_noise_gains_nothing(has_family, least, most):
    fixed = learnt = 0
    for seed in range(8):
        suspects, random = random_suspects(400, seed), np.random.default_rng(seed + 100)
        chances = [(0.7 if it.label == "l1" else 0.1) if has_family else 0.3 for it in suspects]
        wrong = random.random(400) < chances
        scores = learnt_scores(suspects, list(zip(suspects[:60], wrong[:60], strict=True)))
        fixed += wrong[60:160].sum()
        learnt += wrong[60:][np.argsort(-scores[60:])[:100]].sum()
    assert least < learnt / fixed < most


def test_without_answers_the_scores_stay():
    suspects = random_suspects(20)
    assert learnt_scores(suspects, []).tolist() == [it.score for it in suspects]
