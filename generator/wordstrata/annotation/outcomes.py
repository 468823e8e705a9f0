"""What several annotators' decisions add up to."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from wordstrata.annotation.agreement import Agreement, measure_agreement
from wordstrata.annotation.comments import without_deleted_text
from wordstrata.annotation.decisions import Decision
from wordstrata.annotation.repairs import with_corpus_ids, with_corpus_labels
from wordstrata.core.records import Instance, Notices, Reviewed, same_labels
from wordstrata.sources.corpus.misread import as_now_read, why_misread
from wordstrata.sources.corpus.random_sample import lot
from wordstrata.sources.spans import fold

Status = Literal["changed", "kept", "conflict", "unsure"]


@dataclass(frozen=True)
class Outcome:
    word: str
    tag: str
    instance: Instance
    """With its original labels."""
    status: Status
    label: str
    """The label that results."""
    decisions: tuple[Decision, ...]
    is_ruling: bool = False
    """A correction that someone wrote or edited by hand has settled it."""

    @property
    def old(self) -> str:
        return self.instance.tags.get(self.tag, "")

    @property
    def verdicts(self) -> dict[str, str]:
        """The annotators' labels, without any adjudicator's."""
        voters = (it for it in self.decisions if not it.is_ruling)
        return {it.annotator: it.verdict for it in voters if it.verdict is not None}

    @property
    def adjudicators(self) -> list[str]:
        return [it.annotator for it in self.decisions if it.is_ruling and it.verdict is not None]

    @property
    def deciders(self) -> list[str]:
        return self.adjudicators or list(self.verdicts)


@dataclass(frozen=True)
class Review:
    outcomes: list[Outcome]
    unused: list[tuple[Decision, str]]
    """Decisions that do not count, each with the reason."""
    agreement: Agreement

    @property
    def adjudicators(self) -> list[str]:
        return sorted({d.annotator for it in self.outcomes for d in it.decisions if d.is_ruling})

    @property
    def adjudicated(self) -> list[Outcome]:
        return [it for it in self.outcomes if it.adjudicators and it.status != "conflict"]

    def with_status(self, status: Status) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.status == status]


def name_code(name: str) -> str:
    """Return what stands for a name in anonymous corrections. It is the same in every merge."""
    if re.fullmatch(r"Annotator \d{6}", name):
        return name
    return f"Annotator {lot(0, 'annotator', fold(name)) % 10**6:06}"


def combine(
    decisions: Sequence[Decision],
    instances: Mapping[tuple[str, str], Reviewed],
    model_tags: Sequence[str] = (),
    notices: Notices | None = None,
) -> Review:
    """Add decisions up to outcomes and agreement, setting aside the stale and the superseded."""
    instances, notices = dict(instances), notices or Notices()
    decisions = with_corpus_ids(decisions, instances, notices)
    for decision in sorted(decisions, key=lambda decision: decision.time):
        # The corpus does not hold the `model_tags`, so the labels that annotators saw stand in.
        key = decision.word, decision.id
        if decision.tag in model_tags and (reviewed := instances.get(key)):
            versions = (reviewed.original, reviewed.present)
            seen = (replace(it, tags={decision.tag: decision.label, **it.tags}) for it in versions)
            instances[key] = replace(reviewed, original=next(seen), present=next(seen))
    decisions = [_as_now_read(it, instances.get((it.word, it.id))) for it in decisions]
    decisions = with_corpus_labels(decisions, instances, notices)
    _refuse_foreign_files(decisions, instances)
    unused: list[tuple[Decision, str]] = []
    by_instance: dict[tuple[str, str, str], list[Decision]] = {}
    names = {fold(decision.annotator): decision.annotator for decision in reversed(decisions)}
    renamed = (replace(d, annotator=names[fold(d.annotator)]) for d in decisions)
    sentences = {(word, it.original.fingerprint) for (word, _), it in instances.items()}
    for decision in dict.fromkeys(renamed):
        reviewed = instances.get((decision.word, decision.id))
        if not reviewed and (decision.word, decision.fingerprint) in sentences:
            reason = "the instance is not in the corpus under this id, though its sentence is"
            unused.append((decision, reason))
        elif why := _why_stale(decision, reviewed):
            unused.append((decision, why))
        else:
            by_instance.setdefault((decision.word, decision.id, decision.tag), []).append(decision)
    outcomes = []
    for (word, name, tag), received in sorted(by_instance.items()):
        every = without_deleted_text(received)
        # A comment alone replaces nothing.
        acts = sorted((d for d in every if d.action != "none"), key=lambda decision: decision.time)
        latest = {(it.annotator, it.is_ruling): it.time for it in acts}
        standing = [
            d for d in every if d not in acts or d.time in ("", latest[d.annotator, d.is_ruling])
        ]
        reason = "the same annotator made a later decision"
        unused += [(decision, reason) for decision in every if decision not in standing]
        standing.sort(key=lambda decision: (decision.is_ruling, decision.annotator))
        outcomes.append(_outcome(word, tag, instances[word, name], standing, every))
    return Review(outcomes, unused, _agreement(outcomes))


def _as_now_read(decision: Decision, reviewed: Reviewed | None) -> Decision:
    if reviewed is None:
        return decision
    seen, chosen = as_now_read(decision.label, decision.new_label, decision.tag, reviewed.original)
    return replace(decision, label=seen, new_label=chosen)


def _refuse_foreign_files(
    decisions: Iterable[Decision], instances: Mapping[tuple[str, str], Reviewed]
) -> None:
    by_file: dict[str, list[Decision]] = {}
    for decision in decisions:
        by_file.setdefault(decision.source.location, []).append(decision)
    for in_file in by_file.values():
        # An instance whose label was misread may have had another id too.
        if any(why_misread(it.label, it.new_label, it.tag, None) for it in in_file):
            continue
        if not any((decision.word, decision.id) in instances for decision in in_file):
            first = in_file[0]
            raise first.source.fault(
                None,
                f"none of its decisions is about this config's words and ids (the first is on "
                f"{first.word!r}, id {first.id!r}). Use the config that it was made from.",
            )


def _why_stale(decision: Decision, reviewed: Reviewed | None) -> str | None:
    original = reviewed.original if reviewed else None
    is_current = reviewed and reviewed.present.tags.get(decision.tag) == decision.label != "O"
    misread = why_misread(decision.label, decision.new_label, decision.tag, original)
    if misread and not is_current:
        return misread
    if reviewed is None:
        return "the instance is not in the corpus"
    if reviewed.original.fingerprint != decision.fingerprint:
        return "the sentence has since changed"
    known = [it.tags.get(decision.tag, "") for it in (reviewed.original, reviewed.present)]
    seen = [decision.label, decision.verdict or decision.label]
    if not any(same_labels(one, other) for one in known for other in seen):
        return "the label has since changed"
    return None


def _outcome(
    word: str, tag: str, reviewed: Reviewed, standing: Sequence[Decision], every: Sequence[Decision]
) -> Outcome:
    old, present = (it.tags.get(tag, "") for it in (reviewed.original, reviewed.present))
    voters = [decision for decision in standing if decision.verdict is not None]
    voters = [decision for decision in voters if decision.is_ruling] or voters
    verdicts = {str(decision.verdict) for decision in voters}
    label = next(iter(verdicts)) if len(verdicts) == 1 else None
    unresolved, is_ruling = old, False
    if (authors := reviewed.corrected_by.get(tag)) is not None:
        # A correction gives way only to those who have seen it, or to the decisions that made it.
        has_seen = not same_labels(old, present) and any(
            same_labels(d.label, present) for d in voters
        )
        codes = set(map(name_code, authors))
        all_here = codes <= {name_code(decision.annotator) for decision in every}
        is_made_here = all_here and any(
            same_labels(d.verdict, present)
            for d in every
            if d.verdict and name_code(d.annotator) in codes
        )
        is_settled = label is not None and (has_seen or same_labels(label, present))
        if not is_made_here and not is_settled:
            is_ruling, unresolved = all_here, present
            label = present if is_ruling else None
    status: Status
    if label is None:
        status, label = ("conflict", unresolved) if verdicts else ("unsure", present)
    else:
        status, label = ("kept", old) if same_labels(label, old) else ("changed", label)
    return Outcome(word, tag, reviewed.original, status, label, tuple(standing), is_ruling)


def _agreement(outcomes: Sequence[Outcome]) -> Agreement:
    names = {d.annotator for outcome in outcomes for d in outcome.decisions if not d.is_ruling}
    return measure_agreement(sorted(names), [(it.old, it.verdicts) for it in outcomes])
