"""Finds words that one document consistently labels differently from the rest of the corpus.

Such a "habit" escapes the usual ranking, because the repeated labels support each other. So each
candidate is checked by a regression that was fitted without the whole document.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wordstrata.analysis.shared_labels.classifiers import RidgeSums, ridge_without
from wordstrata.analysis.shared_labels.evidence import Integers, LabelledUses

FEWEST_REPEATS = 3
_FEWEST_ELSEWHERE = 5
_USUAL = 0.8
_LEAST_LEAD = 0.2
_MOST_TRIED = 300


class Habit(NamedTuple):
    """One word form in one document, whose label there differs from its label elsewhere."""

    rows: list[int]
    """The word's uses in the document that have the unusual label."""
    usual: int
    """The label that the word has elsewhere."""


def find_habits(uses: LabelledUses, forms: Integers, documents: Integers) -> list[Habit]:
    """Return the habits for which a model of the other documents prefers the usual label.

    `forms` and `documents` are (n,) numbers. A use with no document has -1.
    """
    candidates = sorted(_unusual(uses, forms, documents), key=lambda habit: -len(habit.rows))
    if not candidates:
        return []
    whole, habits = RidgeSums.of(uses, np.arange(len(forms))), []
    for habit in candidates[:_MOST_TRIED]:
        rows = np.array(habit.rows)
        own = uses.sentences[documents == documents[rows[0]]]
        fits = ridge_without(uses, whole, np.flatnonzero(np.isin(uses.sentences, own)), rows)
        leads = fits[:, habit.usual] - fits[:, uses.labels[rows[0]]]
        if np.mean(leads > _LEAST_LEAD) >= _USUAL:
            habits.append(habit)
    return habits


def _unusual(uses: LabelledUses, forms: Integers, documents: Integers) -> Iterator[Habit]:
    """Yield the candidate habits, judging by the counts of labels alone."""
    pairs = np.unique(
        forms[uses.is_evidence].astype(np.int64) * uses.count + uses.labels[uses.is_evidence]
    )
    varies = np.bincount(pairs // uses.count, minlength=int(forms.max()) + 1) > 1
    rows = np.flatnonzero(varies[forms] & (uses.labels >= 0))
    everywhere: dict[int, Counter[int]] = defaultdict(Counter)
    by_document: dict[tuple[int, int], list[int]] = defaultdict(list)
    columns = (
        column[rows].tolist() for column in (forms, documents, uses.labels, uses.is_evidence)
    )
    for row, form, document, label, is_evidence in zip(rows.tolist(), *columns, strict=True):
        everywhere[form][label] += is_evidence
        by_document[form, document].append(row)
    for (form, document), members in by_document.items():
        if document < 0 or len(members) < FEWEST_REPEATS:
            continue
        here = Counter(int(uses.labels[row]) for row in members if uses.is_evidence[row])
        elsewhere = everywhere[form] - here
        if not here or elsewhere.total() < _FEWEST_ELSEWHERE:
            continue
        (own, times), (usual, often) = here.most_common(1)[0], elsewhere.most_common(1)[0]
        is_habit = times >= max(FEWEST_REPEATS, here.total() / 2)
        if is_habit and own != usual and often >= _USUAL * elsewhere.total():
            yield Habit([row for row in members if uses.labels[row] == own], usual)
