"""The records that flow from the sources to the sections."""

import hashlib
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from wordstrata.core.label_origins import origin_of
from wordstrata.core.review_sample import RandomSample
from wordstrata.core.roles import BY_NAME, Roles

LABEL_SEPARATOR = ";"
INDUCED = "induced sense"
"""The tag of the senses that a model's vectors give. That the vectors follow it is no finding."""
NAMED_SENSE = "sense"
"""The tag that annotators' names for induced senses go into."""
OTHER_WORDS = "(other words)"
"""Beside listed words, the word of all tokens and spans, which are read for the span editor."""
YEAR = "year"
"""The tag of a use's year. A user's own column may hold a whole date, which `year_in` reads."""


def file_key(*names: str) -> str:
    """Hash users' names into a file name that is safe on any system, and alike in every build."""
    return hashlib.sha256("\0".join(names).encode()).hexdigest()[:10]


def gloss_key(word: str, label: str) -> str:
    """Return the key in `Corpus.glosses` of a label that means something else for other words."""
    return f"\t{word}\t{label}"


def split_labels(value: str) -> tuple[str, ...]:
    """Return the distinct labels in a tag's value. An empty value has none."""
    parts = (part.strip() for part in value.split(LABEL_SEPARATOR))
    labels = tuple(dict.fromkeys(part for part in parts if part))
    # The Penn tag set and punctuation lemmas use the separator itself as a label.
    return labels or ((value.strip(),) if value.strip() else ())


def is_numeric(label: str) -> bool:
    """Return whether a label is a number or a date."""
    return bool(re.fullmatch(r"[-+\d.,:/T ]+", label))


def same_labels(one: str, other: str) -> bool:
    return set(split_labels(one)) == set(split_labels(other))


@dataclass(frozen=True)
class Place:
    """Where something stands in the user's files."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}, line {self.line}"


@dataclass(frozen=True)
class Instance:
    """One use of a word: `text[start:end]`, counted in code points."""

    id: str
    text: str
    start: int
    end: int
    tags: Mapping[str, str]
    place: Place = field(default=Place(""), compare=False)
    row: int = field(default=0, compare=False)
    """With precomputed vectors: its position among the table's rows."""
    cut_from: "Instance | None" = field(default=None, compare=False)
    tokens: tuple[int, int] | None = field(default=None, compare=False)
    """The numbers of its first and last token, from 0, if its file lists a sentence's tokens."""
    is_reference: bool = field(default=False, compare=False)
    """Whether it is from the trusted corpus that an audit learns from."""

    @property
    def uncut(self) -> "Instance":
        """The instance with all of its text, which `corpus.context` may forbid publishing."""
        return self.cut_from or self

    @property
    def uncut_tags(self) -> dict[str, str]:
        """Its tags with the withheld ones, in the order that they would have on an open site."""
        added = {tag: value for tag, value in self.tags.items() if tag not in self.uncut.tags}
        return {**added, **self.uncut.tags, **self.tags}

    @property
    def lacks_text(self) -> bool:
        """Whether its id or its row's number stands in for text and target, as beside vectors."""
        use = self.uncut
        return use.target == use.text and use.text in (self.id, f"Row {self.row + 1}")

    @property
    def target(self) -> str:
        return self.text[self.start : self.end]

    @property
    def fingerprint(self) -> str:
        """A hash of the text and span. Stored decisions hold it, so it must stay as it is."""
        content = f"{self.uncut.start}:{self.uncut.end}:{self.uncut.text}"
        return "t" + hashlib.sha256(content.encode()).hexdigest()[:12]

    def labels(self, tag: str) -> tuple[str, ...]:
        return split_labels(self.tags.get(tag, ""))


