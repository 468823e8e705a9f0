"""The radar section's sentences stay true in every branch."""

import pytest

from wordstrata.analysis.statistics.guessing import GuessAccuracy
from wordstrata.sections.radar.analysis.pair_verdict import PairVerdict
from wordstrata.sections.radar.wording import guess_sentences, pair_sentences, sentence_of_models


@pytest.mark.parametrize(
    ("share", "baseline", "leads", "claim"),
    [
        (0.57, "form", False, "{} predicted the sense no better than guessing from form alone"),
        (0.67, "", False, "{} predicted the sense no better than always guessing the most"),
        (0.7, "form", False, "we cannot tell whether {} predict the sense better than a simple"),
        (0.9, "form", True, "{} differ by sense."),
    ],
)
def test_shapes_that_lose_to_a_baseline_are_said_to(share, baseline, leads, claim):
    guess = GuessAccuracy(8, 304, share, baseline, 0.67, leads)
    answer, numbers = guess_sentences(guess, 5, "state", "sense")
    assert answer.startswith("In layer 5, " + claim.format("the radar shapes of “state”"))
    assert f"{share:.0%} of the 304 uses tested" in numbers and numbers.endswith("for 67%.")


def test_the_overview_gives_each_model_its_own_verdict_in_one_sentence():
    headlines = {
        place: pair_sentences(PairVerdict(0.8, True, separation, True), place, 80, 32)[0]
        for place, separation in {"a": 0.65, "b": 0.9, "c": 0.67}.items()
    }
    assert sentence_of_models(headlines) == (
        "In the radar charts of a and c, similar shapes are only a weak sign of similar meanings; "
        "in those of b, words that are close in meaning tend to have similar shapes."
    )
    assert sentence_of_models({"b": headlines["b"]}) == headlines["b"]
