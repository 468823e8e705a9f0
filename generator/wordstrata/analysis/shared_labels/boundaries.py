"""Spans that a classifier of tokens would draw otherwise: missed, spurious or of another extent."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.shared_labels.classifiers import logistic
from wordstrata.analysis.shared_labels.evidence import LabelledUses, Numbers, blocks

OUTSIDE, BEGINS, INSIDE = range(3)
NO_RUN = (-1, -1)
LEAST_ODDS = 20
"""How much likelier the other reading must be."""
LEAST_REPRODUCED = 0.2
"""Of the corpus's spans, the share that the classifier must draw exactly, or it says nothing."""

Run = tuple[int, int]
"""The rows of a span's first and last token."""


@dataclass(frozen=True)
class DisputedSpans:
    given: NDArray[np.intp]
    """(findings, 2): a run, or `NO_RUN` for a missed span."""
    drawn: NDArray[np.intp]
    """(findings, 2): a run, or `NO_RUN` for a spurious span."""
    score: NDArray[np.float64]
    """The logarithm of the odds."""
    reproduced: float


def redraw_spans(tokens: LabelledUses, starts: Numbers, threads: int = 1) -> DisputedSpans:
    """Compare the tokens' spans with the likeliest ones. `starts` are the sentences' first rows.

    The tokens' labels are `OUTSIDE`, `BEGINS` and `INSIDE`.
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
        # Splitting and joining take several decisions, which no one card can ask for.
        if len(ours) <= 1 and len(theirs) <= 1 and score >= np.log(LEAST_ODDS):
            found.append([*(ours or [NO_RUN])[0], *(theirs or [NO_RUN])[0], score])
    runs, scores = np.split(np.array(found).reshape(-1, 5), [4], axis=1)
    runs = runs.astype(np.intp)
    return DisputedSpans(runs[:, :2], runs[:, 2:], scores[:, 0], reproduced)


def likeliest_states(fits: NDArray[np.floating]) -> list[int]:
    """Return the best states for (tokens, 3) log shares, with `INSIDE` never after `OUTSIDE`."""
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


def runs_of(states: Numbers) -> list[Run]:
    is_last = (states != OUTSIDE) & (np.append(states[1:], OUTSIDE) != INSIDE)
    firsts, lasts = np.flatnonzero(states == BEGINS), np.flatnonzero(is_last)
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


def _disputes(given: list[Run], drawn: list[Run]) -> Iterator[tuple[list[Run], list[Run]]]:
    """Yield the given and the drawn runs of each stretch in which differing runs overlap."""
    known, sides, end = set(given), (list[Run](), list[Run]()), -1
    for run in sorted(known ^ set(drawn)):
        if run[0] > end >= 0:
            yield sides
            sides = [], []
        sides[run not in known].append(run)
        end = max(end, run[1])
    if end >= 0:
        yield sides
