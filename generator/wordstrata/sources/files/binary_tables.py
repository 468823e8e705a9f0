"""Reads the rows of binary tables: Excel workbooks, and Parquet and Arrow files.

`rows.TableFile` calls this module once it has seen what kind a file is. Files that would unpack to
an unreasonable size are refused before a library parses them.
"""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice, zip_longest
from typing import IO, Any, NamedTuple
from urllib.parse import unquote

from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sources.files.class_labels import ClassLabels
from wordstrata.sources.files.delimited import (
    LINES_SEARCHED_FOR_HEADER,
    Record,
    column_name,
)
from wordstrata.sources.files.finding import SourceFile, check_unpacked_size
from wordstrata.sources.files.limits import LONG_CELL, MAX_CELL_LENGTH
from wordstrata.sources.files.worksheets import SheetRow, merged_ranges, shown_rows, workbook_xml

HeaderFinder = Callable[[Sequence[Sequence[str]]], int | None]
"""A function that is given the first rows of a sheet, and returns its header's index or None."""

SHEET_ROWS = 1 << 32
"""More rows than any sheet has. A row's position in a workbook is its line number, plus
`SHEET_ROWS` for each sheet that is read before its own."""
UNNAMED_CELL = "Ignored: a cell in a column with no name"

WORKBOOK_MAGIC = "PK\x03\x04"
PARQUET_MAGIC = "PAR1"
ARROW_FILE_MAGIC = "ARROW1\0\0"
# Four bytes of 0xFF, as a preview decodes them, then the length of the schema.
ARROW_STREAM_MAGIC = "\ufffd" * 4

_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"
_MAX_SHARED_STRINGS = 400 * 10**6


def is_arrow_table(head: str) -> bool:
    """Whether the file that starts with the text `head` is a Parquet or Arrow file."""
    is_stream = head.startswith(ARROW_STREAM_MAGIC) and re.search("\0[\x04\x10]\0\0\0", head[5:13])
    return bool(is_stream) or head.startswith((PARQUET_MAGIC, ARROW_FILE_MAGIC))


class SheetLine(int):
    """A row number on a workbook's second or later sheet, which prints with the sheet's title."""

    title: str
    position: int
    """A number that identifies the row in the whole workbook: see `SHEET_ROWS`."""

    def __format__(self, spec: str) -> str:
        return f"{int(self):{spec}} of the sheet {self.title!r}"


class TableSheet(NamedTuple):
    """An openpyxl worksheet that holds a table or part of one, with its header row."""

    sheet: Any
    header_line: int
    header: list[str]


def table_sheets(
    source: SourceFile, workbook: Any, find_header: HeaderFinder, notices: Notices
) -> list[TableSheet]:
    """Return the sheets to read: the first visible one with a header, and others with its columns.

    Each sheet that is passed over gets a notice, unless it is empty.
    """
    found: list[TableSheet] = []
    for sheet in workbook.worksheets:
        if sheet.sheet_state != "visible":
            notices.add(f"Ignored: the hidden sheet {sheet.title!r}", source.place())
            continue
        head = [cells for _, cells in islice(sheet_rows(sheet), LINES_SEARCHED_FOR_HEADER)]
        at = find_header(head)
        if at is not None and (not found or _names(head[at]) == _names(found[0].header)):
            found.append(TableSheet(sheet, at + 1, head[at]))
        elif any(map(any, head)):
            message = f"Ignored: the sheet {sheet.title!r}, which has other columns"
            notices.add(message, source.place())
    if found[1:]:
        titles = ", ".join(repr(table.sheet.title) for table in found[:10])
        more = " and others" if found[10:] else ""
        message = f"The sheets {titles}{more} are read as one table"
        notices.add(message, source.place(), remedy="Hide any that does not belong")
    return found


def first_filled(rows: Sequence[Sequence[str]]) -> int | None:
    """Return the index of the first row that is not empty. A table with no header starts there."""
    return next((at for at, cells in enumerate(rows) if any(cells)), None)


