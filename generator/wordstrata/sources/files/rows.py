"""Reads any kind of table as rows of named cells: CSV, TSV, JSON, Excel, Parquet or Arrow.

Iterate over a `TableFile` to get its `Row`s. The format is detected from the file's content, so
callers need not know it.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any

from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sources.files import limits
from wordstrata.sources.files.binary_tables import (
    UNNAMED_CELL,
    WORKBOOK_MAGIC,
    SheetLine,
    arrow_records,
    first_filled,
    is_arrow_table,
    workbook_records,
)
from wordstrata.sources.files.class_labels import ClassLabels
from wordstrata.sources.files.delimited import (
    DelimitedLayout,
    Record,
    column_name,
    delimited_records,
    find_layout,
    header_position,
)
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.json_rows import (
    is_json_lines,
    is_json_list,
    json_records,
    parse_record,
)
from wordstrata.sources.files.text import TextFile, open_text, preview
from wordstrata.sources.files.values import cell_text, leaves

Reject = Callable[[int, str, str], None]
"""Handles a faulty row. It is called with the line, a short name for the kind of error, and a
sentence that says what is wrong and what to do."""


@dataclass(frozen=True)
class Row:
    """One row of a table, whatever the file's format."""

    line: int
    cells: dict[str, str]
    """The text of each cell, by column name in lower case."""
    values: Mapping[str, Any] = field(default_factory=dict)
    """By column, the cells that are real lists, in formats that have lists, such as JSON."""
    record: Mapping[str, Any] = field(default_factory=dict)
    """The whole row as the file has it, with any nested objects."""
    position: int = 0
    """Identifies the row in its file. It is the line number, except in JSON (a character offset)
    and on a workbook's later sheets, where line numbers are not unique."""


def is_binary_table(head: str) -> bool:
    """Whether the file that starts with the text `head` is a workbook, Parquet or Arrow."""
    return head.startswith(WORKBOOK_MAGIC) or is_arrow_table(head)


def is_json(head: str) -> bool:
    """Whether the file that starts with the text `head` holds JSON records."""
    return is_json_lines(head) or is_json_list(head)


