"""The data model that all of wordstrata shares: uses of words, words, corpora and notices.

A *use* (`Instance`) is one occurrence of a word in a sentence, and its *target* is the word as it
is written there. A use has *tags*, which are named annotations such as `sense` or `pos`. A tag's
value holds one or more *labels*. A `Word` is a sample of one word's uses, and a `Corpus` holds the
sampled words.

The package `sources` makes these records from the user's files. The analyses and pages only read
them.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from wordstrata.core.label_origins import origin_of
from wordstrata.core.review_sample import RandomSample
from wordstrata.core.roles import BY_NAME, Roles

LABEL_SEPARATOR = ";"
"""Joins several labels in one tag's value, as in "money;river"."""
INDUCED = "induced sense"
"""The tag for senses that were found by clustering a model's vectors. The vectors separate these
senses by construction, so that is never reported as a finding."""
NAMED_SENSE = "sense"
"""The tag that receives the names which annotators give to induced senses."""
OTHER_WORDS = "(other words)"
"""A placeholder word for all tokens and spans in the sentences of the words that the config lists.
They are read so that annotators can move the boundaries of spans, such as named entities."""
YEAR = "year"
"""The tag for a use's year. The user's own column of this name may hold a whole date, so read the
value with `year_in`."""


def file_key(*names: str) -> str:
    """Return a short hash of some names, for use as a file name.

    Words and model names may hold any character. The hash is safe on every file system, and the
    same in every build.
    """
    return hashlib.sha256("\0".join(names).encode()).hexdigest()[:10]


def gloss_key(word: str, label: str) -> str:
    """Return the key in `Corpus.glosses` for a gloss that holds for one word only.

    Several words may each have a sense "1", so the label alone would be ambiguous.
    """
    return f"\t{word}\t{label}"


def split_labels(value: str) -> tuple[str, ...]:
    """Split a tag's value, such as "money;river", into its distinct labels. "" has none."""
    parts = (part.strip() for part in value.split(LABEL_SEPARATOR))
    labels = tuple(dict.fromkeys(part for part in parts if part))
    # The Penn tag set and punctuation lemmas use the separator itself as a label.
    return labels or ((value.strip(),) if value.strip() else ())


def is_numeric(label: str) -> bool:
    """Whether a label looks like a number or a date."""
    return bool(re.fullmatch(r"[-+\d.,:/T ]+", label))


def same_labels(one: str, other: str) -> bool:
    """Whether two values of a tag hold the same labels, in any order."""
    return set(split_labels(one)) == set(split_labels(other))


@dataclass(frozen=True)
class Place:
    """A position in the user's input: a file and, if it is known, a line counted from 1."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}, line {self.line}"


@dataclass(frozen=True)
class Instance:
    """One use of a word: its sentence, its position in the sentence, and its tags.

    The word is `text[start:end]`, counted in code points.
    """

    id: str
    text: str
    start: int
    end: int
    tags: Mapping[str, str]
    """The use's annotations by name, such as {"sense": "river", "pos": "NN"}."""
    place: Place = field(default=Place(""), compare=False)
    row: int = field(default=0, compare=False)
    """Its row in the corpus's table, from 0. This pairs the use with a precomputed vector."""
    cut_from: "Instance | None" = field(default=None, compare=False)
    """The complete use, if this is a copy from which text or tags were withheld for publishing."""
    tokens: tuple[int, int] | None = field(default=None, compare=False)
    """The indices of its first and last token in the sentence, if the file is tokenised."""
    is_reference: bool = field(default=False, compare=False)
    """Whether it is from `audit.reference`, the trusted corpus that a label audit learns from."""

    @property
    def uncut(self) -> "Instance":
        """The use with its complete text, of which `corpus.context` may publish only part."""
        return self.cut_from or self

    @property
    def uncut_tags(self) -> dict[str, str]:
        """All of the use's tags, including withheld ones, in their order when none is withheld."""
        added = {tag: value for tag, value in self.tags.items() if tag not in self.uncut.tags}
        return {**added, **self.uncut.tags, **self.tags}

    @property
    def lacks_text(self) -> bool:
        """Whether the use has no sentence, so that `text` is only its id or its row's number.

        This happens with precomputed vectors, whose table need not have a text column.
        """
        use = self.uncut
        return use.target == use.text and use.text in (self.id, f"Row {self.row + 1}")

    @property
    def target(self) -> str:
        """The word as it is written in this sentence."""
        return self.text[self.start : self.end]

    @property
    def fingerprint(self) -> str:
        """A hash of the sentence and the word's position, which shows if either has changed.

        Annotators' stored decisions hold this hash, so the way it is derived must not change.
        """
        content = f"{self.uncut.start}:{self.uncut.end}:{self.uncut.text}"
        return "t" + hashlib.sha256(content.encode()).hexdigest()[:12]

    def labels(self, tag: str) -> tuple[str, ...]:
        """Return the use's labels in one tag. There may be none, one or several."""
        return split_labels(self.tags.get(tag, ""))


