"""Composes the summary that `wordstrata merge` prints in the terminal.

A warning can apply to thousands of decisions, so each kind is printed once, with a few examples.
"""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from os.path import relpath
from pathlib import Path
from typing import TypeVar

from wordstrata.analysis.annotator_agreement import Interval
from wordstrata.annotation.estimates import ErrorEstimate
from wordstrata.annotation.outcomes import DecisionOutcome
from wordstrata.commands.merge import ESTIMATE, OPEN, MergeResult
from wordstrata.core.records import Notice
from wordstrata.merging.adjudication import ADJUDICATION
from wordstrata.merging.corrections_file import CORRECTIONS
from wordstrata.settings import Config
from wordstrata.site.rendering import counted
from wordstrata.sources.spans import fold

_CONFUSIONS_NAMED = 5
_EXAMPLES = 3
_NO_ESTIMATE = "The share of wrong labels is not estimated"
_QUOTED = re.compile(r"""(?<!\w)(['"]).*?\1(?!\w)|\(Did you mean .*""")

Entry = TypeVar("Entry")


def report(merged: MergeResult, config: Config) -> Iterator[str]:
    """Yield the summary's lines: notices, counts, agreement, the estimate and the next steps."""
    review, agreement = merged.review, merged.review.agreement
    yield from _notes(merged.notices)
    counts = [f"{len(review.with_status(s))} {s}" for s in ("changed", "kept", "unsure")]
    yield f"Annotators: {', '.join(agreement.annotators) or 'none'}"
    yield f"Labels: {', '.join(counts)}, {len(review.with_status('conflict'))} in conflict"
    if agreement.instances:
        yield (
            f"Agreement on the {counted(agreement.instances, 'use')} that several annotators "
            f"decided: Krippendorff's alpha {figure(agreement.alpha)}"
            + _between(agreement.alpha_interval)
        )
    else:
        yield "Agreement cannot be measured, because no use was decided by two annotators."
    for pair in agreement.pairs:
        names, share = " and ".join(pair.annotators), f"{pair.agreed} of {pair.instances} agreed"
        yield f"Cohen's kappa, {names}: {figure(pair.kappa)} ({share}){_between(pair.interval)}"
    for confusion in agreement.confusions[:_CONFUSIONS_NAMED]:
        one, other = map(review.outcome_with(confusion.labels).in_words, confusion.labels)
        uses = counted(confusion.instances, "use")
        yield f"Annotators differ between {one} and {other} on {uses}"
    if review.adjudicated:
        yield f"Conflicts settled by {', '.join(review.adjudicators)}: {len(review.adjudicated)}"
    if merged.assignments:
        yield from _returns(merged)
    if merged.estimate:
        yield from _estimated(merged.estimate)
    elif config.review.sample and not merged.is_estimate_refused:
        yield f"{_NO_ESTIMATE}, because no use in the random sample is decided yet."
    elif not merged.is_estimate_refused:
        yield f"{_NO_ESTIMATE}. To get an estimate, set review.sample and make new packets."
    conflicts, rulings = (
        review.with_status("conflict"),
        [outcome for outcome in review.outcomes if outcome.is_ruling],
    )
    yield from _grouped_warnings(
        ("Conflict, not applied", f"{outcome.word} {outcome.instance.id}: {_positions(outcome)}")
        for outcome in conflicts
    )
    yield from _grouped_warnings(
        (
            f"Settled by a row that you wrote in {CORRECTIONS}",
            f"{outcome.word} {outcome.instance.id}: {outcome.in_words(outcome.label)}",
        )
        for outcome in rulings
    )
    yield from _grouped_warnings(
        (f"Not applied, because {reason}", f"{decision.word} {decision.id} ({decision.place})")
        for decision, reason in review.unused
    )
    yield from _grouped_warnings(
        (f"In {CORRECTIONS} but not in the corrected corpus, because {reason}", edit.instance.id)
        for edit, reason in merged.declined
    )
    yield f"Wrote {CORRECTIONS}, changes.csv, agreement.json and corpus/ in {merged.folder}"
    if conflicts:
        yield (
            f"To settle the conflicts, decide them in {ADJUDICATION}, download the answers, "
            "and merge again with that file added"
        )
    path = Path(relpath(merged.folder / CORRECTIONS, config.file.parent.resolve())).as_posix()
    yield f"To build with the corrections, add under [corpus]: corrections = {json.dumps(path)}"