def _names(header: Sequence[str]) -> list[str]:
    """Return a header's column names in sorted order, for comparing sheets."""
    return sorted(filter(None, map(column_name, header)))


def workbook_records(
    source: SourceFile, find_header: HeaderFinder, notices: Notices
) -> Iterator[Record]:
    """Yield (line, cells) for a workbook's header, and then for the rows of all its table sheets.

    The cells of later sheets are put in the order of the first sheet's columns.
    """
    with open_workbook(source) as workbook:
        tables = table_sheets(source, workbook, find_header, notices)
        for number, table in enumerate(tables):
            wanted, names = ([*map(column_name, sheet.header)] for sheet in (tables[0], table))
            for row in islice(shown_rows(table.sheet), table.header_line - (not number), None):
                line, cells = row.line, row.cells
                if number:
                    line = SheetLine(line)
                    line.title, line.position = table.sheet.title, number * SHEET_ROWS + line
                _check_row(source, row, line)
                if row.line == table.header_line + 1 and _continues_header(table, cells):
                    raise source.fault(
                        line,
                        "a merged heading stands over several columns. Give each column a heading "
                        "of its own, in a header of one row.",
                    )
                for remark in row.remarks:
                    message, _, remedy = remark.partition(". ")
                    notices.add(message, source.place(line), remedy=remedy)
                while len(cells) > len(names) and not cells[-1]:
                    cells.pop()
                cells += [""] * (len(names) - len(cells))
                if names != wanted:
                    by_name = dict(zip(names, cells, strict=False))
                    if by_name.pop("", "").strip():
                        notices.add(UNNAMED_CELL, source.place(line))
                    cells = [by_name.get(name, "") for name in wanted] + cells[len(names) :]
                yield line, cells


def _continues_header(table: TableSheet, cells: list[str]) -> bool:
    """Whether the row below the header holds subheadings under a merged heading."""
    # A lone heading is a title. Finding merged cells takes a pass, so the rest is tested first.
    unnamed = (cell for cell, name in zip_longest(cells, table.header) if not name)
    if len(_names(table.header)) < 2 or not any(unnamed):
        return False
    return any(
        merged.top == table.header_line and any(cells[merged.left : merged.right])
        for merged in merged_ranges(table.sheet)
    )


def _check_row(source: SourceFile, row: SheetRow, line: int) -> None:
    """Raise UserError if a row has a cell that is too long, or a formula with no stored value."""
    if max(map(len, row.cells), default=0) > MAX_CELL_LENGTH:
        raise source.fault(line, LONG_CELL)
    if row.uncomputed:
        raise source.fault(
            line,
            f"column {row.uncomputed} has a formula whose value is not stored in the file. Open "
            "the workbook in a spreadsheet program, let it recalculate, and save it.",
        )


@contextmanager
def open_workbook(source: SourceFile) -> Iterator[Any]:
    """Yield a file as a read-only openpyxl workbook, or raise UserError if it is damaged."""
    import openpyxl

    with source.open() as stream, plain_errors(source, "an Excel workbook"):
        _check_workbook_size(source, stream)
        # Its warnings are about styles, names and drawings, except for the lost sheet found below.
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        if len(re.findall(rb"<(?:\w+:)?sheet\s", workbook_xml(workbook))) > len(
            workbook.sheetnames
        ):
            raise ValueError("one of its sheets is missing or damaged")
        yield workbook


def sheet_rows(sheet: Any) -> Iterator[Record]:
    """Yield (line, cells) for each row as a spreadsheet shows it. A hidden sheet has no rows."""
    if sheet.sheet_state == "visible":
        yield from ((row.line, row.cells) for row in shown_rows(sheet))


