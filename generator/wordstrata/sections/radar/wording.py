"""The sentences in which the radar section states its results, as plain text."""

from collections.abc import Mapping

from wordstrata.analysis.statistics.guessing import GuessAccuracy
from wordstrata.sections.radar.analysis.pair_verdict import PairVerdict
from wordstrata.site.rendering import counted, decimal, listed


def pair_sentences(verdict: PairVerdict, place: str, pairs: int, smoothing: int) -> list[str]:
    """Say whether similar shapes mean similar meanings, and then whether they mean similar vectors.

    `place` names a layer and a model, and `pairs` counts the word pairs. The first sentence stands
    alone. templates/sections/radar/verdict.js composes the same sentences for other views.
    """
    if verdict.spearman is None:
        vectors = "there are too few word pairs to tell whether similar shapes mean similar vectors"
    else:
        rounded = round(verdict.spearman, 2)
        strength = "good" if rounded >= 0.9 else "fair" if rounded >= 0.6 else "poor"
        vectors = (
            f"the shapes are a {strength} guide to how similar the unsmoothed vectors are"
            if verdict.keeps_ranking
            else "we cannot tell whether similar shapes mean similar vectors"
        )
        vectors += f" (rank correlation {decimal(rounded)} over {pairs:,} word pairs)"
    if verdict.separation is None:
        return [
            f"In the radar charts of {place}, {vectors}.",
            f"The smoothing width is {smoothing}.",
        ]
    if not verdict.tells_meaning:
        meaning = "we cannot tell whether words that are close in meaning have similar shapes"
    elif verdict.separation < 0.7:
        meaning = "similar shapes are only a weak sign of similar meanings"
    else:
        meaning = "words that are close in meaning tend to have similar shapes"
    return [
        f"In the radar charts of {place}, {meaning}.",
        f"With a smoothing width of {smoothing}, two words with close meanings look more alike "
        f"than two with distant meanings {verdict.separation:.0%} of the time, where chance would "
        "give 50%.",
        f"{vectors[0].upper()}{vectors[1:]}.",
    ]


def sentence_of_models(headlines: Mapping[str, str]) -> str:
    """Join the first of each model's `pair_sentences` into one sentence, given them by `place`."""
    places_of: dict[str, list[str]] = {}
    for place, headline in headlines.items():
        claim = headline.removeprefix(f"In the radar charts of {place}, ").removesuffix(".")
        places_of.setdefault(claim, []).append(place)
    parts = (f"{listed(places)}, {claim}" for claim, places in places_of.items())
    return f"In the radar charts of {'; in those of '.join(parts)}."


def guess_clause(guess: GuessAccuracy, shapes: str, tag: str, baseline: str) -> str:
    """Say whether `shapes` reveal the labels, which `tag` names, better than `baseline` does."""
    if guess.leads:
        return f"{shapes} differ by {tag}"
    if guess.share <= guess.rival_share:
        return f"{shapes} predicted the {tag} no better than {baseline}"
    # The test that failed may be the one against another baseline than the best.
    return f"we cannot tell whether {shapes} predict the {tag} better than a simple baseline"


def guess_sentences(guess: GuessAccuracy, layer: int, word: str, tag: str) -> list[str]:
    """Say whether the shapes of a word's uses differ by label in one layer, and give the numbers.

    `tag` says what the labels are, such as "sense".
    """
    baseline = (
        f"guessing from {guess.rival} alone"
        if guess.rival
        else f"always guessing the most frequent {tag}"
    )
    answer = guess_clause(guess, f"the radar shapes of “{word}”", tag, baseline)
    return [
        f"In layer {layer}, {answer}.",
        f"Matching a use to the most similar average shape was right for {guess.share:.0%} of the "
        f"{counted(guess.uses, 'use')} tested, and {baseline} for {guess.rival_share:.0%}.",
    ]


def scale_caption(smoothing: int, standardise: bool) -> str:
    """Return the part of a figure's caption that explains how to read a radar chart."""
    values = "standardised values" if standardise else "values"
    return (
        f"Each direction is one dimension, and the dark ring is zero. The {values} are smoothed "
        f"with a width of {smoothing}."
    )
