"""Counts what a review did, for the summary sentences and the paragraph for a data statement.

Corrected errors are counted apart from first labels and added spans, which are not errors in a
label.
"""

from collections.abc import Collection
from dataclasses import dataclass

from wordstrata.annotation.outcomes import DecisionOutcome, Review
from wordstrata.sources.readers import bio


@dataclass(frozen=True)
class ReviewTally:
    """How many labels annotators reviewed, changed, kept and added."""

    annotators: int
    """How many annotators decided anything. A comment alone is not a decision."""
    reviewed: int
    """How many existing labels have a decision. Each is an error, kept, disputed or unsure."""
    errors: list[DecisionOutcome]
    kept: int
    disputed: int
    unsure: int
    labelled: list[DecisionOutcome]
    """Uses that had no label, and were given their first."""
    added: list[DecisionOutcome]
    """Spans that the corpus lacked."""
    left_unlabelled: int
    """Uses with no label that have a decision, and still have no label."""
    blind: int
    """How many of the annotators' decisions were made with no suggestion shown."""
    open: int
    """How many were made with suggestions switched on."""
    unknown: int
    """How many have files that do not say whether a suggestion was shown."""

    @classmethod
    def of(cls, review: Review, span_tags: Collection[str]) -> "ReviewTally":
        """Count a review's outcomes.

        `span_tags` are the tags in which the label O means no span.
        """
        decided = [
            outcome
            for outcome in review.outcomes
            if any(decision.action != "none" for decision in outcome.decisions)
        ]
        acts = [
            decision
            for outcome in decided
            for decision in outcome.decisions
            if decision.action != "none" and not decision.is_ruling
        ]
        modes = [decision.mode for decision in acts]
        labels, others = list[DecisionOutcome](), list[DecisionOutcome]()
        taken_in = _tokens_in_moved_spans(decided)
        for outcome in decided:
            has_label = (
                outcome.old not in bio.OUTSIDE if outcome.tag in span_tags else bool(outcome.old)
            )
            # The second part of a split span, or a token that a span absorbed, is counted with that
            # span.
            is_taken_in = (
                outcome.status == "kept"
                and (outcome.sentence_id, outcome.instance.tokens) in taken_in
            )
            if has_label:
                labels.append(outcome)
            elif not (outcome.tag in span_tags and (outcome.is_inside_span or is_taken_in)):
                others.append(outcome)
        statuses = [outcome.status for outcome in labels]
        first = [outcome for outcome in others if outcome.status == "changed"]
        return cls(
            len({decision.annotator for decision in acts}),
            len(labels),
            [outcome for outcome in labels if outcome.status == "changed"],
            statuses.count("kept"),
            statuses.count("conflict"),
            statuses.count("unsure"),
            [outcome for outcome in first if outcome.tag not in span_tags],
            [outcome for outcome in first if outcome.tag in span_tags],
            len(others) - len(first),
            modes.count("blind"),
            modes.count("open"),
            len(modes) - modes.count("blind") - modes.count("open"),
        )


def _tokens_in_moved_spans(
    outcomes: Collection[DecisionOutcome],
) -> set[tuple[str, tuple[int, int]]]:
    return {
        (outcome.sentence_id, (token, token))
        for outcome in outcomes
        if (extent := bio.split_extent(outcome.label)[1])
        for token in range(extent[0], extent[1] + 1)
    }
