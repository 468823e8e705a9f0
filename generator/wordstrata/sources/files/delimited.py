"""Reads CSV, TSV and similar files, after detecting their header row, delimiter and quoting.

The files come from spreadsheets, R, pandas and scripts, which all differ. A file may have a title
above its header, and in most TSV files a quotation mark is ordinary text.
"""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from wordstrata.sources.files.limits import LONG_CELL, MAX_CELL_LENGTH, MAX_EMPTY_ROWS
from wordstrata.sources.files.text import TextFile

Record = tuple[int, list[str]]
"""One row of a table, as its line number (from 1) and its cells."""

LINES_SEARCHED_FOR_HEADER = 30

_DELIMITERS = "\t,;|"
QUOTED_CELL = re.compile(r'"(?:[^"]++|"")*"')
_QUOTED_HEADER = re.compile(r'"[^"]*"(?:([\t,; ])"[^"]*")*\s*')


@dataclass(frozen=True)
class DelimitedLayout:
    """How one delimited file is written: where its header is, its delimiter and its quoting."""

    header_line: int
    """The header's line number, from 1. It is 0 if the file has no header."""
    delimiter: str
    quoted: bool = True
    """Whether quotation marks may enclose a cell. If not, they are part of the text."""
    padded: bool = False
    """Whether a space follows each delimiter, as in "a, b", and so is not part of a cell."""
    escaped: bool = False
    """Whether a quotation mark inside a cell has a backslash before it, as R's write.table does."""
    names: tuple[str, ...] = ()
    """The column names of a file that has no header."""

    def doubled(self, text: str) -> str:
        """Return text of the same length, with R's escaped quotation marks doubled as in CSV."""
        return text.replace('\\"', '""') if self.escaped else text

    def reader(self, lines: Iterable[str]) -> Any:
        """Return a `csv.reader` that parses these lines by this layout."""
        csv.field_size_limit(MAX_CELL_LENGTH)
        return csv.reader(
            map(self.doubled, lines) if self.escaped else lines,
            delimiter=self.delimiter,
            quoting=csv.QUOTE_MINIMAL if self.quoted else csv.QUOTE_NONE,
            skipinitialspace=self.padded,
            strict=True,
        )


def column_name(written: str) -> str:
    """Normalise a column's heading: lower case, single spaces, and no byte-order mark."""
    return " ".join(written.replace("\ufeff", "").lower().split())


def header_position(rows: Sequence[Sequence[str]], required: Sequence[str]) -> int | None:
    """Return the index of the header among a table's first rows, or None if there is none.

    The header is the first row that names the `required` columns and has only titles above it. A
    title is a row with fewer filled cells than the header.
    """
    widths = [sum(bool(cell.strip()) for cell in row) for row in rows]
    for position, row in enumerate(rows):
        names = {column_name(cell.strip().strip('"')) for cell in row}
        wide = required or widths[position] > 1 or max(widths) == 1
        is_title = all(width <= max(1, widths[position] - 1) for width in widths[:position])
        if not (widths[position] and wide and is_title and names >= set(required)):
            continue
        if required or not any(widths[:position]) or _heads_a_table(row, widths[position + 1 :]):
            return position
    if required or not any(widths):
        return None
    return next(position for position, width in enumerate(widths) if width)


def _heads_a_table(row: Sequence[str], widths_below: Sequence[int]) -> bool:
    """Whether a row below a title is a header, and not just a sentence with commas in it."""
    is_named = all(len(cell.split()) < 6 for cell in row) and not re.search(r"[.!?]\W*$", row[-1])
    filled = [width for width in widths_below if width]
    return is_named and 2 * sum(width > 1 for width in filled) > len(filled)


def find_header(lines: Iterable[str], required: Sequence[str]) -> DelimitedLayout | None:
    """Return the header's line and the delimiter, or None if no line has the `required` columns.

    The quoting is not detected. `find_layout` does that too.
    """
    head = [
        line if not line.startswith("sep=") else ""
        for line in islice(lines, LINES_SEARCHED_FOR_HEADER)
    ]
    layouts = []
    if head and (quoted := _QUOTED_HEADER.fullmatch(head[0])) and quoted[1] == " ":
        names = [column_name(name) for name in head[0].split('"')[1::2]]
        if set(names) >= set(required):
            return DelimitedLayout(1, " ")
    for delimiter in _DELIMITERS:
        # A title may hold the delimiter, but a spreadsheet then quotes it.
        rows = [
            QUOTED_CELL.sub(lambda m: m[0].translate({ord(d): " " for d in _DELIMITERS}), line)
            for line in head
        ]
        at = header_position([row.split(delimiter) for row in rows], required)
        if at is None and required:
            at = next(
                (n for n, row in enumerate(rows) if _names_all(row, delimiter, required)), None
            )
        if at is not None:
            count = rows[at].count(delimiter)
            padded = delimiter != "\t" and rows[at].count(f"{delimiter} ") == count
            below = [row.count(delimiter) >= count for row in rows[at + 1 :] if row.strip()]
            fits = count > 0 and 2 * sum(below) > len(below)
            layouts.append(((fits, count), DelimitedLayout(at + 1, delimiter, padded=padded)))
    # With one column, no delimiter is seen, and a tab is the least likely to occur in text.
    return max(layouts, key=lambda entry: entry[0])[1] if layouts else None


def _names_all(line: str, delimiter: str, required: Sequence[str]) -> bool:
    """Whether a line consists of short names that include all the `required` columns."""
    names = [column_name(cell.strip().strip('"')) for cell in line.split(delimiter)]
    return set(names) >= set(required) and all(re.fullmatch(r"[\w-]{0,30}", name) for name in names)