def _check_workbook_size(source: SourceFile, stream: IO[bytes]) -> None:
    """Raise UserError if a workbook would fill the memory, before openpyxl parses any of it."""
    with zipfile.ZipFile(stream) as archive:
        parts = [part for part in archive.infolist() if part.filename.endswith(".xml")]
        for part in (part for part in parts if part.file_size > 4 * MAX_CELL_LENGTH):
            with archive.open(part) as content:
                unbroken = 0
                for _ in range(_MAX_SHARED_STRINGS >> 20):
                    block = content.read(1 << 20)
                    unbroken = 0 if b"<" in block else unbroken + len(block)
                    if unbroken > 4 * MAX_CELL_LENGTH:
                        raise source.fault(None, LONG_CELL)
            if "sharedstrings" in part.filename.lower() and part.file_size > _MAX_SHARED_STRINGS:
                limit = f"the limit of {_MAX_SHARED_STRINGS // 10**6} MB for a workbook"
                raise source.fault(None, f"its texts are over {limit}. Save it as CSV.")
        packed, unpacked = sum(p.compress_size for p in parts), sum(p.file_size for p in parts)
        check_unpacked_size(source, packed, unpacked)


@contextmanager
def open_arrow(source: SourceFile) -> Iterator[tuple[Any, Iterator[Any]]]:
    """Yield the schema and an iterator over the record batches of a Parquet or Arrow file."""
    from pyarrow import ipc, parquet

    magic = source.head(8).decode("latin-1")
    name = "Parquet" if magic.startswith(PARQUET_MAGIC) else "Arrow"
    with source.open() as stream, plain_errors(source, name):
        if name == "Parquet":
            file = parquet.ParquetFile(stream)
            for group in map(file.metadata.row_group, range(file.num_row_groups)):
                for chunk in map(group.column, range(group.num_columns)):
                    sizes = chunk.total_compressed_size, chunk.total_uncompressed_size
                    check_unpacked_size(source, *sizes)
            yield file.schema_arrow, file.iter_batches(256)
        elif magic == ARROW_FILE_MAGIC:
            file = ipc.open_file(stream)
            yield file.schema, map(file.get_batch, range(file.num_record_batches))
        else:
            file = ipc.open_stream(stream)
            yield file.schema, iter(file)


def class_labels(source: SourceFile, schema: Any) -> ClassLabels:
    """Return the names that a Hugging Face data set's schema gives to its numbered classes."""
    return ClassLabels(source, (schema.metadata or {}).get(b"huggingface"))


def partition_cells(source: SourceFile) -> dict[str, str | None]:
    """Return the values that a partitioned data set keeps in folder names like `sense=a/`."""
    folders = (
        unquote(folder).partition("=") for folder in source.name.split("/")[:-1] if "=" in folder
    )
    return {
        column_name(name): None if value == _NO_PARTITION else value for name, _, value in folders
    }


def arrow_records(source: SourceFile) -> Iterator[dict[str, Any]]:
    """Yield each row of a Parquet or Arrow file as a dict, with numbered classes given by name."""
    from wordstrata.sources.files.arrow_values import as_shown

    with open_arrow(source) as (schema, batches):
        labels, shared = class_labels(source, schema), partition_cells(source)
        # pandas stores its index under such a name.
        kept = [name for name in schema.names if not name.startswith("__index_level_")]
        names = [column_name(name) for name in kept]
        if len(set(names)) < len(names):
            raise source.fault(None, "two columns have the same name. Rename one.")
        for batch in batches:
            # Arrow trusts a file's offsets, so damaged ones would crash the process.
            batch.validate(full=True)
            shown = as_shown(batch.select(kept))
            for start in range(0, len(shown), 16):
                for row in shown.slice(start, 16).to_pylist():
                    yield labels.named(shared | dict(zip(names, row.values(), strict=True)))


@contextmanager
def plain_errors(source: SourceFile, format_name: str) -> Iterator[None]:
    """Turn any exception in this block into a UserError that says the file cannot be read."""
    try:
        yield
    except UserError:
        raise
    except Exception as error:  # Both libraries raise many unrelated types for a damaged file.
        reason = str(error).partition("\n")[0][:200]
        raise source.fault(
            None, f"it cannot be read as {format_name} ({reason}). Save it again."
        ) from None
