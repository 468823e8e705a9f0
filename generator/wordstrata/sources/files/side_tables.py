"""Reads side tables: small inputs beside the corpus, such as benchmarks, glosses and gold scores.

A side table may be in any table format. The caller says which columns it expects, so the file needs
no header, and may have its columns in any order. `side_columns` identifies them.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice

from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sources.files.binary_tables import WORKBOOK_MAGIC, first_filled, workbook_records
from wordstrata.sources.files.delimited import (
    LINES_SEARCHED_FOR_HEADER,
    QUOTED_CELL,
    DelimitedLayout,
    Record,
    delimited_records,
    with_quoting,
)
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rows import TableFile, is_binary_table, is_json
from wordstrata.sources.files.side_columns import (
    Cells,
    Column,
    ColumnEvidence,
    UnclearColumns,
    is_header,
    names_all,
    number,
)
from wordstrata.sources.files.text import TextFile, open_text, preview

# Spaces come last, since they are also found inside cells.
_DELIMITERS = ("\t", ";", ",", "|", " ")
_ROWS_JUDGED = 1000


class SideTable:
    """A side table whose header and delimiter have been detected.

    Iterate over it once. It yields (line, cells), with the cells in the order of `columns`.
    `example` is a correct row, which error messages show. Rows whose first cell matches the regular
    expression `comment` are skipped.
    """

    def __init__(
        self,
        source: SourceFile,
        columns: Sequence[Column],
        example: str,
        notices: Notices,
        *,
        encoding: str | None = None,
        comment: str = "(?!)",
    ) -> None:
        self._source, self._columns, self._notices = source, columns, notices
        self._example, self._comment = example, re.compile(comment)
        self._needed = sum(not column.optional for column in columns)
        self._delimiter = ""
        self._header: Cells = []
        start = preview(source)
        if start.startswith(WORKBOOK_MAGIC):
            records = self._from_workbook()
        elif is_binary_table(start) or is_json(start):
            records = self._from_records(TableFile(source, [], notices, encoding))
        else:
            records = self._from_text(open_text(source, encoding, notices))
        self._rest = self._filled(records)
        self._first = list(islice(self._rest, _ROWS_JUDGED))
        if not self._header:
            self._take_header()
        rows = [cells for _, cells in self._first]
        lengths = Counter(map(len, rows))
        usual = max(lengths, key=lambda length: lengths[length], default=0)
        if self._delimiter and set(lengths) == {len(self._header) + 1} and self._has_row_names():
            self._header = ["", *self._header]
        is_ragged = columns[-1].repeats or not self._delimiter
        self._width = len(self._header) or max([self._needed, *(lengths if is_ragged else [usual])])
        self.evidence = ColumnEvidence(self._header, rows, self._width)

    @property
    def is_named(self) -> bool:
        """Whether a header names all the columns that are needed."""
        return names_all(self._header, self._columns)

    def fault(self, line: int | None, problem: str) -> UserError:
        """Return a UserError that states the problem and shows the example of a correct row."""
        return self._source.fault(line, f"{problem}. Write as: {self._example}")

    def __iter__(self) -> Iterator[Record]:
        if not self._first:
            return
        positions, width, place = self._positions(), self._width, self._source.place
        is_open_ended = self._columns[-1].repeats and not self._header
        fewest = 0 if self._columns[-1].repeats or not self._delimiter else max(positions) + 1
        for line, cells in chain(self._first, self._rest):
            if len(cells) != width and cells[0].startswith("# "):
                self._notices.add("Skipped: a title or comment", place(line))
            elif cells == self._header:
                self._notices.add("Skipped: a repeat of the header row", place(line))
            elif len(cells) < fewest or (any(cells[width:]) and not is_open_ended):
                raise self._wrong_width(line, len(cells))
            elif any(row := [cells[at] if 0 <= at < len(cells) else "" for at in positions]):
                yield line, row + cells[width:] if is_open_ended else row
            else:
                self._notices.add("Skipped: a row with nothing in the columns read", place(line))

    def _positions(self) -> list[int]:
        """Return the index of each wanted column, with -1 for an optional one that is absent."""
        try:
            chosen = self.evidence.choose(self._columns)
        except UnclearColumns as reason:
            *names, last = (column.name for column in self._columns if not column.optional)
            needed = f"columns {', '.join(names)} and {last}" if names else f"column {last}"
            remedy = f"It needs the {needed}. If it has them, use these names in its header"
            raise self._source.fault(None, f"{reason}. {remedy}.") from None
        positions = [
            at
            for column, found in chosen.items()
            for at in (found if column.repeats else found[:1] or [-1])
        ]
        used = [at for at in positions if at >= 0]
        if not self.is_named and (self._header or used != list(range(self._width))):
            message = (
                f"The columns {self.evidence.described(used)} were chosen by their content, "
                "as no header names all that are needed"
            )
            self._notices.add(message, self._source.place())
        return positions

    def _wrong_width(self, line: int, count: int) -> UserError:
        """Return the error for a line with the wrong number of cells."""
        shown = {"\t": "tabs", " ": "spaces"}.get(self._delimiter, repr(self._delimiter))
        split = f"split at {shown}, " if self._delimiter else ""
        advice = '. Put "quotes" around a cell that holds the delimiter' if split else ""
        return self.fault(line, f"{split}the line has {count} of {self._width} cells{advice}")

    def _filled(self, records: Iterator[Record]) -> Iterator[Record]:
        """Yield the rows with their cells stripped, except empty rows and comments."""
        for line, cells in records:
            cells = [cell.strip() for cell in cells]
            is_excels_hint = line == 1 and "".join(cells[:1]).startswith("sep=")
            if any(cells) and not is_excels_hint and not self._comment.match(cells[0]):
                yield line, cells

    def _has_row_names(self) -> bool:
        """Whether each row starts with a row name that has no heading, as R writes them."""
        rows = [cells for _, cells in self._first]
        is_unique = len({cells[0] for cells in rows}) == len(rows)
        return bool(self._header) and is_unique and any(cells[-1] for cells in rows)

    def _named_header(self, rows: Sequence[Cells]) -> int | None:
        """Return the index of a row that names all the columns and precedes the data, or None."""
        has_numbers = any(column.holds == "number" for column in self._columns)
        for at, cells in enumerate(rows[:LINES_SEARCHED_FOR_HEADER]):
            if names_all(cells, self._columns):
                return at
            is_data = not has_numbers or any(number(cell) is not None for cell in cells)
            if is_data and sum(map(bool, cells)) >= self._needed and not _is_comment(cells):
                break
        return None

    def _take_header(self) -> None:
        """Remove any titles and the header from the first rows, and keep the header."""
        rows = [cells for _, cells in self._first]
        named = self._named_header(rows)
        # A title has one cell. So may a header, after the empty heading of the row names.
        has_row_names = bool(rows and rows[-1][0])
        in_table = (
            at
            for at, cells in enumerate(rows)
            if sum(map(bool, cells)) + (has_row_names and not cells[0]) > 1
            and not _is_comment(cells)
        )
        start = next(in_table, 0) if named is None else named
        for line, _ in self._first[:start]:
            self._notices.add("Skipped: a title or comment", self._source.place(line))
        del self._first[:start]
        if named is not None:
            self._header = self._first.pop(0)[1]
        elif rows and is_header(rows[start], rows[start + 1 :], self._columns):
            line, self._header = self._first.pop(0)
            message = f"Read as a header: {', '.join(self._header)[:200]}"
            self._notices.add(message, self._source.place(line))

    def _from_workbook(self) -> Iterator[Record]:
        """Return the rows of an Excel workbook, starting at its header if it has one."""
        is_named = any(workbook_records(self._source, self._named_header, Notices()))
        find_header = self._named_header if is_named else first_filled
        return workbook_records(self._source, find_header, self._notices)

    def _from_records(self, table: TableFile) -> Iterator[Record]:
        """Return the rows of a JSON, Parquet or Arrow file, and take the header from their keys."""
        first = list(islice(rows := iter(table), _ROWS_JUDGED))
        self._header = names = list(dict.fromkeys(name for row in first for name in row.cells))
        return ((row.line, [row.cells.get(n, "") for n in names]) for row in chain(first, rows))

    def _from_text(self, file: TextFile) -> Iterator[Record]:
        """Detect the delimiter of a text file, and return its rows."""
        head = {
            line: text
            for line, text in enumerate(islice(file.lines(), 200), 1)
            if text.strip() and not self._comment.match(text) and not text.startswith("sep=")
        }
        self._delimiter = delimiter = self._choose_delimiter(list(head.values()))
        split = partial(_split, delimiter=delimiter, width=self._needed)
        records = ((line, split(text)) for line, text in enumerate(file.lines(), 1))
        widths = {line: len(split(text)) for line, text in head.items() if text[0] != "#"}
        start = next((line for line, width in widths.items() if width >= self._needed), 0)
        has_text = any(column.holds == "text" for column in self._columns)
        is_wide = start and widths[start] > self._needed and not self._columns[-1].repeats
        if not start or delimiter == " " or not (has_text or is_wide):
            return records
        # Free text may run over several lines, so it is read as in a corpus.
        layout = with_quoting(file, DelimitedLayout(start, delimiter, padded=delimiter != "\t"))
        body = delimited_records(file, replace(layout, header_line=start - 1, names=("",)))
        return chain(islice(records, start - 1), islice(body, 1, None))

    def _choose_delimiter(self, lines: Sequence[str]) -> str:
        """Return the delimiter that reveals a header, or else gives most lines enough cells."""
        for delimiter in _DELIMITERS[:-1]:
            rows = [_split(line, delimiter, self._needed) for line in lines]
            if self._named_header(rows) is not None:
                return delimiter
        bare = [QUOTED_CELL.sub("x", line).strip(" \r\n") for line in lines]
        fitting = {d: sum(line.count(d) >= self._needed - 1 for line in bare) for d in _DELIMITERS}
        if max(fitting.values()) < len(lines) / 2:
            # Most lines are at fault, and the message should name the delimiter that they use.
            fitting = {d: sum(d in line for line in bare) for d in _DELIMITERS}
        # One stray line must not hand the file to a later delimiter, such as the ";" in classes.
        enough = max(1, max(fitting.values()) * (0.9 if len(lines) > 30 else 0.6))
        return next((d for d in _DELIMITERS if fitting[d] >= enough), ",")


def _is_comment(cells: Cells) -> bool:
    return cells[0].startswith("# ")


def _split(line: str, delimiter: str, width: int) -> list[str]:
    """Split one line into cells, where about `width` are expected.

    Quoted cells are understood, but a lone quotation mark may also be a word of the benchmark.
    """
    text = line.strip() if delimiter == " " else line.rstrip("\r\n")
    cells = text.split() if delimiter == " " else text.split(delimiter)
    if delimiter == " " and text.startswith("# ") and len(cells) != width:
        return [text]
    if '"' in text:
        try:
            quoted = next(
                csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=True)
            )
        except csv.Error:
            return cells
        if len(quoted) >= width or len(cells) != width or '"' not in cells:
            return quoted
    return cells
