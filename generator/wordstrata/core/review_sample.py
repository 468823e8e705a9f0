"""Which instances a round of review is about, besides the most suspect ones."""

from collections.abc import Mapping
from dataclasses import dataclass, field

Key = tuple[str, str]
"""A word and the id of one of its instances."""


@dataclass(frozen=True)
class SampledUse:
    word: str
    id: str
    tag: str
    weight: float
    """Above 1 where `corpus.max_instances` kept too few of its kind for their share."""


@dataclass(frozen=True)
class RandomSample:
    """The `review.sample` instances, out of a `population` of labelled ones."""

    drawn: tuple[SampledUse, ...] = ()
    population: int = 0
    is_all_ranked: bool = True
    """False if `corpus.max_instances` left some of the population out of the ranking."""

    @property
    def keys(self) -> list[Key]:
        return [(use.word, use.id) for use in self.drawn]


@dataclass(frozen=True)
class JudgedLabel:
    """The label that annotators judged, and whether they found it wrong."""

    tag: str
    label: str
    is_error: bool


@dataclass(frozen=True)
class ReviewFocus:
    decided: frozenset[Key] = frozenset()
    """These stay out of the queue."""
    wanted: Mapping[Key, tuple[str, ...]] = field(default_factory=dict)
    """These need a card whatever their rank, with examples of these labels too."""
    answers: Mapping[Key, JudgedLabel] = field(default_factory=dict)
    """What earlier rounds have confirmed. An audit's ranking learns from use."""
    is_assigned: bool = False
    """Whether the page asks about given cards, and so needs no further candidates."""