@dataclass(frozen=True)
class Word:
    """A word that is studied, with a sample of its uses."""

    name: str
    instances: tuple[Instance, ...]
    """The sampled uses, in corpus order."""
    total: int
    """The number of its uses in the whole corpus."""
    main_tag: str | None
    """The tag whose labels the word's pages test and review, usually `sense`. It may have none."""
    totals: Mapping[str, int] = field(default_factory=dict, compare=False)
    """For each value of the main tag, its number of uses in the whole corpus before corrections."""
    sampled_by: str | None = field(default=None, compare=False)
    """The tag by which the sample was stratified: each of its labels got an equal share."""
    roles: Roles = field(default=BY_NAME, compare=False)
    """Which tags are the document, the writer, the period and so on."""

    @property
    def uncut(self) -> "Word":
        """The word with all the text and tags that the site withholds from publication restored.

        Compute statistics from this, so that withholding never changes a result.
        """
        if not any(use.cut_from for use in self.instances):
            return self
        uses = (replace(use.uncut, tags=use.uncut_tags) for use in self.instances)
        return replace(self, instances=tuple(uses))

    @property
    def own_count(self) -> int:
        """The number of sampled uses that are from the user's corpus and not from a reference.

        In a label audit, the uses from the trusted reference corpus come after them in `instances`.
        """
        return sum(not use.is_reference for use in self.instances)

    @property
    def key(self) -> str:
        """A hash of the word, which names its files on the site."""
        return file_key(self.name)

    @property
    def is_labelled(self) -> bool:
        """Whether the main tag holds labels that can be reviewed, and not just induced senses."""
        return self.main_tag not in (None, INDUCED)

    @property
    def has_gold_labels(self) -> bool:
        """Whether the main tag's labels are independent of any vectors, and so can test a model."""
        return self.is_labelled and not self.origins(self.main_tag or "")

    def origins(self, tag: str) -> set[str]:
        """Return the ways in which a tag's labels came from vectors: see `origin_of`.

        The set is empty if none of them did.
        """
        return {origin_of(use.uncut.tags, tag) for use in self.instances} - {""}

    @property
    def tags(self) -> list[str]:
        """The names of all tags that any sampled use has, in order of first appearance."""
        return list(dict.fromkeys(tag for instance in self.instances for tag in instance.tags))

    def labels(self, tag: str) -> list[tuple[str, ...]]:
        """Return each sampled use's labels in one tag."""
        return [instance.labels(tag) for instance in self.instances]

    def label_counts(self, tag: str) -> dict[str, int]:
        """Return the number of sampled uses with each label of a tag, the most frequent first."""
        return most_frequent_first(label for labels in self.labels(tag) for label in labels)


def most_frequent_first(labels: Iterable[str]) -> dict[str, int]:
    """Count the labels, and order them by falling count and then alphabetically."""
    return dict(sorted(Counter(labels).items(), key=lambda item: (-item[1], item[0])))


@dataclass(frozen=True)
class Notice:
    """A message to the user that something in the input was skipped, guessed or adjusted.

    It happened `count` times, first at `place`. Both the terminal and the site show notices. Other
    code selects notices by their first words, so keep "Skipped", "Ignored", "Left out" and "Not
    Unicode" at the start of a message.
    """

    message: str
    count: int = 1
    place: Place | None = None
    remedy: str = ""
    """What the site's author can do about it. The terminal prints this, and pages leave it out."""

    def __str__(self) -> str:
        text = f"{self.message}. {self.remedy}" if self.remedy else self.message
        if self.place is None:
            return text
        times = f"{self.count:,} times, first in " if self.count > 1 else ""
        return f"{text} ({times}{self.place})"


