"""Combines the decisions of several annotators into one outcome for each label.

A label changes only if everyone who decided on it chose the same new label, or if an adjudicator
did. Decisions that were withdrawn or replaced, or whose sentence has changed, are set aside.
"""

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
    """What all decisions on one label of one use amount to."""

    word: str
    tag: str
    instance: Instance
    """The use with its original labels, before any correction."""
    status: Status
    label: str
    """The label that the use has as a result."""
    decisions: tuple[Decision, ...]
    is_ruling: bool = False
    """Whether a correction that the user wrote or edited by hand overrides the decisions."""
    token_bounds: Mapping[int, tuple[int, int]] = field(default_factory=dict, compare=False)
    """The start and end in characters of each token of the sentence, by the token's number."""

    @property
    def old(self) -> str:
        """The original label, or "" if there was none."""
        return self.instance.tags.get(self.tag, "")

    @property
    def sentence_id(self) -> str:
        """The use's id without its token numbers."""
        return self.instance.id.rpartition(":")[0] if self.instance.tokens else self.instance.id

    @property
    def is_inside_span(self) -> bool:
        """Whether this is one token of a longer span, which has no label of its own."""
        return bool(self.instance.tokens and not self.old)

    @property
    def verdicts(self) -> dict[str, str]:
        """The label that each annotator chose, leaving out adjudicators."""
        voters = (decision for decision in self.decisions if not decision.is_ruling)
        return {
            decision.annotator: decision.verdict
            for decision in voters
            if decision.verdict is not None
        }

    @property
    def adjudicators(self) -> list[str]:
        """The names of the adjudicators who chose a label."""
        return [
            decision.annotator
            for decision in self.decisions
            if decision.is_ruling and decision.verdict is not None
        ]

    @property
    def deciders(self) -> list[str]:
        """The people whose choice counts: any adjudicators, or else the annotators."""
        return self.adjudicators or list(self.verdicts)

    def moved(self, label: str) -> Instance | None:
        """Return the use with the span that a label such as LOC@3-5 gives it.

        The sentence is not yet cut for publishing. Return None if the label names no tokens, or
        tokens that the sentence lacks.
        """
        extent, bounds = bio.split_extent(label)[1], self.token_bounds
        if not (extent and {*extent} <= bounds.keys()):
            return None
        return replace(self.instance.uncut, start=bounds[extent[0]][0], end=bounds[extent[1]][1])

    def in_words(self, label: str) -> str:
        """Quote a label for a message, with the span's words if the label moves a span."""
        if moved := self.moved(label):
            return f"{bio.split_extent(label)[0]!r} on {moved.target!r}"
        return repr(label)


@dataclass(frozen=True)
class Review:
    """The combined decisions of a review: an outcome for each decided label, and the agreement."""

    outcomes: list[DecisionOutcome]
    unused: list[tuple[Decision, str]]
    """Decisions that do not count, each with the reason."""
    agreement: AnnotatorAgreement

    @property
    def adjudicators(self) -> list[str]:
        """The sorted names of everyone who acted as an adjudicator."""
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
        """The outcomes that an adjudicator settled."""
        return [
            outcome
            for outcome in self.outcomes
            if outcome.adjudicators and outcome.status != "conflict"
        ]

    @property
    def answers(self) -> dict[Key, JudgedLabel]:
        """For each use that was kept or changed, its original label and whether that was wrong."""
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
        """Return the outcomes that have this status."""
        return [outcome for outcome in self.outcomes if outcome.status == status]


def name_code(name: str) -> str:
    """Return the pseudonym of an annotator in anonymous corrections, such as "Annotator 123456".

    Users' files store these codes, so the derivation must never change.
    """
    if re.fullmatch(r"Annotator \d{6}", name):
        return name
    return f"Annotator {lot(0, 'annotator', fold(name)) % 10**6:06}"


def combine_decisions(
    decisions: Sequence[Decision],
    instances: Mapping[tuple[str, str], ReviewedUse],
    model_tags: Sequence[str] = (),
    notices: Notices | None = None,
) -> Review:
    """Combine decisions into outcomes, and measure the annotators' agreement.

    `instances` has the uses by word and id. `model_tags` are the tags that a tagger supplies. Raise
    a UserError if a file matches no use at all, since it then belongs to another study.
    """
    instances, notices = dict(instances), notices or Notices()
    decisions = with_corpus_ids(decisions, instances, notices)
    for decision in sorted(decisions, key=lambda decision: decision.time):
        # The corpus's files lack a tagger's labels, so take the labels that the annotators saw.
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
        # Each person's latest decision counts, and a later comment does not replace it.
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
    """Return the decisions on one use that were not withdrawn, and the withdrawals."""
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
    """Turn into a conflict each change of a span that depends on disputed tokens."""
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
    """Translate the labels of a decision from a release that read the corpus differently."""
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
        # A use whose label an earlier release misread may have had another id too.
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
    """Return why a decision no longer applies to its use, or None if it still does."""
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
    """Work out one label's outcome from the decisions that count and any earlier correction.

    `standing` are the decisions that count. `every` also has those that were replaced or withdrawn,
    which show whether an earlier correction came from these annotators.
    """
    old, present = (use.tags.get(tag, "") for use in (reviewed.original, reviewed.present))
    voters = [decision for decision in standing if decision.verdict is not None]
    voters = [decision for decision in voters if decision.is_ruling] or voters
    verdicts = {str(decision.verdict) for decision in voters}
    label = next(iter(verdicts)) if len(verdicts) == 1 else None
    unresolved, is_ruling = old, False
    if (authors := reviewed.corrected_by.get(tag)) is not None:
        # An earlier correction yields only to annotators who saw it, or whose decisions produced
        # it.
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
