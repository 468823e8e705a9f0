"""Writes corrected labels into tables and annotation tools' exports, for a corrected corpus.

The file is read again, and this time each use (one occurrence of a word) comes with a function that
says which cells hold its labels. The corrections are turned into changes to those cells, which
`files.rewriting` makes.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from wordstrata.core.records import Instance
from wordstrata.sources.files.cell_editing import Unwritable
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rewriting import CellChange, rewritten
from wordstrata.sources.files.rows import TableFile
from wordstrata.sources.readers.reader import Edit, Editing, FileEdits
from wordstrata.sources.readers.reading import Match, Reading

Writes = list[tuple[TableFile, CellChange]]
"""The changes to cells that one correction needs, each with its table."""
Planned = list[tuple[Edit, Writes]]
"""Corrections, each with the changes to cells that it needs."""


class WritableUse(NamedTuple):
    """A use that a reader found, with functions that say how to change its labels in the file."""

    match: Match
    instance: Instance
    writes: Callable[[str, str], Writes]
    """Given a tag and a new label, returns the changes to cells, or raises Unwritable."""
    span_writes: Callable[[str, str, Sequence[Edit]], Writes] | None = None
    """The same for a tag that marks spans. It is also given all edits of the sentence's spans."""


def rewrite_uses(
    uses: Callable[[SourceFile, Reading], Iterator[WritableUse]],
    edits: FileEdits,
    reading: Reading,
    editing: Editing,
) -> dict[SourceFile, bytes]:
    """Return the new content of each file that the edits change.

    `uses` is the format's function that reads a file's uses. Edits that cannot be written are
    declined in `editing`.
    """
    again = reading.quiet()
    again.rows = 0
    # With precomputed vectors, row numbers continue from file to file, so all files are read.
    files = [file for file, _ in reading.files] if reading.whole_rows else edits
    planned = [
        entry
        for file in files
        for entry in _plan(uses(file, again), edits.get(file, ()), again, editing)
    ]
    return write_planned_edits(planned, editing)


def _plan(
    uses: Iterable[WritableUse], edits: Sequence[Edit], reading: Reading, editing: Editing
) -> Planned:
    """Match each edit of one file with its use, and return the changes to cells that it needs."""
    by_row: dict[int, dict[str, WritableUse]] = {edit.instance.row: {} for edit in edits}
    for use in uses:
        if use.instance.row in by_row:
            by_row[use.instance.row][use.instance.fingerprint] = use
    labels: dict[tuple[int, str, str], set[str]] = {}
    beside: dict[tuple[int, str], list[Edit]] = {}
    for edit in edits:
        beside.setdefault((edit.instance.row, edit.tag), []).append(edit)
        key = edit.instance.row, edit.instance.fingerprint, edit.tag
        labels.setdefault(key, set()).add(edit.label)
    planned = []
    for edit in edits:
        row = by_row[edit.instance.row]
        try:
            if edit.instance.fingerprint not in row:
                raise Unwritable("its file has changed")
            use = row[edit.instance.fingerprint]
            # If every token was read, an edit to a tag of spans (B-LOC) relabels a whole span.
            has_all = reading.whole_sentences or not reading.words
            is_span = has_all and edit.tag in reading.span_tags
            if is_span and use.span_writes:
                writes = use.span_writes(edit.tag, edit.label, beside[edit.instance.row, edit.tag])
            else:
                writes = use.writes(edit.tag, edit.label)
            for fingerprint, other in () if is_span else row.items():
                if labels.get((edit.instance.row, fingerprint, edit.tag)) != {edit.label}:
                    _check_unshared(writes, other, edit)
        except Unwritable as reason:
            editing.decline([edit], str(reason))
        else:
            planned.append((edit, writes))
    return planned


def _check_unshared(writes: Writes, other: WritableUse, edit: Edit) -> None:
    """Raise Unwritable if the changes would also relabel another use in the same row."""
    try:
        theirs = other.writes(edit.tag, edit.label)
    except Unwritable:
        return
    if any(write in writes for write in theirs):
        raise Unwritable("its row has one label for several uses")


def write_planned_edits(planned: Planned, editing: Editing) -> dict[SourceFile, bytes]:
    """Return the new content of each changed file.

    An edit is made in all of its cells or in none. If a file refuses one of them, the edit is
    declined and the files are written again without it.
    """
    while True:
        tables = {table.source: table for _, writes in planned for table, _ in writes}
        contents, refusals = {}, dict[tuple[SourceFile, CellChange], str]()
        for source, changes in _by_file(planned).items():
            contents[source], refused = rewritten(tables[source], list(changes))
            refusals |= {(source, change): reason for change, reason in refused.items()}
        if not refusals:
            return contents
        kept = []
        for edit, writes in planned:
            reasons = (refusals.get((table.source, change)) for table, change in writes)
            if reason := next(filter(None, reasons), None):
                editing.decline([edit], reason)
            else:
                kept.append((edit, writes))
        planned = kept


def _by_file(planned: Planned) -> Mapping[SourceFile, Iterable[CellChange]]:
    """Group the planned changes by file, without repeats."""
    changes: dict[SourceFile, dict[CellChange, None]] = {}
    for _, writes in planned:
        for table, change in writes:
            changes.setdefault(table.source, {})[change] = None
    return changes