class Notices:
    """Collects notices and counts repeats, so that each distinct message is reported once."""

    def __init__(self) -> None:
        self._by_message: dict[str, Notice] = {}

    def add(
        self, message: str, place: Place | None = None, count: int = 1, remedy: str = ""
    ) -> None:
        """Record a message.

        If it was recorded before, add to its count, and keep its first place and remedy.
        """
        earlier = self._by_message.get(message, Notice(message, 0, place, remedy))
        self._by_message[message] = replace(earlier, count=earlier.count + count)

    def restore(self, notices: Iterable[Notice]) -> None:
        """Take over notices from the cache, replacing any that have the same message."""
        self._by_message |= {notice.message: notice for notice in notices}

    def all(self) -> list[Notice]:
        """Return the notices in the order in which they first occurred."""
        return list(self._by_message.values())


@dataclass(frozen=True)
class ReviewedUse:
    """A use that annotators have decided on, with what is needed to check their decisions."""

    original: Instance
    """The use with the labels that it had before any correction."""
    present: Instance
    """The use with the config's corrections applied."""
    corrected_by: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For each corrected tag, the annotators who made the correction."""
    word_labels: Mapping[str, Collection[str]] = field(default_factory=dict, compare=False)
    """For each tag, the labels that the word has anywhere in the corpus."""
    corpus_labels: Mapping[str, Collection[str]] = field(default_factory=dict, compare=False)
    """For each tag, the labels of all words in an audit, and otherwise those of `OTHER_WORDS`."""
    token_bounds: Mapping[int, tuple[int, int]] = field(default_factory=dict, compare=False)
    """By token index, the start and end character of each token of the sentence that was read."""
    spans: Sequence[Instance] = field(default=(), compare=False)
    """The sentence's tagged spans of several tokens, if it was read with `OTHER_WORDS`."""


@dataclass(frozen=True)
class TokenisedPassage:
    """One sentence as its tokens and tagged spans, for the editor in which annotators move spans.

    It holds only the tokens and spans that may be published.
    """

    document: str
    uses: list[tuple[str, Instance]]
    """Each token or span as (word, use), in text order. The uses have their complete text."""
    listed: list[tuple[str, Instance, tuple[int, int]]] = field(default_factory=list)
    """Each use of a word that the config lists, as (word, use, token range). The range is that of
    the span from which the use has its label."""


@dataclass(frozen=True)
class Corpus:
    """The sampled words of a study, with their glosses and other facts about the corpus."""

    words: tuple[Word, ...]
    glosses: Mapping[str, str]
    """The definition of each label, keyed by the label or by `gloss_key`."""
    credit: str = ""
    """A sentence that says who made the corpus."""
    model_labelled: Mapping[str, str] = field(default_factory=dict)
    """For each tag that an automatic tagger added, the name of the tagger's model."""
    rows: int = 0
    """The number of rows in the corpus's table, which must match any precomputed vectors."""
    reviewed: Mapping[tuple[str, str], ReviewedUse] = field(default_factory=dict)
    """The uses that annotators have decided on, sampled or not, keyed by (word, id)."""
    sample: RandomSample = field(default_factory=RandomSample)
    """The uses that were drawn at random for annotators to check."""
    left_out: Mapping[str, int] = field(default_factory=dict)
    """When models are compared on all words, the number of words left out for each reason. A reason
    is a clause that can follow "words that"."""
    span_tags: Sequence[str] = field(default_factory=list)
    """The tags whose values mark spans token by token, as B-LOC and I-LOC do."""
    passages: Mapping[str, Sequence[TokenisedPassage]] = field(default_factory=dict)
    """For each listed word whose main tag marks spans, the sentences of its sample."""

    def gloss(self, word: str, label: str) -> str:
        """Return the definition of one of a word's labels, or "" if there is none."""
        return self.glosses.get(gloss_key(word, label)) or self.glosses.get(label, "")
