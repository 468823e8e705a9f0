"""The sentences in which the radar section states its results, as plain text."""

from wordstrata.analysis.statistics.guessing import GuessAccuracy
from wordstrata.sections.radar.analysis.pair_verdict import PairVerdict
from wordstrata.site.rendering import counted, decimal


def pair_sentences(verdict: PairVerdict, place: str, pairs: int, smoothing: int) -> list[str]:
    """Say whether similar shapes mean similar meanings, and then whether they mean similar vectors.

    `place` names a layer and a model, and `pairs` counts the word pairs. The first sentence stands
    alone. templates/sections/radar/verdict.js composes the same sentences for other views.
    """
    if verdict.spearman is None:
        vectors = "there are too few word pairs to tell whether similar shapes mean similar vectors"
    else:
        rounded = round(verdict.spearman, 2)
        strength = "good" if rounded >= 0.9 else "only rough" if rounded >= 0.6 else "weak"
        vectors = (
            f"similar shapes are {strength} evidence of similar vectors"
            if verdict.keeps_ranking
            else "we cannot tell whether similar shapes mean similar vectors"
        )
        vectors += f" (rank correlation {decimal(rounded)} over {pairs:,} word pairs)"
    start = f"In {place}, with a smoothing width of {smoothing},"
    if verdict.separation is None:
        return [f"{start} {vectors}."]
    if not verdict.tells_meaning:
        meaning = "we cannot tell whether words that are close in meaning have similar radar shapes"
    elif verdict.separation < 0.7:
        meaning = "similar radar shapes say little about meaning"
    else:
        meaning = "words that are close in meaning tend to have similar radar shapes"
    return [
        f"{start} {meaning}.",
        f"Two words with close meanings look more alike than two with distant meanings "
        f"{verdict.separation:.0%} of the time, where chance would give 50%.",
        f"{vectors[0].upper()}{vectors[1:]}.",
    ]


def guess_sentences(guess: GuessAccuracy, layer: int, word: str, tag: str) -> list[str]:
    """Say whether the shapes of a word's uses differ by label in one layer, and give the numbers.

    `tag` says what the labels are, such as "sense".
    """
    shapes = f"the shapes of “{word}”"
    answer = (
        f"{shapes} differ by {tag}"
        if guess.leads
        else f"we cannot tell whether {shapes} reveal its {tag} better than a simple baseline does"
    )
    baseline = (
        f"guessing from {guess.rival} alone"
        if guess.rival
        else f"always guessing the most frequent {tag}"
    )
    return [
        f"In layer {layer}, {answer}.",
        f"Guessing a use's {tag} from the most similar average shape is right for "
        f"{guess.share:.0%} of {counted(guess.uses, 'use')}, while {baseline} is right for "
        f"{guess.rival_share:.0%}.",
    ]


def scale_caption(smoothing: int, standardise: bool) -> str:
    """Return the part of a figure's caption that explains how to read a radar chart."""
    values = "standardised values" if standardise else "values"
    return (
        f"Each direction is one dimension, and the dark ring is zero. The {values} are smoothed "
        f"with a width of {smoothing}."
    )
