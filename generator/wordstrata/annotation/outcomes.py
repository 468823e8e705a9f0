"""What several annotators' decisions add up to."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from wordstrata.annotation.agreement import AnnotatorAgreement, measure_agreement
from wordstrata.annotation.comments import without_deleted_text
from wordstrata.annotation.decisions import Decision
from wordstrata.annotation.linked_spans import SpanClaim, disputed_claims
from wordstrata.annotation.spreadsheet_repairs import with_corpus_ids, with_corpus_labels
from wordstrata.core.records import OTHER_WORDS, Instance, Notices, ReviewedUse, same_labels
from wordstrata.core.review_sample import JudgedLabel, Key
from wordstrata.sources.corpus.listed_spans import labelled_run
from wordstrata.sources.corpus.misread_labels import as_now_read, why_misread
from wordstrata.sources.corpus.random_sample import lot
from wordstrata.sources.readers import bio
from wordstrata.sources.spans import fold

Status = Literal["changed", "kept", "conflict", "unsure"]
WITHDRAWN = "the annotator withdrew it"


@dataclass(frozen=True)
class DecisionOutcome:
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
    token_bounds: Mapping[int, tuple[int, int]] = field(default_factory=dict, compare=False)

    @property
    def old(self) -> str:
        return self.instance.tags.get(self.tag, "")

    @property
    def sentence_id(self) -> str:
        """The id without its token numbers."""
        return self.instance.id.rpartition(":")[0] if self.instance.tokens else self.instance.id

    @property
    def is_inside_span(self) -> bool:
        """Whether this is one token of a longer span, which has no label of its own."""
        return bool(self.instance.tokens and not self.old)

    @property
    def verdicts(self) -> dict[str, str]:
        """The annotators' labels, without any adjudicator's."""
        voters = (decision for decision in self.decisions if not decision.is_ruling)
        return {
            decision.annotator: decision.verdict
            for decision in voters
            if decision.verdict is not None
        }

    @property
    def adjudicators(self) -> list[str]:
        return [
            decision.annotator
            for decision in self.decisions
            if decision.is_ruling and decision.verdict is not None
        ]

    @property
    def deciders(self) -> list[str]:
        return self.adjudicators or list(self.verdicts)

    def moved(self, label: str) -> Instance | None:
        """Return the uncut use with the span that a label moves it to, if that can be shown."""
        extent, bounds = bio.split_extent(label)[1], self.token_bounds
        if not (extent and {*extent} <= bounds.keys()):
            return None
        return replace(self.instance.uncut, start=bounds[extent[0]][0], end=bounds[extent[1]][1])

    def in_words(self, label: str) -> str:
        """Quote a label for a message. One that moves a span comes with the span's words."""
        if moved := self.moved(label):
            return f"{bio.split_extent(label)[0]!r} on {moved.target!r}"
        return repr(label)


@dataclass(frozen=True)
class Review:
    outcomes: list[DecisionOutcome]
    unused: list[tuple[Decision, str]]
    """Decisions that do not count, each with the reason."""
    agreement: AnnotatorAgreement

    @property
    def adjudicators(self) -> list[str]:
        return sorted(
            {
                decision.annotator
                for outcome in self.outcomes
                for decision in outcome.decisions
                if decision.is_ruling
            }
        )

    @property
    def adjudicated(self) -> list[DecisionOutcome]:
        return [
            outcome
            for outcome in self.outcomes
            if outcome.adjudicators and outcome.status != "conflict"
        ]

    @property
    def answers(self) -> dict[Key, JudgedLabel]:
        return {
            (outcome.word, outcome.instance.id): JudgedLabel(
                outcome.tag, outcome.old, outcome.status == "changed"
            )
            for outcome in self.outcomes
            if outcome.status in ("changed", "kept")
        }

    def outcome_with(self, labels: Sequence[str]) -> DecisionOutcome:
        """Return the first outcome on which annotators chose all of these labels."""
        return next(
            outcome for outcome in self.outcomes if {*labels} <= {*outcome.verdicts.values()}
        )

    def with_status(self, status: Status) -> list[DecisionOutcome]:
        return [outcome for outcome in self.outcomes if outcome.status == status]


