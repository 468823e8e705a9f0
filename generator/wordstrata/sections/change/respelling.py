"""Uses whose spelling the last period has dropped, encoded again in that period's spelling.

Only uses of one form are compared. Where a spelling has changed, too few would be left.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.statistics.label_codes import Numbers
from wordstrata.core.records import Instance, Word
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.sources.spans import fold

_FEWEST_OF_A_FORM, _LEAST_SHARE_OF_A_FORM = 2, 0.05
_MOST_LEFT_OUT = 0.25
_MOST_CHANGE_OF_CAPITALS = 0.5


def respelt_studies(samples: Sequence[tuple[Study, Numbers, Numbers]], run: Run) -> list[Study]:
    """Return each study, or else its respelt twin. A sample is a study, rows and their periods."""
    twins: dict[str, Study] = {}
    for model in (it for it in run.models if not isinstance(it, VectorFile)):
        own = [(it, _respelt(it.word, *rest)) for it, *rest in samples if it.model is model]
        if words := [word for _, word in own if word]:
            encoded = run.encode(words, model)
            twins |= dict(zip((it.key for it, word in own if word), encoded, strict=True))
    return [twins.get(study.key, study) for study, _, _ in samples]


def differ_in_case(word: Word, rows: Numbers, periods: Numbers) -> bool:
    """Tell whether some period's texts, unlike another's, are all in capitals or have none."""
    texts = [word.instances[row].uncut.text for row in rows]
    kinds = (list(map(str.isupper, texts)), list(map(str.islower, texts)))
    return any(_differs(np.array(it), periods) for it in kinds)


def _differs(is_so: NDArray[np.bool_], periods: Numbers) -> bool:
    shares = np.bincount(periods, is_so) / np.bincount(periods)
    return bool(np.ptp(shares) > _MOST_CHANGE_OF_CAPITALS)


def _respelt(word: Word, rows: Numbers, periods: Numbers) -> Word | None:
    """Return the word in the last period's forms, if much of another period lacks those."""
    forms = [fold(word.instances[row].uncut.target) for row in rows]
    by_period = [
        Counter(form for form, period in zip(forms, periods, strict=True) if period == at)
        for at in range(periods.max() + 1)
    ]
    last = by_period[-1]
    fewest = max(_FEWEST_OF_A_FORM, _LEAST_SHARE_OF_A_FORM * last.total())
    current = [form for form, count in last.most_common() if count >= fewest]
    kept = (sum(it[form] for form in current) / it.total() for it in by_period)
    capitals = np.array([word.instances[row].uncut.target[:1].isupper() for row in rows])
    uses = tuple(use.uncut for use in word.instances)
    if is_dropped := current and min(kept) < 1 - _MOST_LEFT_OUT:
        uses = tuple(_in_nearest_form(use, current) for use in uses)
    if differ_in_case(word, rows, periods):
        uses = tuple(map(_in_lower_case, uses))
    # Danish and Norwegian nouns once had capitals, which a cased model would take for a change.
    elif _differs(capitals, periods):
        uses = tuple(_spelt(use, use.target.lower()) for use in uses)
    elif not is_dropped:
        return None
    return replace(word, name=f"{word.name}\0respelt", instances=uses)


def _in_nearest_form(use: Instance, forms: list[str]) -> Instance:
    if (written := fold(use.target)) in forms:
        return use
    form = max(forms, key=lambda it: SequenceMatcher(None, written, it).ratio())
    return _spelt(use, form.capitalize() if use.target[:1].isupper() else form)


def _in_lower_case(use: Instance) -> Instance:
    # In parts, since İ becomes two characters.
    before, target = use.text[: use.start].lower(), use.target.lower()
    text = before + target + use.text[use.end :].lower()
    return replace(use, text=text, start=len(before), end=len(before + target))


def _spelt(use: Instance, form: str) -> Instance:
    text = use.text[: use.start] + form + use.text[use.end :]
    return replace(use, text=text, end=use.start + len(form))
