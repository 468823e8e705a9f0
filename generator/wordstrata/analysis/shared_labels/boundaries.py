"""Finds annotated spans, such as named entities, that seem missed, spurious or wrongly bounded.

A classifier learns from the other sentences whether each token is outside a span, begins one or
continues one. The spans that it predicts are compared with the corpus's.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.shared_labels.classifiers import logistic
from wordstrata.analysis.shared_labels.evidence import Integers, LabelledUses, blocks

OUTSIDE, BEGINS, INSIDE = range(3)
NO_RUN = (-1, -1)
LEAST_ODDS = 20
"""How many times likelier the predicted spans must be than the corpus's, to be reported."""
LEAST_REPRODUCED = 0.2
"""The share of the corpus's spans that the classifier must predict exactly, to be trusted at all.
"""

Run = tuple[int, int]
"""The rows of a span's first and last token."""


@dataclass(frozen=True)
class DisputedSpans:
    """The places where the classifier's spans differ from the corpus's."""

    given: NDArray[np.intp]
    """(findings, 2): the corpus's span as a `Run`, or `NO_RUN` if the corpus missed it."""
    drawn: NDArray[np.intp]
    """(findings, 2): the predicted span, or `NO_RUN` if the corpus's span seems spurious."""
    score: NDArray[np.float64]
    """(findings,): the log odds in favour of the prediction."""
    reproduced: float
    """The share of the corpus's spans that the classifier predicts exactly."""


def redraw_spans(tokens: LabelledUses, starts: Integers, threads: int = 1) -> DisputedSpans:
    """Predict the spans of every sentence, and return the clear disagreements with the corpus.

    The tokens' labels are `OUTSIDE`, `BEGINS` and `INSIDE`. `starts` has each sentence's first row.
    """
    model, states = logistic(tokens, threads), tokens.labels
    shares = np.vstack([model.shares(rows) for rows in blocks(np.arange(len(states)))])
    fits = np.log(np.pad(shares, ((0, 0), (0, 3 - shares.shape[1]))) + 1e-4)
    best = fits.argmax(axis=1)
    for first, end in pairwise([*starts.tolist(), len(states)]):
        if (best[first:end] != states[first:end]).any():
            best[first:end] = likeliest_states(fits[first:end])
    each = np.arange(len(states))
    gains = np.concatenate([[0], np.cumsum(fits[each, best] - fits[each, states], dtype=float)])
    given, drawn = runs_of(states), runs_of(best)
    reproduced = len(set(given) & set(drawn)) / max(1, len(given))
    found = []
    for ours, theirs in _disputes(given, drawn) if reproduced >= LEAST_REPRODUCED else ():
        both = [*ours, *theirs]
        score = gains[max(last for _, last in both) + 1] - gains[min(both)[0]]
        # Splits and joins are not reported, since a reviewer can decide only one span at a time.
        if len(ours) <= 1 and len(theirs) <= 1 and score >= np.log(LEAST_ODDS):
            found.append([*(ours or [NO_RUN])[0], *(theirs or [NO_RUN])[0], score])
    runs, scores = np.split(np.array(found).reshape(-1, 5), [4], axis=1)
    runs = runs.astype(np.intp)
    return DisputedSpans(runs[:, :2], runs[:, 2:], scores[:, 0], reproduced)


def likeliest_states(fits: NDArray[np.floating]) -> list[int]:
    """Return the likeliest state of each token, by Viterbi decoding of (tokens, 3) log
    probabilities.

    `INSIDE` never starts a sentence, and never follows `OUTSIDE`.
    """
    totals, choices = [0.0, -np.inf, -np.inf], []
    for outside, begins, inside in fits.tolist():
        after_any = max(range(3), key=totals.__getitem__)
        after_span = BEGINS if totals[BEGINS] >= totals[INSIDE] else INSIDE
        choices.append((after_any, after_any, after_span))
        totals = [
            totals[after_any] + outside,
            totals[after_any] + begins,
            totals[after_span] + inside,
        ]
    states = [max(range(3), key=totals.__getitem__)]
    for before in choices[:0:-1]:
        states.append(before[states[-1]])
    return states[::-1]


def runs_of(states: Integers) -> list[Run]:
    """Return the first and last row of each span in a sequence of states."""
    is_last = (states != OUTSIDE) & (np.append(states[1:], OUTSIDE) != INSIDE)
    firsts, lasts = np.flatnonzero(states == BEGINS), np.flatnonzero(is_last)
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


def _disputes(given: list[Run], drawn: list[Run]) -> Iterator[tuple[list[Run], list[Run]]]:
    """Yield the corpus's spans and the predicted spans in each stretch of tokens where
    they differ.
    """
    known, sides, end = set(given), (list[Run](), list[Run]()), -1
    for run in sorted(known ^ set(drawn)):
        if run[0] > end >= 0:
            yield sides
            sides = [], []
        sides[run not in known].append(run)
        end = max(end, run[1])
    if end >= 0:
        yield sides