@dataclass(frozen=True)
class TableFile:
    """A table in any format, with the options for reading it. Iterating over it reads its rows."""

    source: SourceFile
    required: Sequence[str]
    """The columns that it must have. They also help to find its header."""
    notices: Notices
    encoding: str | None = None
    on_fault: Reject | None = None
    """Is called for each faulty row. Without it, such a row raises UserError."""
    remedy: str = "Add a header row that names it."
    """The advice that ends the error message if a required column is missing."""
    layout: DelimitedLayout | None = None
    """The delimiter and column names, if the caller knows them. Otherwise they are detected."""

    def __iter__(self) -> Iterator[Row]:
        head = preview(self.source)
        if head.startswith(WORKBOOK_MAGIC):
            records = workbook_records(self.source, self.sheet_start, self.notices)
            if self.stated_names:
                records = chain([(0, self.stated_names)], self._filled(records))
            return self._named(records)
        if is_arrow_table(head):
            numbered = enumerate(arrow_records(self.source), 1)
            return self._nested((line, line, record) for line, record in numbered)
        file = open_text(self.source, self.encoding, self.notices)
        if is_json(head):
            return self._nested(self._from_json(file))
        layout = self.layout or find_layout(file, self.required)
        return self._named(delimited_records(file, layout) if layout else iter(()))

    @property
    def stated_names(self) -> list[str]:
        """The column names that the caller gave for a table with no header, or []."""
        return list(self.layout.names) if self.layout else []

    def sheet_start(self, rows: Sequence[Sequence[str]]) -> int | None:
        """Return the index of the row at which this table starts on a workbook's sheet."""
        return first_filled(rows) if self.stated_names else header_position(rows, self.required)

    def quiet(self) -> "TableFile":
        """Return a copy that discards notices and skips faulty rows, for reading the file again."""
        return replace(self, notices=Notices(), on_fault=lambda *_: None)

    def _reject(self, line: int, kind: str, detail: str) -> None:
        if self.on_fault is None:
            raise self.source.fault(line, detail)
        self.on_fault(line, kind, detail)

    def _lacks(self, names: Iterable[str]) -> UserError:
        """Return the error for a missing required column, with advice that fits the file.

        `names` are the columns that the table does have.
        """
        names = list(names)
        if not names and self.required:
            try:
                names = list(next(iter(TableFile(self.source, [], Notices(), self.encoding))).cells)
            except (UserError, StopIteration):
                names = []
        missing = next((name for name in self.required if name not in names), "text")
        if self.source.base_name.endswith((".json", ".jsonl")) and not is_json(
            preview(self.source)
        ):
            detail = 'it does not start as JSON records do, with {" or [{". Give it as objects.'
            return self.source.fault(None, detail)
        outer, inner = ({name.partition(".")[at] for name in names} for at in (0, 2))
        is_grid = len(names) == len(outer) * len(inner) > 3
        by_number = any(re.fullmatch(rf"{re.escape(missing)}\.\d+", name) for name in names)
        remedy = "In pandas, save it with orient='records'."
        if (is_grid and missing in outer) or by_number or {"columns", "index", "data"} <= {*names}:
            return self.source.fault(None, f"it holds whole columns, not rows. {remedy}")
        if is_grid and missing in inner and (len(outer) > 2 or all(map(str.isdigit, outer))):
            return self.source.fault(None, f"its rows stand under keys, not in a list. {remedy}")
        listed = f" Its columns are {', '.join(name[:30] for name in names[:12])}." if names else ""
        return self.source.fault(None, f"it has no column {missing!r}.{listed} {self.remedy}")

    def _filled(self, records: Iterable[Record]) -> Iterator[Record]:
        """Yield the rows that are not empty, and refuse an absurdly long run of empty ones."""
        last = 0
        for line, cells in records:
            if any(map(str.strip, cells)):
                last = line
                yield line, cells
            elif line - last > limits.MAX_EMPTY_ROWS:
                raise self._too_empty(last)

    def _too_empty(self, line: int) -> UserError:
        limit = f"the limit of {limits.MAX_EMPTY_ROWS:,} empty lines"
        return self.source.fault(line + 1, f"more than {limit} follow. Remove them.")

    def _named(self, records: Iterator[Record]) -> Iterator[Row]:
        """Turn lists of cells into `Row`s, with names from the first list, which is the header."""
        place, notices = self.source.place, self.notices
        header_line, header = next(records, (0, []))
        names = [column_name(cell) for cell in header]
        if not any(names) or not set(names) >= set(self.required):
            raise self._lacks(names)
        if repeated := [name for name, count in Counter(names).items() if name and count > 1]:
            raise self.source.fault(
                header_line, f"two columns are named {repeated[0]!r}. Rename one."
            )
        if sum(map(bool, names)) > limits.MAX_COLUMNS:
            raise self.source.fault(header_line, limits.MANY_COLUMNS)
        filled = records if self.layout else self._filled(records)
        first = list(islice(filled, 50))
        # Some programs end every row with a delimiter. In one row alone, it is a stray in the text.
        most = max(len(names), min(len(cells) for _, cells in first) if first[1:] else 0)
        while not names[-1]:
            names.pop()
        for line, cells in chain(first, filled):
            if len(cells) < len(names) and cells and cells[0].startswith("# "):
                notices.add("Skipped: a comment line", place(line))
            elif len(cells) > most or any(cell.strip() for cell in cells[len(names) :]):
                detail = (
                    f"the row has {len(cells)} cells, but the header names {len(names)}. Put its "
                    "text in quotes, or name every column, also one of row names."
                )
                self._reject(line, "a row with too many cells", detail)
            elif header_line and _is_header(cells, names):
                notices.add("Skipped: a repeat of the header row", place(line))
            else:
                if 0 < len(cells) < len(names):
                    notices.add("A row is short, so its last cells count as empty", place(line))
                row = dict(zip(names, cells + [""] * len(names), strict=False))
                if row.pop("", "").strip():
                    notices.add(UNNAMED_CELL, place(line))
                position = line.position if isinstance(line, SheetLine) else line
                yield Row(line, row, record=row, position=position)

    def _from_json(self, file: TextFile) -> Iterator[tuple[int, int, dict[str, Any]]]:
        """Yield the line, offset and parsed content of each record of a JSON file."""
        labels, last = ClassLabels(self.source), 0
        for line, offset, text, split in json_records(file, self.required, self.notices):
            if not text.strip():
                if line - last > limits.MAX_EMPTY_ROWS:
                    raise self._too_empty(last)
                continue
            last = line
            try:
                record, was_mended = parse_record(text)
                record = labels.named(record)
            except RecursionError:
                self._reject(line, "a record that is nested too deeply", limits.DEEP_NESTING)
            except ValueError as error:
                detail = f"{getattr(error, 'msg', error)}. Write one JSON object for each row."
                self._reject(line, "a line that is not a JSON object", detail)
            else:
                if was_mended:
                    message = "Half of an emoji (a lone surrogate) is replaced by U+FFFD"
                    self.notices.add(message, file.place(line))
                yield line, offset, ({"split": split} | record if split else record)

    def _nested(self, records: Iterable[tuple[int, int, dict[str, Any]]]) -> Iterator[Row]:
        """Turn the (line, position, dict) records of JSON, Parquet or Arrow into `Row`s."""
        for number, (line, position, record) in enumerate(records):
            values = {name: value for name, _, value in leaves(record)}
            cells = {name: cell_text(value) for name, value in values.items()}
            if any(isinstance(values[name], bytes) and "\ufffd" in cells[name] for name in cells):
                message = "A cell holds bytes that are not UTF-8, which are shown as \ufffd"
                self.notices.add(message, self.source.place(line))
            if missing := [name for name in self.required if name not in cells]:
                if number == 0:
                    raise self._lacks(cells)
                detail = f"the object has no {missing[0]!r}, only {', '.join(cells)[:200]}. Add it."
                self._reject(line, f"a row with no {missing[0]}", detail)
            elif len(cells) > limits.MAX_COLUMNS:
                raise self.source.fault(line, limits.MANY_COLUMNS)
            elif any(
                isinstance(v, str) and len(v) > limits.MAX_CELL_LENGTH for v in values.values()
            ):
                raise self.source.fault(line, limits.LONG_CELL)
            else:
                lists = {name: value for name, value in values.items() if isinstance(value, list)}
                yield Row(line, cells, lists, record, position)


def _is_header(cells: Sequence[str], names: Sequence[str]) -> bool:
    """Whether a row repeats the header, as happens when files are concatenated."""
    return len(cells) >= len(names) and all(
        len(cell) < 200 and column_name(cell) == name
        for cell, name in zip(cells, names, strict=False)
    )
