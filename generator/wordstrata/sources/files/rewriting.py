"""Produces a copy of a table file with some labels changed, for the corrected copy of a corpus.

The table may be CSV or TSV, JSON, an Excel workbook, Parquet or Arrow. Everything but the changed
labels is kept. A change that the file cannot hold is refused with a reason, and the other changes
are still made.
"""

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from wordstrata.core.label_origins import origin_tag
from wordstrata.core.records import LABEL_SEPARATOR, NAMED_SENSE, Notices, split_labels
from wordstrata.sources.files.binary_tables import (
    ARROW_FILE_MAGIC,
    PARQUET_MAGIC,
    WORKBOOK_MAGIC,
    class_labels,
    is_arrow_table,
    open_arrow,
    partition_cells,
)
from wordstrata.sources.files.cell_editing import (
    Unwritable,
    record_end,
    relabelled_text,
    set_delimited_cell,
    set_label,
)
from wordstrata.sources.files.class_labels import ClassLabels
from wordstrata.sources.files.delimited import (
    DelimitedLayout,
    column_name,
    delimited_records,
    find_layout,
)
from wordstrata.sources.files.json_rows import json_records
from wordstrata.sources.files.rows import TableFile, is_json
from wordstrata.sources.files.text import TextFile, open_text, preview
from wordstrata.sources.files.values import KeyPath
from wordstrata.sources.files.workbook_cells import WorkbookCopy


class CellChange(NamedTuple):
    """A new label for one value in a table."""

    position: int
    """The row, as its `Row.position`."""
    path: KeyPath
    """The column's name, followed by any keys or indices inside a nested value."""
    label: str


Refusals = dict[CellChange, str]
"""The changes that could not be made, each with the reason."""


def rewritten(table: TableFile, changes: Sequence[CellChange]) -> tuple[bytes, Refusals]:
    """Return the bytes of the table with the changes made, and the changes that were refused.

    The bytes are not gzipped, even if the original file is.
    """
    head, refusals = preview(table.source), Refusals()
    if head.startswith(WORKBOOK_MAGIC):
        workbook = WorkbookCopy(table, {change.position for change in changes})
        for change in changes:
            with _noting(change, refusals):
                workbook.set(*change)
        return workbook.content(), refusals
    if is_arrow_table(head):
        return _arrow(table, changes, refusals), refusals
    file = open_text(table.source, table.encoding, None)
    for change in changes:
        if not can_encode(change.label, file.encoding):
            refusals[change] = f"the label cannot be written in {file.encoding}"
    write = _json if is_json(head) else _delimited
    text = write(table, file, [change for change in changes if change not in refusals], refusals)
    return encoded(text, file), refusals


def can_encode(label: str, encoding: str) -> bool:
    """Whether an encoding has all the characters of a label."""
    return label.encode(encoding, "replace").decode(encoding) == label


def encoded(text: str, file: TextFile) -> bytes:
    """Encode text as `file` is encoded, with a byte-order mark if it has one."""
    return ("\ufeff" * file.has_mark + text).encode(file.encoding)


@contextmanager
def _noting(change: CellChange, refusals: Refusals) -> Iterator[None]:
    """Record `change` among the `refusals` if this block raises Unwritable."""
    try:
        yield
    except Unwritable as reason:
        refusals[change] = str(reason)


def _numbered(change: CellChange, labels: ClassLabels) -> str | None:
    """Return a change's label as Hugging Face class numbers, or None if its column has none."""
    if (names := labels.at(change.path)) is None:
        return None
    if unknown := [label for label in split_labels(change.label) if label not in names]:
        raise Unwritable(f"the data set's ClassLabel has no name {unknown[0]!r}")
    return LABEL_SEPARATOR.join(str(names.index(label)) for label in split_labels(change.label))


def _json(
    table: TableFile, file: TextFile, changes: Sequence[CellChange], refusals: Refusals
) -> str:
    """Return the text of a JSON or JSON Lines file with the changes made."""
    by_position: dict[int, list[CellChange]] = {}
    for change in changes:
        by_position.setdefault(change.position, []).append(change)
    whole, labels = "".join(file.blocks()), ClassLabels(file.source)
    parts, copied = [], 0
    for _, offset, old, _ in json_records(file, table.required, Notices()):
        new = old
        for change in by_position.get(offset, ()):
            with _noting(change, refusals):
                numbers = _numbered(change, labels)
                new = set_label(new, change.path, numbers or change.label, bool(numbers))
        if new != old:
            parts += [whole[copied:offset], new]
            copied = offset + len(old)
    return "".join(parts) + whole[copied:]


def _delimited(
    table: TableFile, file: TextFile, changes: Sequence[CellChange], refusals: Refusals
) -> str:
    """Return the text of a CSV or TSV file with the changes made."""
    layout = table.layout or find_layout(file, table.required)
    assert layout is not None
    lines, names = list(file.lines()), next(delimited_records(file, layout))[1]
    if (added := _new_columns(changes, names)) and _add_cells(lines, file, layout, added):
        names = [*names, *added]
    # From the end, so that a label with a line break moves no row that is yet to be changed.
    for change in sorted(changes, key=lambda change: -change.position):
        start, (name, *path) = change.position - 1, change.path
        with _noting(change, refusals):
            if name not in names:
                raise Unwritable(f"its file has no column {name!r}")
            end, column = record_end(lines, start, layout), names.index(str(name))
            cells = next(layout.reader(lines[start:end]))
            value = relabelled_text("".join(cells[column : column + 1]), tuple(path), change.label)
            record = set_delimited_cell("".join(lines[start:end]), layout, column, value)
            if record is None:
                raise Unwritable("the label holds a tab or a line break")
            lines[start:end] = io.StringIO(record, newline="")
    return "".join(lines)


