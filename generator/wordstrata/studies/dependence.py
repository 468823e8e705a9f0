"""Which uses of a word are not independent: those from one sentence or one document."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from wordstrata.analysis.statistics.label_codes import Numbers
from wordstrata.core.labels import document_tag
from wordstrata.core.records import Notices, Word
from wordstrata.studies.copies import count_templated, sentence_numbers

FEWEST_DOCUMENTS = 5
"""Fewer are no sample from which to generalise to other documents."""

_LIKE_A_DOCUMENT = re.compile(
    r"(author|writer|speaker|user|book|chapter|title|url|thread|conversation)[ _-]?(id|name)?",
    re.IGNORECASE,
)
# A few are more likely what a study compares.
_FEWEST_AUTHORS = 8


@dataclass(frozen=True)
class Dependence:
    """(n,) numbers, which are equal for uses that share a sentence, or a document."""

    sentences: Numbers
    documents: Numbers
    """A sentence with no document is one of its own, and a copy stays with its first."""

    @classmethod
    def of(cls, word: Word) -> "Dependence":
        sentences, firsts = sentence_numbers(word), dict[int, Hashable]()
        documents = [
            firsts.setdefault(sentence, name or sentence)
            for name, sentence in zip(document_names(word), sentences, strict=True)
        ]
        return cls(np.array(sentences, dtype=np.intp), numbered(documents))

    @property
    def unit(self) -> str:
        """What an interval takes to be independent: "document" or "sentence"."""
        sizes = np.bincount(self.documents)
        are_enough = len(sizes) >= FEWEST_DOCUMENTS and sizes.max() <= len(self.documents) / 2
        return "document" if are_enough and len(sizes) <= self.sentences.max() else "sentence"

    @property
    def blocks(self) -> Numbers:
        return self.documents if self.unit == "document" else self.sentences


def document_tag_of(word: Word) -> str | None:
    """Return the tag that names a use's document, or else one such as its author's that serves."""

    def groups_uses(tag: str) -> bool:
        values = [use.tags[tag] for use in word.instances if tag in use.tags]
        return _FEWEST_AUTHORS <= len(set(values)) < len(values)

    tags = word.tags
    others = filter(groups_uses, filter(_LIKE_A_DOCUMENT.fullmatch, tags))
    return document_tag(tags) or next(others, None)


def document_names(word: Word) -> list[str]:
    """Return the name of each use's document, or "" for none."""
    tag = document_tag_of(word) or ""
    return [use.tags.get(tag) or _named_file(use.id) for use in word.instances]


def note_dependence(words: Sequence[Word], notices: Notices) -> None:
    """Say where uses are taken to be dependent, or not, in a way that a reader would not expect."""
    for tag in dict.fromkeys(document_tag_of(it) for it in words if not document_tag(it.tags)):
        if tag:
            notices.add(
                f"Tests take the uses of one {tag!r} as one document, and not as independent"
            )
    for word in words:
        if count := count_templated(word):
            notices.add(
                f"{count:,} of the {len(word.instances):,} uses of {word.name!r} are in sentences "
                "that follow a template. They are tested as separate sentences, so a grouping or "
                "a change may only be one of templates"
            )


def _named_file(identifier: str) -> str:
    """Return the file in an id such as fic_1975_780106.txt-271-3, as DWUG's English ones are."""
    found = re.fullmatch(r"(.+\.txt)-\d+-\d+", identifier)
    return found[1] if found else ""


def numbered(values: Iterable[Hashable]) -> Numbers:
    """Number values as they first appear."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(it, len(numbers)) for it in values], dtype=np.intp)
