"""Chooses control words: other words from the sentences in which a studied word occurs.

They show how much any word's vectors differ between two periods because of topic and style. A
studied word must differ by more than that before its meaning is said to have changed.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from wordstrata.core.records import Instance
from wordstrata.sources.corpus.random_sample import lot
from wordstrata.sources.spans import fold
from wordstrata.sources.whole_words import may_be_content, whole_words

_USES_OF_A_FORM = 8
_REACH = 300
"""The furthest that a control word may lie from the studied word, in characters.

This keeps both words within the same window of the model.
"""


@dataclass(frozen=True)
class ControlUse:
    """One occurrence of a control word, in the sentence of one of the studied word's uses."""

    use: Instance
    row: int
    """The position of the studied use whose sentence this is."""
    form: str


def choose_controls(
    uses: Sequence[Instance], periods: Sequence[int], most: int, seed: int
) -> list[ControlUse]:
    """Return up to `most` uses of content words from the sentences of a studied word's `uses`.

    `periods` has each studied use's period. Words that occur at least twice in each of two periods
    come first, because only they can show a drift.
    """
    own = {fold(use.target) for use in uses}
    by_form: dict[str, dict[str, ControlUse]] = defaultdict(dict)
    for row, use in enumerate(uses):
        for start, end in whole_words(use.text):
            form = fold(written := use.text[start:end])
            is_beside = use.start - _REACH < end <= use.start or use.end <= start < use.end + _REACH
            if is_beside and may_be_content(written.lower()) and form not in own:
                found = Instance(use.id, use.text, start, end, {}, use.place)
                by_form[form].setdefault(use.text, ControlUse(found, row, form))
    ranked = []
    for form, controls in by_form.items():
        drawn = _spread_over_periods(list(controls.values()), periods, seed)
        counts = Counter(periods[control.row] for control in drawn)
        is_compared = sum(count > 1 for count in counts.values()) > 1
        ranked.append(((not is_compared, len(drawn) == 1, lot(seed, form)), drawn))
    return [
        control for _, drawn in sorted(ranked, key=lambda entry: entry[0]) for control in drawn
    ][:most]


def _spread_over_periods(
    controls: list[ControlUse], periods: Sequence[int], seed: int
) -> list[ControlUse]:
    """Draw a few of one control word's uses, taking two from each period in turn."""
    taken, turns = Counter[int](), []
    for control in sorted(controls, key=lambda control: lot(seed, control.form, control.use.text)):
        period = periods[control.row]
        turns.append(((taken[period] // 2, lot(seed, control.form, period)), control))
        taken[period] += 1
    return [control for _, control in sorted(turns, key=lambda entry: entry[0])][:_USES_OF_A_FORM]
