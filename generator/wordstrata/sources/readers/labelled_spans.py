"""Turns a text with labelled spans into uses of words, for the readers of annotation tools.

brat, INCEpTION, Label Studio and others all store a text and the spans that annotators marked in
it. Their readers build an `AnnotatedText`. This module finds the spans that are wanted words, and
combines the labels that several annotators gave to each.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from wordstrata.core.records import LABEL_SEPARATOR, Instance
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.limits import MAX_TEXT_LENGTH
from wordstrata.sources.readers.reading import Found, Match, Reading
from wordstrata.sources.readers.targets import trimmed
from wordstrata.sources.spans import Span

_LONGEST_WHOLE_TEXT = 2000
_BREAK = re.compile(r"""[.!?…]["'”’)\]]*\s+|[。！？][”」]*|\n\s*\n\s*""")


@dataclass(frozen=True)
class Mark:
    """One label that one annotator gave to a span, or to the whole text if `span` is None."""

    span: Span | None
    tag: str
    label: str
    annotator: str = ""
    where: Any = None
    """Where the file holds the label, in whatever form its reader needs to correct it."""


@dataclass(frozen=True)
class AnnotatedText:
    """A text with its annotators' labels. Spans count code points, and lie inside the text."""

    id: str
    text: str
    marks: Sequence[Mark]
    line: int | None = None
    tags: Mapping[str, str] = field(default_factory=dict)
    """The tags that every use in this text gets."""
    spans_only: bool = True
    """Whether to leave out a use of a word that nobody marked, unless `corpus.untagged` is set."""
    word: str = ""
    """The word of which all its spans are forms, if the record names one."""
    row: int = 0
    """The value of `Instance.row` for its uses."""
    lemmas: Mapping[Span, str] = field(default_factory=dict)
    """The lemma of each span that has one."""


def instances(document: AnnotatedText, source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield a use for each span that is a wanted word, with all the labels that it was given."""
    for match, instance, _ in marked_instances(document, source, reading):
        yield match, instance


def marked_instances(
    document: AnnotatedText, source: SourceFile, reading: Reading
) -> Iterator[tuple[Match, Instance, list[Mark]]]:
    """Yield each use of a wanted word in the text, with the marks from which it has its labels."""
    text, place = document.text, source.place(document.line)
    by_span: dict[Span | None, list[Mark]] = {}
    for mark in document.marks:
        by_span.setdefault(mark.span and trimmed(text, *mark.span), []).append(mark)
    targets = _targets(document, [span for span in by_span if span], source, reading)
    totals, numbers = Counter(match.study for match, _ in targets), Counter[str]()
    for match, span in targets:
        marks = [*by_span.get(span, ()), *by_span.get(None, ())]
        for tag in _disputed_tags(marks):
            message = f"Annotators differ on the tag {tag!r}, so the use has all their labels"
            reading.notices.add(message, place)
        numbers[match.study] += 1
        several = document.id and totals[match.study] > 1
        name = f"{document.id}:{numbers[match.study]}" if several else document.id
        is_whole = not document.spans_only and len(text) * len(targets) <= MAX_TEXT_LENGTH
        start, end = (0, len(text)) if is_whole else _passage(text, span)
        tags = {**document.tags, **_tags(marks)}
        inner = span[0] - start, span[1] - start
        yield match, Instance(name, text[start:end], *inner, tags, place, document.row), marks


def _targets(
    document: AnnotatedText, spans: Sequence[Span], source: SourceFile, reading: Reading
) -> list[tuple[Match, Span]]:
    """Return the spans that are wanted words, in order, with unmarked uses if those count too."""
    text, place = document.text, source.place(document.line)
    targets = [
        (match, span)
        for span in spans
        if span[0] < span[1]
        for match in reading.matches(
            document.word or " ".join(text[slice(*span)].split()), document.lemmas.get(span)
        )
    ]
    taken = {(match.study, start) for match, (start, _) in targets}
    covered = bytearray(len(text))
    for start, end in spans:
        covered[start:end] = b"\1" * max(0, end - start)
    named = reading.matches(document.word) if document.word else None
    for match, span in reading.occurrences(text, named) if reading.words or named else ():
        if (match.study, span[0]) in taken:
            continue
        if not document.spans_only or reading.settings.untagged:
            targets.append((match, span))
        elif covered[span[0]]:
            remedy = "To study the whole span, add it to words or to the word's forms"
            reading.notices.add("Skipped: a use that is only part of a span", place, remedy=remedy)
        else:
            remedy = "To include it, set corpus.untagged = true"
            reading.notices.add("Skipped: a use that nobody labelled", place, remedy=remedy)
    return sorted(targets, key=lambda target: target[1])


def _joined(labels: Iterable[str]) -> str:
    """Join the distinct labels in sorted order, as the value of one tag."""
    return LABEL_SEPARATOR.join(sorted({label for label in labels if label}))


def _tags(marks: Sequence[Mark]) -> dict[str, str]:
    """Return a use's tags: all labels of its marks by tag, and the tag `annotator`."""
    names = dict.fromkeys(mark.tag for mark in marks)
    tags = {name: _joined(mark.label for mark in marks if mark.tag == name) for name in names}
    of_span = _joined(mark.annotator for mark in marks if mark.span)
    tags.setdefault("annotator", of_span or _joined(mark.annotator for mark in marks))
    return {name: value for name, value in tags.items() if value}


def _disputed_tags(marks: Sequence[Mark]) -> list[str]:
    """Return the tags for which annotators gave different labels."""
    given: dict[str, dict[str, set[str]]] = {}
    for mark in (mark for mark in marks if mark.label):
        given.setdefault(mark.tag, {}).setdefault(mark.annotator, set()).add(mark.label)
    return [tag for tag, by in given.items() if len(set(map(frozenset, by.values()))) > 1]


def _passage(text: str, span: Span) -> Span:
    """Return the part of a text that a use keeps: all of a short text, or else its sentence."""
    if len(text) <= _LONGEST_WHOLE_TEXT:
        return 0, len(text)
    earliest, latest = max(0, span[0] - _LONGEST_WHOLE_TEXT), span[1] + _LONGEST_WHOLE_TEXT
    start = max((stop.end() for stop in _BREAK.finditer(text, earliest, span[0])), default=earliest)
    after = _BREAK.search(text, span[1], latest)
    return start, start + len(text[start : after.end() if after else latest].rstrip())
