"""Records that say which uses annotators are asked to check, beyond the most suspect labels.

A review puts the labels that look wrong first. It also has a random sample, from which the corpus's
error rate is estimated, and it takes earlier rounds of review into account.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

Key = tuple[str, str]
"""Identifies one use of a word, as (word, id)."""


@dataclass(frozen=True)
class SampledUse:
    """One use in the random sample, with the tag whose label is to be checked."""

    word: str
    id: str
    tag: str
    weight: float
    """Its sampling weight. It is above 1 where `corpus.max_instances` kept fewer uses with this
    word and label than the draw asked for, so that each stands for several."""


@dataclass(frozen=True)
class RandomSample:
    """The `review.sample` uses that were drawn at random from `population` labelled uses."""

    drawn: tuple[SampledUse, ...] = ()
    population: int = 0
    is_all_ranked: bool = True
    """Whether every labelled use is also ranked by suspicion. `corpus.max_instances` may prevent
    it."""

    @property
    def keys(self) -> list[Key]:
        """The (word, id) of each drawn use."""
        return [(use.word, use.id) for use in self.drawn]


@dataclass(frozen=True)
class JudgedLabel:
    """A label that annotators have checked, and whether they found it wrong."""

    tag: str
    label: str
    is_error: bool


@dataclass(frozen=True)
class ReviewFocus:
    """What earlier rounds of annotation mean for the next review page."""

    decided: frozenset[Key] = frozenset()
    """The uses that are already decided, which the page does not ask about again."""
    wanted: Mapping[Key, tuple[str, ...]] = field(default_factory=dict)
    """The uses to show even if they are not suspect, each with more labels to show examples of."""
    answers: Mapping[Key, JudgedLabel] = field(default_factory=dict)
    """The labels that earlier rounds have checked. An audit learns from them to rank the rest."""
    is_assigned: bool = False
    """Whether the page asks only about a fixed list of uses, and so needs no further candidates."""
