"""Records in a packet, and later recovers, which random sample and queue annotators were given.

The estimate of the error rate is valid only for the sample that annotators saw, and needs to know
which uses were queued as suspects. Ranking the labels again would not tell, since rankings change
with models and releases.

So a packet gives each use a *stamp*, which comes back in the field `round` of decisions and
assignments. A stamp has four parts: a hash of the sample, a hash of the queue, the queue's length,
and the use's rank in disguise. Users' files store stamps, so their derivation must never change.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from wordstrata.annotation.assignments import Assignment
from wordstrata.annotation.decisions import ASSIGNMENTS, Decision
from wordstrata.annotation.outcomes import WITHDRAWN, Review
from wordstrata.core.errors import UserError
from wordstrata.core.records import ReviewedUse, same_labels
from wordstrata.core.review_sample import Key, RandomSample
from wordstrata.sources.corpus.random_sample import lot

_STAMP = re.compile(r"(s[0-9a-f]{8})-([0-9a-f]{6})-(\d{1,7})-(\d{7})")
_PLACES = 10**7
# If this share of the sample is answered, the estimate is valid however the answers came about.
_ALL_BUT_COMPLETE = 0.9
_UNLIKELY, _VERY_UNLIKELY = 0.01, 0.001


@dataclass(frozen=True)
class GivenQueue:
    """The labelled uses that annotators were given as suspects."""

    uses: list[Key | None]
    """The uses, in ranked order if `is_whole`. None stands for a rank that no file mentions."""
    is_whole: bool
    """False if the files do not say which uses of the random sample were suspects too."""


class Stamps:
    """Makes the stamps of one round of packets.

    `queue` has the suspects in ranked order. It is empty if earlier decisions have influenced the
    ranking.
    """

    def __init__(self, seed: int, sample: RandomSample, queue: Sequence[Key]) -> None:
        self._seed, self._sample = seed, _sample_name(seed, sample)
        self._queue = f"{lot(seed, 'queue', *(part for key in queue for part in key)) % 16**6:06x}"
        self._places = {key: place for place, key in enumerate(queue, 1)}

    def of(self, key: Key) -> str:
        """Return the stamp of a use, whether or not the use is in the queue."""
        place = (self._places.get(key, 0) + _mask(self._seed, self._queue, key)) % _PLACES
        return f"{self._sample}-{self._queue}-{len(self._places)}-{place:07}"


def _sample_name(seed: int, sample: RandomSample) -> str:
    parts = (part for use in sample.drawn for part in (use.word, use.id, use.tag))
    return f"s{lot(seed, 'round', sample.population, *parts) % 16**8:08x}"


def _mask(seed: int, queue: str, key: Key) -> int:
    """Return the number that disguises a use's rank, so that a stamp does not reveal a suspect."""
    return lot(seed, "rank", queue, *key)


def given_queue(
    records: Sequence[Decision | Assignment],
    review: Review,
    instances: Mapping[Key, ReviewedUse],
    answered: Collection[Key],
    sample: RandomSample,
    seed: int,
) -> GivenQueue:
    """Recover the first round's queue from the stamps in decisions and assignments.

    `answered` has the labelled uses with a decision or a correction. Raise a UserError if the
    annotators did not get this `sample`, or if the corpus has changed since.
    """
    stamps = [(key, stamp) for key, stamp in map(_stamp_of, records) if stamp]
    name = _sample_name(seed, sample)
    own = [(key, stamp) for key, stamp in stamps if stamp[1] == name]
    assignments = [record for record in records if isinstance(record, Assignment)]
    sent = {(row.word, row.id) for row in assignments if row.drawn == "random"}
    drawn = set(sample.keys)
    is_recorded = bool(own or sent)
    if not own and (stamps or (sent and not sent <= drawn <= sent.union(answered))):
        raise _refusal("the packets had a random sample that this config does not draw")
    if changed := _changed(review, instances, is_recorded, drawn):
        word, use = min(changed)
        raise _refusal(
            f"the corpus has changed since the packets were made, for example at {word} {use}"
        )
    if drawn and answered and not is_recorded and not _fits(answered, sample, seed):
        raise _refusal(
            "the decisions do not show that the packets had this config's random sample",
            f". If you already do, also pass {ASSIGNMENTS} or more decisions files",
        )
    if ranked := _ranked(own, seed):
        return GivenQueue(ranked, is_whole=True)
    assigned = [(row.word, row.id) for row in assignments if row.label not in ("", "O")]
    return GivenQueue([*(set(assigned or answered) - drawn)], is_whole=False)


