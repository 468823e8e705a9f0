"""Works out which tokens' tags must change to apply corrections, in any format that lists tokens.

For an ordinary tag, a correction changes one cell. For a span in BIO tags, it may relabel, move,
split, join or remove the span, and the result must be valid in the file's own tagging scheme. A
correction that cannot be written is declined with a reason.

A *run* is a range of tokens, and a *column* is one tag's values for all tokens of a sentence.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from wordstrata.core.records import split_labels
from wordstrata.sources.files.cell_editing import Unwritable
from wordstrata.sources.files.text import TextFile
from wordstrata.sources.readers import bio
from wordstrata.sources.readers.reader import Edit, Editing
from wordstrata.sources.readers.reading import Reading
from wordstrata.sources.readers.tokens import (
    Parser,
    TokenRun,
    TokenSentence,
    span_columns,
    spans_around,
)

Objection = Callable[[TokenSentence, int, Edit], str | None]
"""A format's check of an edit that starts at a given token. It returns why the format cannot hold
the edit, or None."""

_ONE_LABEL = "a span must have one label, with no B- or I- before it"


@dataclass(frozen=True)
class TokenChange:
    """A new value for one tag of the token at index `at` of a sentence."""

    sentence: TokenSentence
    at: int
    tag: str
    value: str

    @property
    def line(self) -> int:
        """The index of the token's line in its file, from 0."""
        return self.sentence.lines[self.at] - 1


def token_changes(
    file: TextFile,
    parse: Parser,
    edits: Sequence[Edit],
    reading: Reading,
    editing: Editing,
    objection: Objection,
    can_remove: bool = False,
) -> list[TokenChange]:
    """Return the changes to tokens that apply the edits to a file, which `parse` reads.

    The last change in the file comes first, so that making one moves none of the others.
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
        by_tag: dict[str, list[tuple[TokenRun, Edit]]] = {}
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
            made += [TokenChange(sentence, at, tag, v) for at, v in enumerate(new) if v != old[at]]
        changes += sorted(made, key=lambda change: change.at)
    return changes[::-1]


def _located(
    sentence: TokenSentence, by_line: dict[int | None, list[Edit]]
) -> Iterator[tuple[TokenRun, Edit]]:
    """Yield the edits that belong to this sentence, each with the run of tokens of its use."""
    for first, line in enumerate(sentence.lines):
        for edit in by_line.get(line, ()):
            for last in range(first, len(sentence.lines)):
                # An id that several files use has its file put before it.
                if f"/{edit.instance.id}".endswith(f"/{sentence.run_id(first, last)}"):
                    yield (first, last), edit


def lone_prefix_of(sentences: list[list[str]]) -> str:
    """Return the prefix of a one-token span in these sentences, which identifies their scheme.

    It is B in BIO, I in IOB1, S in BIOES and U in BILOU. Some corpora use W.
    """
    if bio.is_iob1(sentences):
        return "I"
    used = {tag[0] for tags in sentences for tag in tags if bio.is_span_tag(tag)}
    return "W" if "W" in used else "U" if used & {*"UL"} else "S" if used & {*"SE"} else "B"


def edited_column(
    old: list[str], located: list[tuple[TokenRun, Edit]], lone_prefix: str | None, editing: Editing
) -> list[str]:
    """Return a sentence's column with the edits made, and decline those that cannot be made.

    `located` has each edit with its run of tokens. `lone_prefix` is from `lone_prefix_of` if the
    column marks spans, and otherwise None.
    """
    spans = bio.spans_of(old) if lone_prefix else []
    # A listed word inside a longer span has that span's label, so its edit is the span's.
    labelled = (run for run, edit in located if edit.tag in edit.instance.tags)
    edited = {span[:2] for run in labelled for span in spans_around(run, spans)}
    reach = []
    for run, edit in located:
        around = spans_around(run, spans)
        if around and around[0][:2] != run and _starts_a_span(edit, around[0][:2] in edited):
            around = []
        if around[1:]:
            editing.decline([edit], _ONE_LABEL)
            continue
        own = around[0][:2] if around else run
        # Where a mark cuts a sentence in parts, token numbers count on from the earlier parts.
        skipped = (edit.instance.tokens or run)[0] - run[0]
        extent = bio.split_extent(edit.label)[1]
        moved = (extent[0] - skipped, extent[1] - skipped) if extent else own
        reach.append(_LocatedEdit(own, around[0] if around else None, moved, edit))
    writable = []
    for entry in reach:
        if reason := _objection(entry, reach, len(old), bool(lone_prefix)):
            editing.decline([entry.edit], reason)
        else:
            writable.append(entry)
    if not lone_prefix:
        labels = {
            at: edited.edit.label
            for edited in writable
            for at in range(edited.run[0], edited.run[1] + 1)
        }
        return [labels.get(at, label) for at, label in enumerate(old)]
    # A declined edit leaves its old span in place, which may then be in another edit's way.
    while isinstance(new := _with_edits(old, writable, lone_prefix), _LocatedEdit):
        editing.decline([new.edit], "it overlaps another span")
        writable.remove(new)
    return new


class _LocatedEdit(NamedTuple):
    """An edit with the tokens that it affects."""

    run: TokenRun
    """The tokens that the edit is about, before it is made."""
    span: bio.TaggedSpan | None
    """The span that those tokens form in the file, or None if the edit adds a span."""
    new_run: TokenRun
    """The tokens that are to have the label. They differ from `run` if the edit moves a span."""
    edit: Edit


def _starts_a_span(edit: Edit, is_span_edited: bool) -> bool:
    """Whether an edit of a token inside a longer span creates a new span, as after a split."""
    is_of_extent = edit.label == "O" or bool(bio.split_extent(edit.label)[1])
    return (is_of_extent or is_span_edited) and edit.tag not in edit.instance.tags


def _objection(
    entry: _LocatedEdit, every: list[_LocatedEdit], length: int, has_spans: bool
) -> str | None:
    """Return why an edit is invalid or conflicts with another of the sentence, or None."""
    (first, last), label = entry.run, entry.edit.label
    overlapping = (other for other in every if other.run[0] <= last and first <= other.run[1])
    # New spans may start from a listed phrase and from one of its tokens.
    is_new = has_spans and not entry.span
    competing = (other for other in overlapping if other.run == entry.run or not is_new)
    if any(other.edit.label != label and other.span == entry.span for other in competing):
        return "another part of its span is given another label"
    if not has_spans:
        return None
    if "|" in label:
        return "a span's label cannot hold |, which separates nested spans"
    if split_labels(label)[1:] or bio.is_span_tag(label):
        return _ONE_LABEL
    start, end = entry.new_run
    if not 0 <= start <= end < length or end < first or last < start:
        return "its new tokens are not in its sentence, or include none of the old"
    return None


def _with_edits(
    old: list[str], edits: list[_LocatedEdit], lone_prefix: str
) -> list[str] | _LocatedEdit:
    """Return the column with all edits made, or else the first edit that would overlap a span."""
    new, placed = list(old), {}
    # All spans leave their tokens first, since one may grow into those of another.
    for entry in edits:
        label = bio.split_extent(entry.edit.label)[0] or "O"
        stays = entry.span and entry.new_run == entry.run
        if entry.span:
            new = bio.relabelled(new, entry.span, label if stays else "O", lone_prefix == "I")
        if not stays and label != "O":
            placed[entry.new_run, label] = entry
    for ((first, last), label), entry in placed.items():
        if any(span.first <= last and first <= span.last for span in bio.spans_of(new)):
            return entry
        new = _with_span(new, (first, last), label, lone_prefix)
    return new


def _with_span(old: list[str], run: TokenRun, label: str, lone_prefix: str) -> list[str]:
    """Return the column with a new span on these tokens, written in the file's scheme."""
    first, last = run
    marks = [f"{prefix}-?" for prefix in _prefixes(lone_prefix, last + 1 - first)]
    marked = [*old[:first], *marks, *old[last + 1 :]]
    return bio.relabelled(marked, bio.TaggedSpan(first, last, "?"), label, lone_prefix == "I")


