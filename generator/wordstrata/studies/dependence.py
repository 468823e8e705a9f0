"""Which uses of a word are not independent: those from one sentence or one document."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from wordstrata.analysis.statistics.label_codes import Numbers
from wordstrata.core.labels import document_tag
from wordstrata.core.records import Word
from wordstrata.studies.copies import sentence_numbers

FEWEST_DOCUMENTS = 5
"""Fewer are no sample from which to generalise to other documents."""


@dataclass(frozen=True)
class Dependence:
    """(n,) numbers, which are equal for uses that share a sentence, or a document."""

    sentences: Numbers
    documents: Numbers
    """A sentence with no document is one of its own, and a copy stays with its first."""

    @classmethod
    def of(cls, word: Word) -> "Dependence":
        sentences, tag = sentence_numbers(word), document_tag(word.tags) or ""
        firsts: dict[int, Hashable] = {}
        documents = [
            firsts.setdefault(sentence, use.tags.get(tag) or _named_file(use.id) or sentence)
            for use, sentence in zip(word.instances, sentences, strict=True)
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


def _named_file(identifier: str) -> str:
    """Return the file in an id such as fic_1975_780106.txt-271-3, as DWUG's English ones are."""
    found = re.fullmatch(r"(.+\.txt)-\d+-\d+", identifier)
    return found[1] if found else ""


def numbered(values: Iterable[Hashable]) -> Numbers:
    """Number values as they first appear."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(it, len(numbers)) for it in values], dtype=np.intp)
