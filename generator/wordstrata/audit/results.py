"""What an audit finds, whether it goes word by word or across words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from wordstrata.core.labels import Tag
from wordstrata.core.records import Instance, TokenisedPassage, Word
from wordstrata.studies.suspect_labels import Suspects

SUSPECTS_IN_SCORE = 5

CardKind = Literal["label", "repeat", "habit", "identical", "missed", "boundary", "spurious"]
SPAN_KINDS = ("missed", "boundary", "spurious")
LABEL_KINDS = ("label", "repeat", "habit")


@dataclass(frozen=True)
class AuditedWord:
    word: str
    tag: str
    total: int
    instances: int
    labels: int
    suspects: int
    """How many of its labels another label beats."""
    score: float
    """The mean score of its most suspect instances, counting those below 0 as 0."""


@dataclass(frozen=True)
class WordExcerpt:
    """The queued instances of one word, and the examples that explain them."""

    word: Word
    tag: Tag
    models: list[Suspects]
    queued: list[int]


@dataclass(frozen=True)
class AuditCard:
    """A finding across words. Its members and examples are rows of one table of uses."""

    kind: CardKind
    members: list[int]
    score: float
    suggested: str
    """As a decision would have it. Empty if there is none."""
    judged: bool = True
    evidence: list[str] = field(default_factory=list)
    """The kinds of evidence that agree."""
    examples: dict[str, list[int]] = field(default_factory=dict)
    """By label, the suggested one first: the nearest uses."""
    extent: tuple[int, int] | None = None
    """The characters of a suggested span."""
    sketch: str = ""
    """Its first member's vector, by which the page finds the cards that are like it."""
    is_answered: bool = False
    """Whether an earlier round has decided it."""


@dataclass(frozen=True)
class PairSample:
    """Some uses of two labels that are confused, among them their queued suspects."""

    labels: tuple[str, str]
    members: list[int]
    points: NDArray[np.float32]


@dataclass(frozen=True)
class SuspectCount:
    name: str
    instances: int
    suspects: int


@dataclass(frozen=True)
class AcrossWordsAudit:
    """An audit across words. `shown` has the uses that the cards and the samples name."""

    shown: Word
    words: list[str]
    """Of each of those uses."""
    documents: list[str]
    cards: list[AuditCard]
    """The queue, most suspect first."""
    reserve: list[AuditCard]
    """The next most suspect, which answers can move into the queue."""
    unqueued: list[AuditCard]
    """Of the uses that are wanted whatever their rank, and the other uses of the samples."""
    proposals: Mapping[int, Instance]
    """By member: a card's suggested span, cut to what may be published."""
    samples: list[PairSample]
    passages: list[TokenisedPassage]
    """Where spans are tagged token by token: the sentences of the uses that are shown."""
    labels: list[str]
    by_label: list[SuspectCount]
    by_document: list[SuspectCount]
    confusions: Mapping[tuple[str, str], int]
    """By label and suggestion: how many labels are doubted."""
    findings: list[dict[str, object]]
    """The records of `findings.jsonl`."""
    evidence: Mapping[str, float]
    """The weight of each kind that counts."""
    ignored: list[str]
    """The corpus's other tags that do not count."""
    layers: Mapping[str, list[int]]
    accuracy: float
    commonest: float
    """The accuracy of always giving the commonest label."""
    is_informed: bool
    are_spans: bool
    reproduced: float | None
    """Of spans that are tagged token by token: the share that a classifier draws exactly."""


@dataclass(frozen=True)
class Audit:
    words: list[AuditedWord]
    """Most suspect first."""
    pages: list[str]
    excerpts: list[WordExcerpt]
    records: Path
    """JSON Lines of every labelled instance."""
    instances: int
    unjudged: int
    """How many labelled uses have too few examples, or are of a word that is not audited."""
    trusted: int
    """How many uses of the reference were learnt from."""
    across: AcrossWordsAudit | None = None

    @property
    def has_own_queue(self) -> bool:
        """Whether the words with pages are queued from the audit too, which knows more of them."""
        return bool(self.across or self.trusted)
