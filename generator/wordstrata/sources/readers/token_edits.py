"""From edits of instances to new values for tokens' cells, for every format that lists tokens."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from wordstrata.core.records import split_labels
from wordstrata.sources.files.cells import Unwritable
from wordstrata.sources.files.text import TextFile
from wordstrata.sources.readers import bio
from wordstrata.sources.readers.reader import Edit, Editing
from wordstrata.sources.readers.reading import Reading
from wordstrata.sources.readers.tokens import Parser, Run, Sentence, span_columns, spans_around

Objection = Callable[[Sentence, int, Edit], str | None]
"""Says why a format cannot hold an edit that starts at this token, if it cannot."""


@dataclass(frozen=True)
class Change:
    sentence: Sentence
    at: int
    tag: str
    value: str

    @property
    def line(self) -> int:
        """The index of the token's line, from 0."""
        return self.sentence.lines[self.at] - 1


def token_changes(
    file: TextFile,
    parse: Parser,
    edits: Sequence[Edit],
    reading: Reading,
    editing: Editing,
    objection: Objection,
    can_remove: bool = False,
) -> list[Change]:
    """Return the cells to change, last first, so that making one moves none of the rest.

    `can_remove` says whether the format can write an empty label.
    """
    reading, changes = reading.quiet(), []
    schemes = {
        tag: lone_prefix_of([sentence.column(tag) for sentence in parse(file, reading)])
        for tag in span_columns(file, parse, reading)
    }
    by_line: dict[int | None, list[Edit]] = {}
    for edit in edits:
        by_line.setdefault(edit.instance.place.line, []).append(edit)
    for sentence in parse(file, reading):
        by_tag: dict[str, list[tuple[Run, Edit]]] = {}
        for run, edit in _located(sentence, by_line):
            if not (edit.label or can_remove or edit.tag in schemes):
                editing.decline([edit], "the format has no way to leave a token unlabelled")
            elif reason := objection(sentence, run[0], edit):
                editing.decline([edit], reason)
            else:
                by_tag.setdefault(edit.tag, []).append((run, edit))
        made = []
        for tag, located in by_tag.items():
            old = sentence.column(tag)
            new = edited_column(old, located, schemes.get(tag), editing)
            made += [Change(sentence, at, tag, v) for at, v in enumerate(new) if v != old[at]]
        changes += sorted(made, key=lambda change: change.at)
    return changes[::-1]


def _located(
    sentence: Sentence, by_line: dict[int | None, list[Edit]]
) -> Iterator[tuple[Run, Edit]]:
    for first, line in enumerate(sentence.lines):
        for edit in by_line.get(line, ()):
            for last in range(first, len(sentence.lines)):
                # An id that several files use has its file put before it.
                if f"/{edit.instance.id}".endswith(f"/{sentence.run_id(first, last)}"):
                    yield (first, last), edit


def lone_prefix_of(sentences: list[list[str]]) -> str:
    """Return the prefix that the file's scheme gives a span of one token."""
    if bio.is_iob1(sentences):
        return "I"
    used = {tag[0] for tags in sentences for tag in tags if bio.is_span_tag(tag)}
    return "W" if "W" in used else "U" if used & {*"UL"} else "S" if used & {*"SE"} else "B"


def edited_column(
    old: list[str], located: list[tuple[Run, Edit]], lone_prefix: str | None, editing: Editing
) -> list[str]:
    """Return a sentence's column with the edits made. `lone_prefix` is None unless it has spans."""
    spans = bio.spans_of(old) if lone_prefix else []
    reach = [(next(iter(spans_around(run, spans)), run)[:2], edit) for run, edit in located]
    new = list(old)
    # A span can only grow into tokens that other edits have freed.
    reach.sort(key=lambda it: bool(bio.split_extent(it[1].label)[1]))
    for (first, last), edit in reach:
        around = spans_around((first, last), spans)
        overlapping = (it for (a, b), it in reach if a <= last and first <= b)
        if any(other.label != edit.label for other in overlapping):
            editing.decline([edit], "another part of its span is given another label")
        elif not lone_prefix:
            new[first : last + 1] = [edit.label] * (last + 1 - first)
        elif "|" in edit.label:
            editing.decline([edit], "a span's label holds no |, which parts nested spans")
        elif around[1:] or split_labels(edit.label)[1:] or bio.is_span_tag(edit.label):
            editing.decline([edit], "a span has one label, with no B- or I- before it")
        elif bio.split_extent(edit.label)[1]:
            new = _moved(new, (first, last), edit, lone_prefix, editing)
        elif around:
            new = bio.relabelled(new, around[0], edit.label or "O", lone_prefix == "I")
        elif any(map(bio.is_span_tag, old[first : last + 1])):
            editing.decline([edit], "it overlaps another span")
        elif edit.label:
            new = _with_span(new, (first, last), edit.label, lone_prefix)
    return new


def _moved(old: list[str], run: Run, edit: Edit, lone_prefix: str, editing: Editing) -> list[str]:
    """Return a column in which the span at `run`, if there is one, has the edit's extent."""
    label, extent = bio.split_extent(edit.label)
    first, last = extent or run
    own = [span for span in bio.spans_of(old) if span[:2] == run]
    new = bio.relabelled(old, own[0], "O", lone_prefix == "I") if own else old
    if not first <= last < len(old) or last < run[0] or run[1] < first:
        editing.decline(
            [edit], "its new tokens are not in its sentence, or include none of the old"
        )
    elif any(span.first <= last and first <= span.last for span in bio.spans_of(new)):
        editing.decline([edit], "it overlaps another span")
    else:
        return _with_span(new, (first, last), label, lone_prefix)
    return old


def _with_span(old: list[str], run: Run, label: str, lone_prefix: str) -> list[str]:
    first, last = run
    marks = [f"{it}-?" for it in _prefixes(lone_prefix, last + 1 - first)]
    marked = [*old[:first], *marks, *old[last + 1 :]]
    return bio.relabelled(marked, bio.TaggedSpan(first, last, "?"), label, lone_prefix == "I")


def column_with(old: list[str], run: Run, edit: Edit, lone_prefix: str | None) -> dict[int, str]:
    """Return the cells of a sentence's column that one edit changes, or raise Unwritable."""
    new = edited_column(old, [(run, edit)], lone_prefix, editing := Editing(dict))
    for _, reason in editing.declined:
        raise Unwritable(reason)
    return {at: tag for at, tag in enumerate(new) if tag != old[at]}


def _prefixes(lone: str, length: int) -> str:
    closing = {"S": "E", "W": "E", "U": "L"}.get(lone, "I")
    return lone if length == 1 else "B" + "I" * (length - 2) + closing