@dataclass(frozen=True)
class Word:
    """A studied word: its sample, in corpus order, out of `total` uses."""

    name: str
    instances: tuple[Instance, ...]
    total: int
    main_tag: str | None
    totals: Mapping[str, int] = field(default_factory=dict, compare=False)
    """How many of all its uses have each original value of the main tag."""
    sampled_by: str | None = field(default=None, compare=False)
    """The tag whose labels share the sample equally."""
    roles: Roles = field(default=BY_NAME, compare=False)

    @property
    def uncut(self) -> "Word":
        """The word with the text and the tags that the site withholds. Statistics start here."""
        if not any(use.cut_from for use in self.instances):
            return self
        uses = (replace(use.uncut, tags=use.uncut_tags) for use in self.instances)
        return replace(self, instances=tuple(uses))

    @property
    def own_count(self) -> int:
        """How many of its uses are the corpus's. Those of an audit's reference follow them."""
        return sum(not use.is_reference for use in self.instances)

    @property
    def key(self) -> str:
        return file_key(self.name)

    @property
    def is_labelled(self) -> bool:
        """Whether its main tag was given to it, and so can be reviewed."""
        return self.main_tag not in (None, INDUCED)

    @property
    def has_gold_labels(self) -> bool:
        """Whether its main tag owes nothing to vectors, so that vectors can be tested on it."""
        return self.is_labelled and not self.origins(self.main_tag or "")

    def origins(self, tag: str) -> set[str]:
        """Return the ways in which vectors had a part in a tag's labels: see `origin_of`."""
        return {origin_of(use.uncut.tags, tag) for use in self.instances} - {""}

    @property
    def tags(self) -> list[str]:
        return list(dict.fromkeys(tag for instance in self.instances for tag in instance.tags))

    def labels(self, tag: str) -> list[tuple[str, ...]]:
        return [instance.labels(tag) for instance in self.instances]

    def label_counts(self, tag: str) -> dict[str, int]:
        return most_frequent_first(label for labels in self.labels(tag) for label in labels)


def most_frequent_first(labels: Iterable[str]) -> dict[str, int]:
    return dict(sorted(Counter(labels).items(), key=lambda item: (-item[1], item[0])))


@dataclass(frozen=True)
class Notice:
    """Something that was skipped, guessed or adjusted, `count` times, first at `place`."""

    message: str
    count: int = 1
    place: Place | None = None

    def __str__(self) -> str:
        if self.place is None:
            return self.message
        times = f"{self.count:,} times, first in " if self.count > 1 else ""
        return f"{self.message} ({times}{self.place})"


class Notices:
    """A tally of notices, so that the terminal and the site report each kind once."""

    def __init__(self) -> None:
        self._by_message: dict[str, Notice] = {}

    def add(self, message: str, place: Place | None = None, count: int = 1) -> None:
        earlier = self._by_message.get(message, Notice(message, 0, place))
        self._by_message[message] = Notice(message, earlier.count + count, earlier.place)

    def restore(self, notices: Iterable[Notice]) -> None:
        self._by_message |= {notice.message: notice for notice in notices}

    def all(self) -> list[Notice]:
        return list(self._by_message.values())


@dataclass(frozen=True)
class ReviewedUse:
    """An instance before and after the config's corrections."""

    original: Instance
    present: Instance
    corrected_by: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For each corrected tag, the annotators that its correction names."""
    word_labels: Mapping[str, Collection[str]] = field(default_factory=dict, compare=False)
    """For each tag, the labels that the word has anywhere in the corpus."""
    corpus_labels: Mapping[str, Collection[str]] = field(default_factory=dict, compare=False)
    """The same of all words, if all are audited."""
    token_bounds: Mapping[int, tuple[int, int]] = field(default_factory=dict, compare=False)
    """By number, the characters of each token of its sentence that was read as a use."""
    spans: Sequence[Instance] = field(default=(), compare=False)
    """Beside listed words, the spans of several tokens in its sentence."""


@dataclass(frozen=True)
class TokenisedPassage:
    """The tokens and the longer spans of one sentence, as far as they may be published."""

    document: str
    uses: list[tuple[str, Instance]]
    """Each with its word, in the order of the text. They are uncut."""
    listed: list[tuple[str, Instance, tuple[int, int]]] = field(default_factory=list)
    """The uses of listed words, each with the tokens of the span whose label it has."""


@dataclass(frozen=True)
class Corpus:
    words: tuple[Word, ...]
    glosses: Mapping[str, str]
    credit: str = ""
    model_labelled: Mapping[str, str] = field(default_factory=dict)
    """For each tag that a tagger added, the model's name."""
    rows: int = 0
    """With precomputed vectors: how many rows the table has."""
    reviewed: Mapping[tuple[str, str], ReviewedUse] = field(default_factory=dict)
    """By word and id: the instances that decisions are about, in the sample or not."""
    sample: RandomSample = field(default_factory=RandomSample)
    left_out: Mapping[str, int] = field(default_factory=dict)
    """In a comparison of all words: how many words are not analysed, by a clause that says why."""
    span_tags: Sequence[str] = field(default_factory=list)
    """The tags that mark spans token by token."""
    passages: Mapping[str, Sequence[TokenisedPassage]] = field(default_factory=dict)
    """By listed word whose labels are spans: the sentences of its sample."""

    def gloss(self, word: str, label: str) -> str:
        """Return what one word's label means, or an empty text."""
        return self.glosses.get(gloss_key(word, label)) or self.glosses.get(label, "")
