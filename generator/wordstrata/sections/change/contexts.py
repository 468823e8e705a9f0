"""Shortens a word's contexts, so that the model reads as much text in one period as in another.

A vector depends on the length of its context, so a period with longer sentences would otherwise
look like a change of meaning.
"""

from dataclasses import replace

import numpy as np

from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.core.records import Instance
from wordstrata.sources.spans import word_spans

_MOST_RATIO_OF_LENGTHS = 1.25
_FEWEST_WORDS = 4
"""The text on each side of the word is never cut to fewer words than this."""
_SLACK = 2
"""A side that is too long by at most this many words is left alone, to save encoding it again."""
_CLOSING_MARKS = ".!?。！？"


def equal_contexts(uses: list[Instance], periods: Integers) -> list[Instance]:
    """Return the uses with their contexts cut to match, if the periods clearly differ in length.

    `periods` has each use's period number. Each side of the word is matched by rank: a period's
    median context is cut to the shortest median of any period, its longest context to the shortest
    maximum, and so on.
    """
    sides = np.array(
        [
            [len(word_spans(side)) for side in (use.text[: use.start], use.text[use.end :])]
            for use in uses
        ]
    )
    means = np.bincount(periods, sides.sum(axis=1) + 1) / np.bincount(periods)
    if means.max() <= _MOST_RATIO_OF_LENGTHS * means.min():
        return uses
    limits = np.column_stack([_matched(lengths, periods) for lengths in sides.T])
    return [_cut(use, *limit) for use, limit in zip(uses, limits.tolist(), strict=True)]


def _matched(lengths: Integers, periods: Integers) -> Integers:
    """Return each use's limit in words: the shortest length of any period at the same rank."""
    groups = [lengths[periods == period] for period in range(periods.max() + 1)]
    ranks = np.zeros(len(lengths))
    for period, group in enumerate(groups):
        ranks[periods == period] = (group.argsort(kind="stable").argsort() + 0.5) / len(group)
    shortest = np.min([np.quantile(group, ranks) for group in groups], axis=0)
    limits: Integers = np.ceil(shortest).astype(np.intp).clip(min=_FEWEST_WORDS)
    return limits


def _cut(use: Instance, most_before: int, most_after: int) -> Instance:
    """Return a use with about `most_before` words before its word, and `most_after` after it."""
    before, after = use.text[: use.start], use.text[use.end :]
    if len(spans := word_spans(before)) > most_before + _SLACK:
        before = before[spans[-most_before][0] :]
    if len(spans := word_spans(after)) > most_after + _SLACK:
        # A model reads a text with no full stop differently, so the closing mark stays.
        kept, last = after[: spans[most_after - 1][1]].rstrip(",;:"), after.rstrip()[-1]
        after = kept + last * (last in _CLOSING_MARKS and kept[-1] not in _CLOSING_MARKS)
    text = before + use.target + after
    return replace(use, text=text, start=len(before), end=len(before + use.target))
