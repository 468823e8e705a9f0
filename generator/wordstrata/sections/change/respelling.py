"""Rewrites older spellings and capitals, so that they are not taken for a change of meaning.

The shift compares only uses with the same word form. Where a word's spelling has changed, too few
such uses would be left, so the older uses are given the last period's spelling and encoded again.
"""

from collections import Counter
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.core.records import Instance, Word
from wordstrata.sources.spans import fold

_FEWEST_OF_A_FORM, _LEAST_SHARE_OF_A_FORM = 2, 0.05
_MOST_LEFT_OUT = 0.25
_MOST_CHANGE_OF_CAPITALS = 0.5


def differ_in_case(word: Word, rows: Integers, periods: Integers) -> bool:
    """Whether some periods, unlike others, are written all in capitals or all in lower case.

    `rows` are the compared uses of `word`, and `periods` has the period number of each.
    """
    texts = [word.instances[row].uncut.text for row in rows]
    kinds = (list(map(str.isupper, texts)), list(map(str.islower, texts)))
    return any(_differs(np.array(kind), periods) for kind in kinds)


def _differs(is_so: NDArray[np.bool_], periods: Integers) -> bool:
    """Whether the share of uses for which `is_so` holds differs widely between periods."""
    shares = np.bincount(periods, is_so) / np.bincount(periods)
    return bool(np.ptp(shares) > _MOST_CHANGE_OF_CAPITALS)


def respelt(word: Word, rows: Integers, periods: Integers) -> list[Instance]:
    """Return the uses at `rows`, rewritten where the periods differ in spelling or in capitals.

    If much of any period has word forms that the last period lacks, each such use gets the most
    similar of the last period's forms.
    """
    forms = [fold(word.instances[row].uncut.target) for row in rows]
    by_period = [
        Counter(form for form, period in zip(forms, periods, strict=True) if period == at)
        for at in range(periods.max() + 1)
    ]
    last = by_period[-1]
    fewest = max(_FEWEST_OF_A_FORM, _LEAST_SHARE_OF_A_FORM * last.total())
    current = [form for form, count in last.most_common() if count >= fewest]
    kept = (sum(counts[form] for form in current) / counts.total() for counts in by_period)
    capitals = np.array([word.instances[row].uncut.target[:1].isupper() for row in rows])
    uses = [word.instances[row].uncut for row in rows]
    if current and min(kept) < 1 - _MOST_LEFT_OUT:
        uses = [_in_nearest_form(use, current) for use in uses]
    if differ_in_case(word, rows, periods):
        return list(map(_in_lower_case, uses))
    # Danish and Norwegian nouns once had capitals, which a cased model would take for a change.
    if _differs(capitals, periods):
        return [_spelt(use, use.target.lower()) for use in uses]
    return uses


def _in_nearest_form(use: Instance, forms: list[str]) -> Instance:
    if (written := fold(use.target)) in forms:
        return use
    form = max(forms, key=lambda candidate: SequenceMatcher(None, written, candidate).ratio())
    return _spelt(use, form.capitalize() if use.target[:1].isupper() else form)


def _in_lower_case(use: Instance) -> Instance:
    # Lowered in parts, because İ becomes two characters and would move the offsets.
    before, target = use.text[: use.start].lower(), use.target.lower()
    text = before + target + use.text[use.end :].lower()
    return replace(use, text=text, start=len(before), end=len(before + target))


def _spelt(use: Instance, form: str) -> Instance:
    text = use.text[: use.start] + form + use.text[use.end :]
    return replace(use, text=text, end=use.start + len(form))
