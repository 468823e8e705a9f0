"""The records that an audit returns, whether it goes word by word or across words.

A label is *suspect* if its score is positive, which means that another label fits its use better.
"""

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
"""A word's score is the mean over this many of its most suspect uses."""

CardKind = Literal["label", "repeat", "habit", "identical", "missed", "boundary", "spurious"]
"""What a card of an audit across words asks about.

"label" is one suspect label. "repeat" is one word form with the same suspicion in several
sentences. "habit" is a word that one document labels differently from the others. "identical" is
the same text with different labels. "missed", "boundary" and "spurious" are a span that may have to
be added, moved or removed.
"""
SPAN_KINDS = ("missed", "boundary", "spurious")
"""The kinds of card that ask whether or where there is a span."""
LABEL_KINDS = ("label", "repeat", "habit")
"""The kinds of card that suggest one other label."""


@dataclass(frozen=True)
class AuditedWord:
    """One word's counts in an audit, which make a line of words.jsonl."""

    word: str
    tag: str
    total: int
    """How many uses the corpus has."""
    instances: int
    """How many of those uses were checked."""
    labels: int
    """How many different labels the checked uses have."""
    suspects: int
    """How many of the checked uses have a suspect label."""
    score: float
    """The mean score of its `SUSPECTS_IN_SCORE` most suspect uses. Negative scores count as 0."""


@dataclass(frozen=True)
class WordExcerpt:
    """The few uses of a word that the review page needs, in a word-by-word audit."""

    word: Word
    """The word with only its uses that have cards, and the examples for those cards."""
    tag: Tag
    models: list[Suspects]
    """Each model's ranking, cut to the same uses."""
    queued: list[int]
    """The positions in `word.instances` of the uses in the queue."""


@dataclass(frozen=True)
class AuditCard:
    """One card of an audit across words, which is about one use or a group of uses."""

    kind: CardKind
    members: list[int]
    """The uses, as rows of the `UseTable` or, once they are fetched, as positions in `shown`."""
    score: float
    suggested: str
    """The suggested label, spelt as a decision would store it, or "" if there is none."""
    judged: bool = True
    """False if the label has too few examples for the score to mean much."""
    evidence: list[str] = field(default_factory=list)
    """The names of the kinds of evidence that favour the suggestion."""
    examples: dict[str, list[int]] = field(default_factory=dict)
    """The most similar uses of each label, with the suggested label first."""
    extent: tuple[int, int] | None = None
    """The start and end of a suggested span, in characters."""
    sketch: str = ""
    """The first member's vector, rounded, by which the page finds similar cards."""
    is_answered: bool = False
    """Whether annotators decided the card in an earlier round."""


@dataclass(frozen=True)
class PairSample:
    """A sample of the uses of two labels that are often confused, to be drawn as a matrix."""

    labels: tuple[str, str]
    members: list[int]
    points: NDArray[np.float32]
    """(members, dimensions)"""


@dataclass(frozen=True)
class SuspectCount:
    """How many uses a label, document or word has, and how many of them are suspect."""

    name: str
    instances: int
    suspects: int


@dataclass(frozen=True)
class AcrossWordsAudit:
    """What pages show of an audit across words.

    Cards and samples refer to uses by their position in `shown.instances`.
    """

    shown: Word
    """The uses that the review page holds, as one word with no name."""
    words: list[str]
    """The word of each use in `shown`. `documents` has each use's document."""
    documents: list[str]
    cards: list[AuditCard]
    """The queue, most suspect first."""
    reserve: list[AuditCard]
    """The next most suspect labels, which the annotator's answers can move into the queue."""
    unqueued: list[AuditCard]
    """Cards outside the queue, for the random sample, disputes and the uses in `samples`."""
    proposals: Mapping[int, Instance]
    """For a card that suggests a span: its use with that span marked, cut for publishing."""
    samples: list[PairSample]
    passages: list[TokenisedPassage]
    """In a corpus of spans, the sentences of the uses in `shown`, token by token."""
    labels: list[str]
    by_label: list[SuspectCount]
    by_document: list[SuspectCount]
    confusions: Mapping[tuple[str, str], int]
    """The number of suspect labels by current and suggested label, the largest first."""
    findings: list[dict[str, object]]
    """The records of `findings.jsonl`."""
    evidence: Mapping[str, float]
    """The weight of each kind of evidence that has any."""
    ignored: list[str]
    """The corpus's other tags that got no weight as evidence."""
    layers: Mapping[str, list[int]]
    """For each model, the layers whose vectors were added up."""
    accuracy: float
    """The share of the labels that the vectors alone predict."""
    commonest: float
    """The accuracy of always guessing the most common label."""
    is_informed: bool
    """Whether the vectors tell the labels apart at all. If not, every score is 0."""
    are_spans: bool
    reproduced: float | None
    """In a corpus of spans, the share of spans that the token classifier reproduces exactly."""


@dataclass(frozen=True)
class Audit:
    """The result of auditing a corpus, in either way."""

    words: list[AuditedWord]
    """The audited words, the most suspect first."""
    pages: list[str]
    """The words that get pages of their own."""
    excerpts: list[WordExcerpt]
    """In a word-by-word audit, the words that contribute only some uses to the review page."""
    records: Path
    """A temporary JSON Lines file with the score of every labelled use."""
    instances: int
    """How many uses the audit covers."""
    unjudged: int
    """How many labelled uses have too few examples, or are of a word that is not audited."""
    trusted: int
    """How many uses of the reference corpus served as evidence."""
    across: AcrossWordsAudit | None = None
    """The details of an audit across words, or None if the audit went word by word."""

    @property
    def has_own_queue(self) -> bool:
        """Whether the audit also supplies the queue of the words that have pages.

        It does if its scores rest on more evidence than a word's own uses.
        """
        return bool(self.across or self.trusted)
