"""Derives two tags that every use of a word has in any corpus: its word form and its position.

Models often group uses by form ("cell" or "cells") or by their place in the sentence. So pages can
colour the uses by these tags, and tests treat them as possible confounds.
"""

from bisect import bisect_right

import numpy as np

from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.core.labels import FORM, POSITION
from wordstrata.core.records import LABEL_SEPARATOR, Instance, Word, most_frequent_first
from wordstrata.sources.spans import fold, word_spans

_POSITIONS = {
    1: "word 1",
    2: "word 2",
    3: "words 3–5",
    6: "words 6–10",
    11: "words 11–20",
    21: "word 21 or later",
}
"""The label for each range of positions in a sentence, by the first position of the range."""


def built_in_tags(word: Word) -> dict[str, list[str]]:
    """Return the labels of each use for the two tags: its form in lower case, and its position."""
    forms = [fold(spelling).replace(LABEL_SEPARATOR, ",") for spelling in spellings(word)]
    if not all(use.text for use in word.instances):
        # A site with no text still tells the forms apart, but does not spell them.
        ranks = {form: rank for rank, form in enumerate(most_frequent_first(forms), 1)}
        forms = [f"form {ranks[form]}" for form in forms]
    return {FORM: forms, POSITION: [_position(use.uncut) for use in word.instances]}


def spellings(word: Word) -> list[str]:
    """Return how each use is spelt in its sentence, capitals included.

    The spellings may come from text that the site withholds, so they must not be published.
    """
    targets = (word.name if use.lacks_text else use.uncut.target for use in word.instances)
    return [" ".join(target.split()) for target in targets]


def form_numbers(word: Word, with_openings: bool = False) -> Integers:
    """Return (uses,) numbers that are equal for uses with the same spelling, ignoring case.

    With `with_openings`, uses that begin their text get different numbers from the other uses.
    """
    forms = np.unique([fold(spelling) for spelling in spellings(word)], return_inverse=True)[1]
    if not with_openings:
        return forms
    opens = [not word_spans(use.uncut.text[: use.uncut.start]) for use in word.instances]
    return np.unique(2 * forms + opens, return_inverse=True)[1]


def _position(use: Instance) -> str:
    """Return the label for a use's position in its sentence, such as "words 3–5"."""
    number = len(word_spans(use.text[: use.start])) + 1
    return list(_POSITIONS.values())[bisect_right(list(_POSITIONS), number) - 1]
