"""The sentences about models and layers claim what the tests show, on made-up scores."""

from types import SimpleNamespace

import numpy as np
import pytest

from wordstrata.analysis.statistics.curves import Curve, Scores
from wordstrata.sections.compare.results import SEPARATION
from wordstrata.views.curve_wording import CurveWording
from wordstrata.views.curves import LayerComparison

CHANCE, PEAKED = [0.5, 0.5, 0.5], [0.5, 0.6, 0.9]


def scores(means, errors=0.002):
    """Return scores over 40 words, in which no two layers have correlated errors."""
    deviations = np.eye(len(means), 40).T * errors
    return Scores(np.array(means), deviations, 39, least_error=0.001)


def wording(*means, errors=None, **keys):
    curves = [
        Curve(name, len(own) - 1, tuple(range(len(own))), scores(own, (errors or {}).get(name, 0)))
        for name, own in zip("ABCDE", means, strict=False)
    ]
    models = [SimpleNamespace(step=None)] * len(curves)
    comparison = LayerComparison(SEPARATION, "separate senses", models, curves, **keys)
    return CurveWording(comparison, "Here")


@pytest.mark.parametrize(
    ("means", "keys", "claim"),
    [
        ([[0.8]], {}, "A separates senses better than chance"),
        ([[0.8] * 3], {}, "A separates senses better than chance, with no clearly best layer"),
        ([CHANCE], {}, "A does not separate senses appreciably better than chance"),
        ([CHANCE] * 2, {}, "neither model separates senses appreciably better than chance"),
        ([[0.5, 0.9, 0.7], [0.5, 0.8, 0.7]], {},
         "A separates senses better than B, peaking in layer 1"),
        ([[0.7], [0.8], [0.6]], {}, "B separates senses best of the 3 models"),
        ([[0.7], [0.8]], {"errors": {"B": 0.07}}, "A and B separate senses better than chance"),
        ([[0.5, 0.7, 0.9], [0.5, 0.5, 0.9]], {},
         "A and B separate senses better than chance, peaking in the last layer (2)"),
        ([[0.5, 0.9, 0.6], [0.89, 0.6, 0.6]], {},
         "A and B separate senses better than chance, with A peaking in layer 1 and B in layer 0"),
        ([[0.7], [0.8]], {"errors": {"B": 0.3}},
         "A separates senses better than chance; we cannot tell whether B beats chance"),
        ([[0.7], [0.8]], {"confounds": {"B": "genre"}},
         "A separates senses better than chance; B also beats chance, but genre could explain its "
         "score"),
        ([[0.7], [0.8]], {"confounds": {"A": "year", "B": "genre"}},
         "A and B separate senses better than chance, but year or genre could explain that"),
        ([[0.8], [0.7]], {"baselines": {"overlap": scores([0.85])}},
         "A separates senses better than B, but it does not clearly beat the baseline of overlap"),
        ([[0.8]] * 5, {}, "all 5 models separate senses better than chance"),
        ([[0.8]] * 4 + [[0.5]], {}, "4 of the 5 models separate senses better than chance"),
        ([[0.8], [0.8], [0.5], [0.5]], {},
         "A and B separate senses better than chance; this was not established for C and D"),
    ],
)  # fmt: skip
def test_the_first_sentence_ranks_models_only_if_the_tests_do(means, keys, claim):
    assert wording(*means, **keys).answer[0] == f"Here, {claim}."


def test_a_model_is_not_called_best_if_the_other_ones_best_layer_was_not_compared():
    assert "better than chance" in wording(PEAKED, [0.5, 0.5, 0.5, 0.89, 0.6]).answer[0]


@pytest.mark.parametrize(
    ("errors", "elsewhere"),
    [
        (0, "they do about equally well"),
        (0.03, "the difference is too uncertain to call"),
        (np.array([0, 0.03, 0]), "the difference is negligible or too uncertain to call"),
    ],
)
def test_a_difference_in_one_layer_comes_with_what_is_known_of_the_others(errors, elsewhere):
    text, verdict, size = wording(PEAKED, [0.5, 0.6, 0.7], errors={"B": errors}).standalone()[1]
    assert text == (
        "Here, B separates senses less well than A in the last layer (2); in the other 2 layers "
        f"{elsewhere}."
    )
    assert verdict == "supported" and "of B minus that of A is \N{MINUS SIGN}0.200" in size


def test_an_interval_above_chance_that_could_be_luck_is_shown_widened():
    first, second = wording([0.5, 0.5, 0.611], errors={"A": 0.05}).statistics
    assert "0.51 to 0.71" in first and "0.49 to 0.74, which includes chance" in second


def test_a_difference_between_two_models_at_chance_is_no_finding():
    worded = wording([0.51], [0.48])
    assert [verdict for _, verdict, _ in worded.standalone()] == ["absent"]
    *_, row = worded.findings("compare", None, "compare.html")
    assert row.verdict == "unclear"
    assert row.claim.endswith("but that may be luck, as A does not clearly beat chance")