def _stamp_of(record: Decision | Assignment) -> tuple[Key, re.Match[str] | None]:
    return (record.word, record.id), _STAMP.fullmatch(record.round)


def _refusal(reason: str, other_remedy: str = "") -> UserError:
    return UserError(
        f"The share of wrong labels is not estimated, because {reason}. Use the corpus, words, "
        f"seed and review.sample that the packets were made with{other_remedy}"
    )


def _ranked(stamps: Sequence[tuple[Key, re.Match[str]]], seed: int) -> list[Key | None]:
    """Decode the ranks in the stamps. If they come from several queues, take the best covered."""
    queues = defaultdict[tuple[str, int], dict[int, Key]](dict)
    for key, stamp in stamps:
        queue, size = stamp[2], int(stamp[3])
        if 0 < (place := (int(stamp[4]) - _mask(seed, queue, key)) % _PLACES) <= size:
            queues[queue, size][place] = key
    if not queues:
        return []
    (_, size), places = max(sorted(queues.items()), key=lambda entry: len(entry[1]))
    return [places.get(place) for place in range(1, size + 1)]


def _changed(
    review: Review, instances: Mapping[Key, ReviewedUse], is_recorded: bool, drawn: set[Key]
) -> set[Key]:
    """Return the uses that have changed since annotators saw them, if that spoils the estimate."""
    # A decision in the mode "open" cannot come from a packet with a sample. If the files record the
    # sample, changes to uses outside it do not matter either.
    stale = {
        (decision.word, decision.id)
        for decision, reason in review.unused
        if reason != WITHDRAWN
        if (decision.word, decision.id) in drawn or not (is_recorded or decision.mode == "open")
    }
    keys = [(outcome.word, outcome.instance.id) for outcome in review.outcomes]
    # In a corrected copy, the sample's errors are gone, and the estimate would be 0.
    mended = {
        key
        for key, outcome in zip(keys, review.outcomes, strict=True)
        if key in drawn
        and outcome.tag not in instances[key].corrected_by
        and not any(same_labels(decision.label, outcome.old) for decision in outcome.decisions)
    }
    return stale.difference(keys) | mended if drawn else set()


def _fits(answered: Collection[Key], sample: RandomSample, seed: int) -> bool:
    """Test whether packets had this sample, for files that have neither stamps nor assignments.

    Files from before release 0.3.0 have no stamps. Each use has a seeded random number, its lot,
    and the sample is the uses with the smallest lots. If the seed and the size are right, the
    answers gather on exactly those uses.
    """
    from scipy.stats import beta, hypergeom

    size, hits = len(sample.drawn), np.cumsum([key in answered for key in sample.keys])
    by_chance = hypergeom.sf(hits[-1] - 1, sample.population, len(answered), size)
    has_other_seed = by_chance > _VERY_UNLIKELY and hits[-1] < _ALL_BUT_COMPLETE * size
    # If the sample was smaller, the answers stop before its end.
    stopping = hypergeom.sf(hits - 1, size, hits[-1], np.arange(1, size + 1))
    # If it was larger, the uses with the next lots are answered too.
    lots = {key: lot(seed, "sample", *key) / 2**64 for key in (*answered, *sample.keys)}
    last = max(lots[key] for key in sample.keys)
    later = np.sort([(number - last) / (1 - last) for number in lots.values() if number > last])
    ranks = np.arange(1, len(later) + 1)
    continuing = beta.cdf(later, ranks, ranks[::-1])
    return not (
        has_other_seed
        or stopping.min() * size < _UNLIKELY
        or (continuing * len(later) < _VERY_UNLIKELY).any()
    )
