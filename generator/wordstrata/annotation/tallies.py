"""The counts on which a data statement rests. Each comes from the decisions themselves."""

from collections.abc import Collection
from dataclasses import dataclass

from wordstrata.annotation.outcomes import Outcome, Review
from wordstrata.sources.readers import bio


@dataclass(frozen=True)
class ReviewTally:
    annotators: int
    """Those who decided anything. A comment alone is no decision."""
    reviewed: int
    """Labels that have a decision. Each is an error, kept, disputed or unsure."""
    errors: list[Outcome]
    kept: int
    disputed: int
    unsure: int
    labelled: list[Outcome]
    """Uses that had no label, and were given their first."""
    added: list[Outcome]
    """Spans that the corpus lacked."""
    left_unlabelled: int
    """Uses with no label that have a decision, and still have no label."""
    blind: int
    """The annotators' decisions that were made with no suggestion shown."""
    open: int
    unknown: int
    """The annotators' decisions whose files do not say whether a suggestion was shown."""

    @classmethod
    def of(cls, review: Review, span_tags: Collection[str]) -> "ReviewTally":
        decided = [it for it in review.outcomes if any(d.action != "none" for d in it.decisions)]
        acts = [d for it in decided for d in it.decisions if d.action != "none" and not d.is_ruling]
        modes = [decision.mode for decision in acts]
        labels, others = list[Outcome](), list[Outcome]()
        taken_in = _tokens_in_moved_spans(decided)
        for it in decided:
            has_label = it.old not in bio.OUTSIDE if it.tag in span_tags else bool(it.old)
            # The second part of a split, or a word that a span took in, counts with that span.
            is_taken_in = it.status == "kept" and (it.sentence_id, it.instance.tokens) in taken_in
            if has_label:
                labels.append(it)
            elif not (it.tag in span_tags and (it.is_inside_span or is_taken_in)):
                others.append(it)
        statuses = [it.status for it in labels]
        first = [it for it in others if it.status == "changed"]
        return cls(
            len({decision.annotator for decision in acts}),
            len(labels),
            [it for it in labels if it.status == "changed"],
            statuses.count("kept"),
            statuses.count("conflict"),
            statuses.count("unsure"),
            [it for it in first if it.tag not in span_tags],
            [it for it in first if it.tag in span_tags],
            len(others) - len(first),
            modes.count("blind"),
            modes.count("open"),
            len(modes) - modes.count("blind") - modes.count("open"),
        )


def _tokens_in_moved_spans(outcomes: Collection[Outcome]) -> set[tuple[str, tuple[int, int]]]:
    return {
        (it.sentence_id, (token, token))
        for it in outcomes
        if (extent := bio.split_extent(it.label)[1])
        for token in range(extent[0], extent[1] + 1)
    }