def _new_columns(changes: Sequence[CellChange], names: Sequence[str]) -> list[str]:
    """Return the columns to add when an unlabelled table gets its first senses.

    They are `sense` and `sense_origin`, if the changes need them and the table lacks them.
    """
    paths = {change.path for change in changes}
    wanted = (NAMED_SENSE, origin_tag(NAMED_SENSE))
    return [name for name in wanted if name not in names and (name,) in paths]


def _add_cells(
    lines: list[str], file: TextFile, layout: DelimitedLayout, added: Sequence[str]
) -> bool:
    """Append the columns `added` to the `lines` of a CSV file, and return whether that worked.

    It fails if the header is narrower than the rows, as it is with R's row names.
    """
    (header, names), *rows = delimited_records(file, layout)
    if len(next(layout.reader(lines[header - 1 :]))) != len(names):
        return False
    for line in (header, *(line for line, cells in rows if cells)):
        end = record_end(lines, line - 1, layout)
        record: str | None = "".join(lines[line - 1 : end])
        for column, name in enumerate(added, len(names)):
            record = set_delimited_cell(record or "", layout, column, name * (line == header))
        lines[line - 1 : end] = io.StringIO(record, newline="")
    return True


def _arrow(table: TableFile, changes: Sequence[CellChange], refusals: Refusals) -> bytes:
    """Return the bytes of a Parquet or Arrow file with the changes made."""
    import pyarrow

    with open_arrow(table.source) as (schema, batches):
        content = pyarrow.Table.from_batches(list(batches), schema)
    labels, names = class_labels(table.source, schema), [column_name(name) for name in schema.names]
    in_folders = partition_cells(table.source)
    for added in _new_columns(changes, [*names, *in_folders]):
        content = content.append_column(added, pyarrow.nulls(len(content), pyarrow.string()))
        schema, names = content.schema, [*names, added]
    cells: dict[int, dict[int, Any]] = {}
    for change in changes:
        row, (name, *path) = change.position - 1, change.path
        with _noting(change, refusals):
            if name not in names:
                where = ", which its folder's name gives" * (name in in_folders)
                raise Unwritable(f"its file has no column {name!r}{where}")
            column = names.index(str(name))
            changed, kind = cells.setdefault(column, {}), schema.types[column]
            old = changed.get(row, content[column].slice(row, 1))[0].as_py()
            label = _numbered(change, labels) or change.label
            try:
                changed[row] = pyarrow.array([_with_label(old, kind, tuple(path), label)], kind)
            except (ValueError, TypeError, KeyError, OverflowError, pyarrow.ArrowException):
                raise Unwritable(f"its column holds values of the type {kind}") from None
    for column, changed in cells.items():
        pieces, copied = [], 0
        for row in sorted(changed):
            pieces += [*content[column].slice(copied, row - copied).chunks, changed[row]]
            copied = row + 1
        pieces += content[column].slice(copied).chunks
        joined = pyarrow.chunked_array(pieces, schema.types[column]).unify_dictionaries()
        content = content.set_column(column, schema.field(column), joined)
    return _saved_like(table, content.combine_chunks())


def _with_label(value: Any, kind: Any, path: KeyPath, label: str) -> Any:
    """Return a value of the Arrow type `kind` with the label at `path` set."""
    from pyarrow import types

    if types.is_dictionary(kind):
        return _with_label(value, kind.value_type, path, label)
    if types.is_struct(kind):
        return value | {path[0]: _with_label(value[path[0]], kind[path[0]].type, path[1:], label)}
    if types.is_nested(kind) and not path:
        return [_with_label(None, kind.value_type, (), item) for item in split_labels(label)]
    if types.is_nested(kind):
        at = int(path[0])
        new = _with_label(value[at], kind.value_type, path[1:], label)
        return [*value[:at], new, *value[at + 1 :]]
    if types.is_boolean(kind):
        return {"true": True, "false": False}[label.lower()]
    if types.is_integer(kind) or types.is_floating(kind):
        return int(label) if types.is_integer(kind) else float(label)
    return relabelled_text(value or "", path, label)


def _saved_like(table: TableFile, content: Any) -> bytes:
    """Serialise an Arrow table in the format of the original file, with Parquet's compression."""
    from pyarrow import ipc, parquet

    magic, saved = table.source.head(8).decode("latin-1"), io.BytesIO()
    if magic.startswith(PARQUET_MAGIC):
        with table.source.open() as stream:
            group = parquet.read_metadata(stream).row_group(0)
        packing = group.column(0).compression.replace("UNCOMPRESSED", "NONE")
        parquet.write_table(
            content, saved, compression=packing, row_group_size=group.num_rows or None
        )
    else:
        start: Callable[..., Any] = ipc.new_file if magic == ARROW_FILE_MAGIC else ipc.new_stream
        with start(saved, content.schema) as writer:
            writer.write_table(content, 1000)
    return saved.getvalue()