def find_layout(file: TextFile, required: Sequence[str]) -> DelimitedLayout | None:
    """Detect a file's header, delimiter and quoting. Return None if no header is found."""
    layout = find_header(file.lines(), required)
    return layout and with_quoting(file, layout)


def with_quoting(file: TextFile, layout: DelimitedLayout) -> DelimitedLayout:
    """Return `layout` with its quoting set to what the file uses."""
    if _has_quoted_header(file, layout):
        # In plain CSV, only a delimiter or a second mark can follow a quotation mark.
        escape = re.compile(rf'\\"[^"\r\n{layout.delimiter}]')
        return replace(layout, escaped=any(map(escape.search, file.lines())))
    if layout.delimiter == "\t" and not _tabs_are_quoted(file, layout):
        return replace(layout, quoted=False)
    return layout


def _has_quoted_header(file: TextFile, layout: DelimitedLayout) -> bool:
    """Whether every heading is in quotation marks, as R writes them."""
    header = next(islice(file.lines(), max(0, layout.header_line - 1), None), "")
    return bool(_QUOTED_HEADER.fullmatch(header))


def _tabs_are_quoted(file: TextFile, layout: DelimitedLayout) -> bool:
    """Whether a TSV file puts cells in quotation marks, as spreadsheets do.

    Most programs do not, and then a quotation mark is part of the text. The whole file is searched
    for evidence either way.
    """
    needed = False
    record, delimiters, marks, empty = "", None, 0, 0
    for line in islice(file.lines(), layout.header_line - 1, None):
        if delimiters is None:
            if '"' in line:
                return True
            delimiters = line.count("\t")
        record += line
        marks += line.count('"')
        if (empty := empty + 1 if line.isspace() else 0) > MAX_EMPTY_ROWS:
            break
        if marks % 2:
            if len(record) > MAX_CELL_LENGTH:
                # A stray mark leaves whole rows after it, and a long cell does not.
                return record.count("\t") < delimiters * record.count("\n") / 2
            continue
        if '"' in record:
            bare = QUOTED_CELL.sub("\0", record).rstrip("\r\n").split("\t")
            if any("\0" in cell and cell != "\0" for cell in bare):
                return False
            # A concordance line may start and end with a mark, which then seem to enclose tabs.
            if len(bare) <= delimiters == record.count("\t"):
                return False
            whole_lines = all(part.count("\t") == delimiters for part in record.splitlines())
            if whole_lines and len(record.splitlines()) > 1 and delimiters:
                return False
            cells = QUOTED_CELL.findall(record)
            # Nobody types quotation marks around a label, so two quoted cells mean quoting.
            needed = (
                needed
                or len(cells) > 1
                or any(re.search('[",\t\r\n]', cell[1:-1]) for cell in cells)
            )
        record = ""
    one_column_csv = not delimiters and not file.source.base_name.endswith(".tsv")
    return (needed or one_column_csv) and not record


def header_names(file: TextFile, layout: DelimitedLayout) -> list[str]:
    """Return the normalised names of a file's columns."""
    if layout.names:
        return list(layout.names)
    header = next(islice(file.lines(), layout.header_line - 1, None))
    csv.field_size_limit(MAX_CELL_LENGTH)
    cells = next(csv.reader([header], delimiter=layout.delimiter, skipinitialspace=True))
    return [column_name(cell) for cell in cells]


def has_row_names(file: TextFile, layout: DelimitedLayout) -> bool:
    """Whether each row starts with a row name that has no heading, as R's write.table writes."""
    width = len(header_names(file, layout))
    try:
        rows = [row for row in islice(layout.reader(_body(file, layout)), 50) if row]
    except csv.Error:
        return False
    if not rows or layout.names or any(len(row) != width + 1 for row in rows):
        return False
    names = {row[0] for row in rows}
    if len(names) < len(rows) or not any(row[-1].strip() for row in rows):
        return False
    # Else the extra cell may come from a delimiter in each text.
    is_quoted = _has_quoted_header(file, layout) and next(_body(file, layout)).startswith('"')
    is_tabbed = layout.delimiter == "\t" and width > 1 and not any(" " in name for name in names)
    return is_quoted or is_tabbed or all(name.isdecimal() for name in names)


def _body(file: TextFile, layout: DelimitedLayout) -> Iterator[str]:
    """Return the lines below the header."""
    return islice(file.lines(), layout.header_line, None)


def delimited_records(file: TextFile, layout: DelimitedLayout) -> Iterator[Record]:
    """Yield (line, cells) for the header and then for each row. Row names get the heading ""."""
    yield layout.header_line, [""] * has_row_names(file, layout) + header_names(file, layout)
    quotes_text = layout.quoted and _has_quoted_header(file, layout)
    written: list[str] = []

    def remembered(text: str) -> str:
        written.append(text)
        return text

    reader = layout.reader(map(remembered, _body(file, layout)))
    line = layout.header_line + 1
    try:
        for cells in reader:
            # R quotes all text, so its bare NA is a missing value.
            if quotes_text and "NA" in cells and '"NA"' not in (row := "".join(written)):
                cells = ["" if cell == "NA" and '"' in row else cell for cell in cells]
            yield line, cells
            written.clear()
            line = layout.header_line + reader.line_num + 1
    except csv.Error as error:
        if "field limit" in str(error):
            raise file.fault(line, f"{LONG_CELL} Or close its quotation mark, if open.") from None
        raise file.fault(
            line, 'a quotation mark is not closed. Quote the whole cell, and write " in it as "".'
        ) from None