def name_code(name: str) -> str:
    """Return what stands for a name in anonymous corrections. It is the same in every merge."""
    if re.fullmatch(r"Annotator \d{6}", name):
        return name
    return f"Annotator {lot(0, 'annotator', fold(name)) % 10**6:06}"


def combine_decisions(
    decisions: Sequence[Decision],
    instances: Mapping[tuple[str, str], ReviewedUse],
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
            seen = (
                replace(use, tags={decision.tag: decision.label, **use.tags}) for use in versions
            )
            instances[key] = replace(reviewed, original=next(seen), present=next(seen))
    decisions = [
        _as_now_read(decision, instances.get((decision.word, decision.id)))
        for decision in decisions
    ]
    decisions = with_corpus_labels(decisions, instances, notices)
    _refuse_foreign_files(decisions, instances)
    unused: list[tuple[Decision, str]] = []
    by_instance: dict[tuple[str, str, str], list[Decision]] = {}
    names = {fold(decision.annotator): decision.annotator for decision in reversed(decisions)}
    renamed = (
        replace(decision, annotator=names[fold(decision.annotator)]) for decision in decisions
    )
    sentences = {(word, known.original.fingerprint) for (word, _), known in instances.items()}
    for decision in dict.fromkeys(renamed):
        reviewed = instances.get((decision.word, decision.id))
        if not reviewed and (decision.word, decision.fingerprint) in sentences:
            reason = "the corpus has this sentence, but under another id"
            unused.append((decision, reason))
        elif why := _why_stale(decision, reviewed):
            unused.append((decision, why))
        else:
            by_instance.setdefault((decision.word, decision.id, decision.tag), []).append(decision)
    outcomes = []
    for (word, name, tag), received in sorted(by_instance.items()):
        every, withdrawn = _without_withdrawn(received)
        unused += [(decision, WITHDRAWN) for decision in withdrawn]
        if not every:
            continue
        # A comment alone replaces nothing.
        acts = sorted(
            (decision for decision in every if decision.action != "none"),
            key=lambda decision: decision.time,
        )
        latest = {(act.annotator, act.is_ruling): act.time for act in acts}
        standing = [
            decision
            for decision in every
            if decision not in acts
            or decision.time in ("", latest[decision.annotator, decision.is_ruling])
        ]
        reason = "the same annotator made a later decision"
        unused += [(decision, reason) for decision in every if decision not in standing]
        standing.sort(key=lambda decision: (decision.is_ruling, decision.annotator))
        outcomes.append(_outcome(word, tag, instances[word, name], standing, every + withdrawn))
    _extend_conflicts(outcomes, instances)
    return Review(outcomes, unused, _agreement(outcomes))


def _without_withdrawn(received: Sequence[Decision]) -> tuple[list[Decision], list[Decision]]:
    """Return the decisions on one instance that no file withdraws, and the withdrawals."""
    withdrawals = {
        (decision.annotator, decision.is_ruling, decision.time): decision
        for decision in received
        if decision.action == "withdrawn"
    }
    rest = [
        decision
        for decision in received
        if (decision.annotator, decision.is_ruling, decision.time) not in withdrawals
    ]
    return without_deleted_text(rest), list(withdrawals.values())


def _extend_conflicts(
    outcomes: list[DecisionOutcome], instances: Mapping[Key, ReviewedUse]
) -> None:
    """Make a conflict of each change of a span that depends on tokens which are disputed."""
    sentences: dict[tuple[str, str], dict[int, SpanClaim]] = {}
    for at, outcome in enumerate(outcomes):
        if outcome.instance.tokens and outcome.status != "unsure":
            spans = (
                ()
                if outcome.word == OTHER_WORDS
                else instances[outcome.word, outcome.instance.id].spans
            )
            tokens = labelled_run(outcome.instance, outcome.tag, spans)
            is_conflict, is_settled = (
                outcome.status == "conflict",
                bool(outcome.adjudicators or outcome.is_ruling),
            )
            claim = SpanClaim(
                tokens, outcome.old, outcome.verdicts, outcome.label, is_conflict, is_settled
            )
            sentences.setdefault((outcome.tag, outcome.sentence_id), {})[at] = claim
    for claims in sentences.values():
        for at in (list(claims)[place] for place in disputed_claims(list(claims.values()))):
            outcomes[at] = replace(outcomes[at], status="conflict", label=outcomes[at].old)


def _as_now_read(decision: Decision, reviewed: ReviewedUse | None) -> Decision:
    if reviewed is None:
        return decision
    seen, chosen = as_now_read(decision.label, decision.new_label, decision.tag, reviewed.original)
    return replace(decision, label=seen, new_label=chosen)


def _refuse_foreign_files(
    decisions: Iterable[Decision], instances: Mapping[tuple[str, str], ReviewedUse]
) -> None:
    by_file: dict[str, list[Decision]] = {}
    for decision in decisions:
        by_file.setdefault(decision.source.location, []).append(decision)
    for in_file in by_file.values():
        # An instance whose label was misread may have had another id too.
        if any(
            why_misread(decision.label, decision.new_label, decision.tag, None)
            for decision in in_file
        ):
            continue
        if not any((decision.word, decision.id) in instances for decision in in_file):
            first = in_file[0]
            raise first.source.fault(
                None,
                f"none of its decisions matches a use in this config's corpus (the first is about "
                f"{first.word!r}, id {first.id!r}). Use the config that made the packet.",
            )


def _why_stale(decision: Decision, reviewed: ReviewedUse | None) -> str | None:
    original = reviewed.original if reviewed else None
    is_current = reviewed and reviewed.present.tags.get(decision.tag) == decision.label != "O"
    misread = why_misread(decision.label, decision.new_label, decision.tag, original)
    if misread and not is_current:
        return misread
    if reviewed is None:
        return "the use is not in the corpus"
    if reviewed.original.fingerprint != decision.fingerprint:
        return "the sentence has since changed"
    known = [use.tags.get(decision.tag, "") for use in (reviewed.original, reviewed.present)]
    seen = [decision.label, decision.verdict or decision.label]
    if not any(same_labels(one, other) for one in known for other in seen):
        return "the label has since changed"
    return None


def _outcome(
    word: str,
    tag: str,
    reviewed: ReviewedUse,
    standing: Sequence[Decision],
    every: Sequence[Decision],
) -> DecisionOutcome:
    old, present = (use.tags.get(tag, "") for use in (reviewed.original, reviewed.present))
    voters = [decision for decision in standing if decision.verdict is not None]
    voters = [decision for decision in voters if decision.is_ruling] or voters
    verdicts = {str(decision.verdict) for decision in voters}
    label = next(iter(verdicts)) if len(verdicts) == 1 else None
    unresolved, is_ruling = old, False
    if (authors := reviewed.corrected_by.get(tag)) is not None:
        # A correction gives way only to those who have seen it, or to the decisions that made it.
        has_seen = not same_labels(old, present) and any(
            same_labels(decision.label, present) for decision in voters
        )
        codes = set(map(name_code, authors))
        all_here = codes <= {name_code(decision.annotator) for decision in every}
        is_made_here = all_here and any(
            same_labels(decision.verdict, present)
            for decision in every
            if decision.verdict and name_code(decision.annotator) in codes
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
    use, bounds = reviewed.original, reviewed.token_bounds
    return DecisionOutcome(word, tag, use, status, label, tuple(standing), is_ruling, bounds)


def _agreement(outcomes: Sequence[DecisionOutcome]) -> AnnotatorAgreement:
    names = {
        decision.annotator
        for outcome in outcomes
        for decision in outcome.decisions
        if not decision.is_ruling
    }
    return measure_agreement(
        sorted(names), [(outcome.old, outcome.verdicts) for outcome in outcomes]
    )
