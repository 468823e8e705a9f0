"""The share of wrong labels in the corpus, from the decisions on a random sample and the queue."""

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

# With less of the queue answered, its open uses widen the interval more than it helps.
_LEAST_ANSWERED = 0.8
_BANDS, _SMALLEST_BAND = 5, 10


@dataclass(frozen=True)
class AnswerCount:
    instances: int
    answered: int
    wrong: int

    @classmethod
    def of(cls, answers: Sequence[IsWrong]) -> "AnswerCount":
        return cls(len(answers), len(answers) - answers.count(None), answers.count(True))


@dataclass(frozen=True)
class RankBand(AnswerCount):
    """A stretch of the ranking, from place `first` to `last`, counted from 1."""

    first: int
    last: int


@dataclass(frozen=True)
class ErrorEstimate:
    """The content of `estimate.json`."""

    rate: float
    """The share of the original labels that are wrong. `low` and `high` are its 95% interval."""
    low: float
    high: float
    instances: int
    found: int
    left: int
    left_low: int
    left_high: int
    sample: AnswerCount
    beyond_queue: AnswerCount
    """The part of the sample that is not in the queue: what reviewing at random would yield."""
    uses_queue: bool
    """Whether the queue is counted in full, so that the sample stands only for the rest."""
    ranking: list[RankBand]


def estimate(
    review: Review,
    decisions: Sequence[Decision],
    assignments: Sequence[Assignment],
    sample: RandomSample,
    instances: Mapping[Key, ReviewedUse],
    seed: int,
) -> ErrorEstimate | None:
    """Estimate, unless none of the sample is answered. `instances` has the corrected ones too.

    Raise a UserError if the annotators were given another sample.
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
    # Without the suspects that were also drawn at random, counting the queue apart would leave
    # those in the sample for the rest, and so overstate the errors.
    is_counted = queue.is_whole and is_answered and sample.is_all_ranked
    known = set(queue.uses) if is_counted else set()
    rest = [use for use in sample.drawn if (use.word, use.id) not in known]
    errors = estimate_errors(
        sample.population,
        ranked if is_counted else [],
        [answers.get((use.word, use.id)) for use in rest],
        [use.weight for use in rest],
    )
    # What later rounds have found is certain too.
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
    count = min(most, max(1, len(answers) // _SMALLEST_BAND)) if answers else 0
    ends = [len(answers) * at // count for at in range(count + 1)] if count else []
    return [
        RankBand(**vars(AnswerCount.of(answers[start:end])), first=start + 1, last=end)
        for start, end in pairwise(ends)
    ]
