"""Repairs decisions whose ids or labels were altered by a spreadsheet or by typing.

A spreadsheet may turn the id 012 into 12, or replace letters by question marks, and a person may
type a label in another case. A repair is made only where it is certain, and comes with a notice.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from wordstrata.annotation.decisions import Decision
from wordstrata.core.email_addresses import pseudonymised
from wordstrata.core.errors import did_you_mean
from wordstrata.core.records import LABEL_SEPARATOR, Notices, ReviewedUse, split_labels
from wordstrata.sources.files.spreadsheet_csv import SAVE_AS_UTF8, as_number, is_lost_text
from wordstrata.sources.readers.bio import split_extent
from wordstrata.sources.spans import fold

Instances = Mapping[tuple[str, str], ReviewedUse]


def wanted_keys(decisions: Sequence[Decision]) -> set[tuple[str, str]]:
    """Return the keys by which to find decided uses: word and id, or word and fingerprint."""
    return {
        (decision.word, name)
        for decision in decisions
        for name in (pseudonymised(decision.id), decision.fingerprint)
    }


def _with_pseudonyms(decision: Decision) -> Decision:
    """Replace e-mail addresses in a decision by the pseudonyms that the corpus has for them."""
    return replace(
        decision,
        id=pseudonymised(decision.id),
        tag=pseudonymised(decision.tag),
        label=pseudonymised(decision.label),
        new_label=pseudonymised(decision.new_label),
    )


def with_corpus_ids(
    decisions: Sequence[Decision], instances: Instances, notices: Notices
) -> list[Decision]:
    """Restore the ids that a spreadsheet saved as numbers, by matching the uses' fingerprints."""
    numbered: dict[tuple[str, str, str], list[str]] = {}
    for (word, name), reviewed in instances.items():
        numbered.setdefault((word, reviewed.original.fingerprint, as_number(name)), []).append(name)
    words = {word for word, _ in instances}
    result = []
    for decision in map(_with_pseudonyms, decisions):
        if decision.word not in words:
            _check_text(decision, "word", decision.word, notices)
        names = numbered.get((decision.word, decision.fingerprint, as_number(decision.id)), [])
        if len(names) == 1 and names != [decision.id]:
            message = (
                "A spreadsheet saved an id as a number, such as 12 for 012. "
                "The use was found by its sentence"
            )
            notices.add(message, decision.place)
        result.append(replace(decision, id=names[0]) if len(names) == 1 else decision)
    return result


def with_corpus_labels(
    decisions: Sequence[Decision], instances: Instances, notices: Notices
) -> list[Decision]:
    """Respell new labels that differ only in case from an existing label or each other."""
    coined = {
        (decision.word, label)
        for decision in decisions
        if decision.action == "new"
        for label in _new_labels(decision)
    }
    respelt = [
        _respelt(decision, found, coined, notices)
        if (found := instances.get((decision.word, decision.id)))
        else decision
        for decision in decisions
    ]
    return _with_one_spelling(respelt, instances, notices)


def _with_one_spelling(
    decisions: list[Decision], instances: Instances, notices: Notices
) -> list[Decision]:
    """Give a word's newly invented labels that differ only in case their earliest spelling."""
    spellings: dict[tuple[str, str], str] = {}
    for at in sorted(range(len(decisions)), key=lambda at: decisions[at].time):
        decision = decisions[at]
        reviewed = instances.get((decision.word, decision.id))
        known = reviewed.word_labels.get(decision.tag, ()) if reviewed else ()
        if decision.action != "new" or decision.new_label in known:
            continue
        first = spellings.setdefault((decision.word, fold(decision.new_label)), decision.new_label)
        if first != decision.new_label:
            notices.add(
                f"The new label {decision.new_label!r} is read as {first!r}", decision.place
            )
            decisions[at] = replace(decision, new_label=first)
    return decisions


def _new_labels(decision: Decision) -> tuple[str, ...]:
    return split_labels(decision.new_label)


def _respelt(
    decision: Decision, reviewed: ReviewedUse, coined: set[tuple[str, str]], notices: Notices
) -> Decision:
    """Spell a decision's new labels as the word's own labels are spelt, and report unknown ones."""
    known = {*reviewed.word_labels.get(decision.tag, ()), *reviewed.present.labels(decision.tag)}
    for label in set(split_labels(decision.label)) - known:
        _check_text(decision, "label", label, notices)
    shared, labels = reviewed.corpus_labels.get(decision.tag, ()), []
    for label in _new_labels(decision):
        known |= {label} if split_extent(label)[0] in shared else set()
        alike = (
            [label] if label in known else [other for other in known if fold(other) == fold(label)]
        )
        labels.append(alike[0] if len(alike) == 1 else label)
        if label in known:
            continue
        _check_text(decision, "new_label", label, notices)
        if len(alike) == 1:
            notices.add(f"The new label {label!r} is read as {alike[0]!r}", decision.place)
        elif decision.tag in reviewed.word_labels and (decision.word, label) not in coined:
            hint = did_you_mean(label, sorted(known)).strip()
            lacks = f"A decision chooses {label!r}, a label that {decision.word!r} did not have"
            notices.add(f"{lacks} ({hint})" if hint else lacks, decision.place)
    if tuple(labels) == _new_labels(decision):
        return decision
    return replace(decision, new_label=LABEL_SEPARATOR.join(labels))


def _check_text(decision: Decision, column: str, text: str, notices: Notices) -> None:
    """Refuse a sheet's cell whose letters became question marks, or warn if some may have."""
    if decision.line is None or "?" not in text:
        return
    if is_lost_text(text, decision.source):
        raise decision.source.fault(
            decision.line,
            f"{column} is {text!r}: its letters were lost when the file was saved. {SAVE_AS_UTF8}",
        )
    message = f"The label {text!r} may have lost letters. If so, type it again and save as UTF-8"
    notices.add(message, decision.place)