def _by_kind(entries: Iterable[tuple[str, Entry]]) -> Iterable[list[tuple[str, Entry]]]:
    """Group entries whose messages differ only in what they quote, such as a label."""
    kinds: dict[str, list[tuple[str, Entry]]] = {}
    for entry in entries:
        kinds.setdefault(_QUOTED.sub("", entry[0]).strip(), []).append(entry)
    return kinds.values()


def _grouped_warnings(warnings: Iterable[tuple[str, str]]) -> Iterator[str]:
    """Yield one line for each kind of warning. A warning is a message and the case it is about."""
    for kind in _by_kind(warnings):
        message = kind[0][0]
        cases = [case for other, case in kind if other == message][:_EXAMPLES]
        count = f" ({len(kind):,} times)" if kind[1:] else ""
        more = f", and {len(kind) - len(cases):,} more" if kind[len(cases) :] else ""
        yield f"{message}{count}: {' | '.join(cases)}{more}"


def _notes(notices: Sequence[Notice]) -> Iterator[str]:
    for kind in _by_kind((notice.message, notice) for notice in notices):
        yield from (f"Note: {notice}." for _, notice in kind[:_EXAMPLES])
        if rest := kind[_EXAMPLES:]:
            yield f"Note: the same holds in {sum(notice.count for _, notice in rest):,} more cases."


def figure(value: float | None) -> str:
    """Format a coefficient of agreement, or say why it is undefined."""
    return "undefined, since only one label was used" if value is None else f"{value:.3f}"


def _positions(outcome: DecisionOutcome) -> str:
    """Say what each annotator chose in a conflict, and which label stays."""
    said = [
        f"{decision.annotator} says {outcome.in_words(decision.verdict)}"
        for decision in outcome.decisions
        if decision.verdict is not None
    ]
    why = "" if outcome.label == outcome.old else ", by an earlier correction"
    return f"{', '.join(said)}; it stays {outcome.in_words(outcome.label)}{why}"


def _between(interval: Interval | None) -> str:
    return "; 95% confidence interval {:.2f} to {:.2f}".format(*interval) if interval else ""


def _returns(merged: MergeResult) -> Iterator[str]:
    """Yield a line for each assigned annotator that says how much they have returned."""
    assigned = Counter(assignment.annotator for assignment in merged.assignments)
    missing = Counter(assignment.annotator for assignment in merged.open)
    for name, count in assigned.items():
        done = (
            f"{count - missing[name]:,} of {count:,} answers"
            if count > missing[name]
            else "nothing"
        )
        yield f"{name} has returned {done}, with {missing[name]:,} still to do"
    known = set(map(fold, assigned))
    if others := [name for name in merged.review.agreement.annotators if fold(name) not in known]:
        yield f"Annotators who had no assignment: {', '.join(others)}"
    if merged.open:
        yield f"The uses that still need an answer are listed in {OPEN}"


def _estimated(found: ErrorEstimate) -> Iterator[str]:
    yield (
        f"An estimated {found.rate:.1%} of the {found.instances:,} labels are wrong (95% "
        f"confidence interval {found.low:.1%} to {found.high:.1%}), judging by "
        f"{found.sample.answered:,} answers on a random sample of {found.sample.instances:,}. "
        f"See {ESTIMATE}"
    )
    yield (
        f"Errors found: {found.found:,}. Estimated errors not yet found: {found.left:,} "
        f"({found.left_low:,} to {found.left_high:,})"
    )
    bands = [
        f"{band.wrong} of {band.answered} in the queue"
        + (f" at places {band.first} to {band.last}" if found.ranking[1:] else "")
        for band in found.ranking
    ]
    rest = found.beyond_queue
    bands.append(f"{rest.wrong} of {rest.answered} uses drawn at random")
    yield f"Found to be wrong: {', '.join(bands)}"
