"""Estimates how many of a corpus's labels are wrong, from the answers on a random sample.

The review queue holds only suspects, so its own error rate says nothing about the other labels.
Once most of the queue is answered, its errors are counted directly and the sample stands only for
the rest, which narrows the interval. analysis/statistics/prevalence.py has the arithmetic.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from wordstrata.analysis.statistics.prevalence import IsWrong, estimate_errors
from wordstrata.annotation.assignments import Assignment
from wordstrata.annotation.decisions import Decision
from wordstrata.annotation.outcomes import Review
from wordstrata.annotation.rounds import given_queue
from wordstrata.annotation.spreadsheet_repairs import with_corpus_ids
from wordstrata.core.records import Notices, ReviewedUse
from wordstrata.core.review_sample import Key, RandomSample

# If less of the queue is answered, counting it would widen the interval instead of narrowing it.
_LEAST_ANSWERED = 0.8
_BANDS, _SMALLEST_BAND = 5, 10


@dataclass(frozen=True)
class AnswerCount:
    """How many of some uses were answered, and how many of those had a wrong label."""

    instances: int
    answered: int
    wrong: int

    @classmethod
    def of(cls, answers: Sequence[IsWrong]) -> "AnswerCount":
        """Count answers, in which True is a wrong label and None is no clear answer."""
        return cls(len(answers), len(answers) - answers.count(None), answers.count(True))


@dataclass(frozen=True)
class RankBand(AnswerCount):
    """The answers on the queue from rank `first` to rank `last`, counted from 1."""

    first: int
    last: int


@dataclass(frozen=True)
class ErrorEstimate:
    """The estimated share and number of wrong labels, as estimate.json holds them."""

    rate: float
    """The share of the original labels that are wrong. `low` and `high` are its 95% interval."""
    low: float
    high: float
    instances: int
    """How many labelled uses the sample was drawn from."""
    found: int
    """How many errors are known."""
    left: int
    """The estimated number of further errors. The next two fields are its 95% interval."""
    left_low: int
    left_high: int
    sample: AnswerCount
    beyond_queue: AnswerCount
    """The part of the sample outside the queue, which shows what reviewing at random would find."""
    uses_queue: bool
    """Whether the queue's errors were counted directly, so that the sample stands for the rest."""
    ranking: list[RankBand]


def estimate(
    review: Review,
    decisions: Sequence[Decision],
    assignments: Sequence[Assignment],
    sample: RandomSample,
    instances: Mapping[Key, ReviewedUse],
    seed: int,
) -> ErrorEstimate | None:
    """Estimate the error rate, or return None if no use of the sample is answered.

    `instances` must include the uses that have corrections, since those are known errors. Raise a
    UserError if the annotators' packets had a different sample.
    """
    tags, drawn = {use.tag for use in sample.drawn}, set(sample.keys)
    answers: dict[Key, IsWrong] = {
        key: True
        for key, reviewed in instances.items()
        for tag in tags
        if reviewed.original.labels(tag) not in ((), ("O",), reviewed.present.labels(tag))
    }
    for outcome in review.outcomes:
        key = outcome.word, outcome.instance.id
        # A missed span had no label, and so is not in the population.
        if outcome.tag not in tags or (outcome.old in ("", "O") and key not in drawn):
            continue
        if outcome.status in ("changed", "kept"):
            answers[key] = outcome.status == "changed"
        answers.setdefault(key, None)
    records: list[Decision | Assignment]
    records = [*with_corpus_ids(decisions, instances, Notices()), *assignments]
    queue = given_queue(records, review, instances, answers, sample, seed)
    whole = AnswerCount.of([answers.get(key) for key in sample.keys])
    if not whole.answered:
        return None
    ranked = [answers.get(key) if key else None for key in queue.uses]
    is_answered = sum(key in answers for key in queue.uses) >= _LEAST_ANSWERED * len(ranked)
    # The queue can be counted apart only if it is known in full. Otherwise suspects would remain in
    # the sample that stands for the rest, and the errors would be overstated.
    is_counted = queue.is_whole and is_answered and sample.is_all_ranked
    known = set(queue.uses) if is_counted else set()
    rest = [use for use in sample.drawn if (use.word, use.id) not in known]
    errors = estimate_errors(
        sample.population,
        ranked if is_counted else [],
        [answers.get((use.word, use.id)) for use in rest],
        [use.weight for use in rest],
    )
    # The estimate cannot be below the known errors, or above all labels not known to be right.
    found, right = (list(answers.values()).count(answer) for answer in (True, False))
    count, low, high = (
        max(found, min(figure, sample.population - right))
        for figure in (errors.count, errors.low, errors.high)
    )
    return ErrorEstimate(
        count / sample.population,
        low / sample.population,
        high / sample.population,
        sample.population,
        found,
        round(count - found),
        round(low - found),
        round(high - found),
        whole,
        AnswerCount.of([answers.get(key) for key in drawn.difference(queue.uses)]),
        is_counted,
        _bands(ranked, _BANDS if queue.is_whole else 1),
    )


def _bands(answers: Sequence[IsWrong], most: int) -> list[RankBand]:
    """Split the queue's answers into at most `most` bands of nearly equal size."""
    count = min(most, max(1, len(answers) // _SMALLEST_BAND)) if answers else 0
    ends = [len(answers) * at // count for at in range(count + 1)] if count else []
    return [
        RankBand(**vars(AnswerCount.of(answers[start:end])), first=start + 1, last=end)
        for start, end in pairwise(ends)
    ]
