"""Cutting a word's contexts, so that the model reads as much text in one period as in another."""

from dataclasses import replace

import numpy as np

from wordstrata.analysis.statistics.label_codes import Numbers
from wordstrata.core.records import Instance
from wordstrata.sources.spans import word_spans

_MOST_RATIO_OF_LENGTHS = 1.25
_FEWEST_WORDS = 4
"""A side of a context is never cut to fewer words."""
_SLACK = 2
"""It is not worth encoding a text again to lose this many words."""
_CLOSING_MARKS = ".!?。！？"


def equal_contexts(uses: list[Instance], periods: Numbers) -> list[Instance]:
    """Cut the longer periods' contexts, if the periods clearly differ in length.

    Each side of the word is matched by rank. A period's median context is cut to the shortest
    median of any period, its longest to the shortest maximum, and so on.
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


def _matched(lengths: Numbers, periods: Numbers) -> Numbers:
    groups = [lengths[periods == period] for period in range(periods.max() + 1)]
    ranks = np.zeros(len(lengths))
    for period, group in enumerate(groups):
        ranks[periods == period] = (group.argsort(kind="stable").argsort() + 0.5) / len(group)
    shortest = np.min([np.quantile(group, ranks) for group in groups], axis=0)
    limits: Numbers = np.ceil(shortest).astype(np.intp).clip(min=_FEWEST_WORDS)
    return limits


def _cut(use: Instance, most_before: int, most_after: int) -> Instance:
    before, after = use.text[: use.start], use.text[use.end :]
    if len(spans := word_spans(before)) > most_before + _SLACK:
        before = before[spans[-most_before][0] :]
    if len(spans := word_spans(after)) > most_after + _SLACK:
        # A model reads a text with no full stop differently, so the closing mark stays.
        kept, last = after[: spans[most_after - 1][1]].rstrip(",;:"), after.rstrip()[-1]
        after = kept + last * (last in _CLOSING_MARKS and kept[-1] not in _CLOSING_MARKS)
    text = before + use.target + after
    return replace(use, text=text, start=len(before), end=len(before + use.target))