def column_with(
    old: list[str], run: TokenRun, edit: Edit, beside: Sequence[Edit], lone_prefix: str | None
) -> dict[int, str]:
    """Return the new tags, by token index, that one edit gives a column, or raise Unwritable.

    `beside` has all edits of the sentence's spans, or none. Splitting or joining spans takes
    several edits, so those that touch this one are applied with it.
    """
    others = [(other.instance.tokens, other) for other in beside if other.instance.tokens]
    others = _touching(run, others, bio.spans_of(old))
    new = edited_column(old, others or [(run, edit)], lone_prefix, editing := Editing(dict))
    for declined, reason in editing.declined:
        if declined.instance.id == edit.instance.id or not others:
            raise Unwritable(reason)
    return {at: tag for at, tag in enumerate(new) if tag != old[at]}


def _touching(
    run: TokenRun, located: list[tuple[TokenRun, Edit]], spans: list[bio.TaggedSpan]
) -> list[tuple[TokenRun, Edit]]:
    """Return the edits whose old or new spans form an unbroken stretch with a run of tokens."""
    stretches: list[tuple[int, int]] = []
    for own, edit in located:
        moved = bio.split_extent(edit.label)[1] or own
        ends = [*own, *moved, *(at for span in spans_around(own, spans) for at in span[:2])]
        stretches.append((min(ends), max(ends)))
    first, last = run
    for _ in stretches:
        for start, end in stretches:
            if start <= last + 1 and first - 1 <= end:
                first, last = min(first, start), max(last, end)
    return [pair for pair in located if first <= pair[0][0] <= last]


def _prefixes(lone: str, length: int) -> str:
    """Return the prefix letters for a span of this length, such as "BIE", in the file's scheme."""
    closing = {"S": "E", "W": "E", "U": "L"}.get(lone, "I")
    return lone if length == 1 else "B" + "I" * (length - 2) + closing
