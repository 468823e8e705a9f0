"""CSV that passes through a spreadsheet unchanged. templates/shared/sheets.js is its twin."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from wordstrata.core.records import Notices
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rows import Row, TableFile, is_binary_table
from wordstrata.sources.files.text import open_text, preview

SAVE_AS_UTF8 = 'Type it again, and save as UTF-8 ("CSV UTF-8" in Excel).'

# What a spreadsheet would take for a formula, number, date or truth value, or would trim.
_FRAGILE = re.compile(
    r"'*([-=+@.,(#$£€0-9 \t\r\n]|(true|false)$"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/. ]*[0-9])",
    re.IGNORECASE,
)


def protect(cell: str) -> str:
    """Put an apostrophe before a cell that a spreadsheet would alter. `restore` undoes it."""
    return f"'{cell}" if _FRAGILE.match(cell) else cell


def restore(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FRAGILE.match(cell) else cell


def as_number(cell: str) -> str:
    """Return one spelling for cells that a spreadsheet takes for the same number, as 012 and 12."""
    if number := re.fullmatch(r"\+?([0-9]+)(?:[.,]([0-9]*))?", cell):
        return f"{number[1].lstrip('0')}.{(number[2] or '').rstrip('0')}"
    return cell


def is_lost_text(cell: str, source: SourceFile) -> bool:
    """Tell whether a cell is what a code page leaves of letters that it lacks: question marks."""
    if "?" not in cell or any(map(str.isalpha, cell)) or is_binary_table(preview(source)):
        return False
    # In Unicode, a single one is more likely someone's way to write "unknown".
    return cell.count("?") > 1 or not open_text(source, None, None).encoding.startswith("utf")


def write_sheet(columns: Sequence[str], rows: Iterable[Mapping[str, str | float]]) -> bytes:
    writer = csv.writer(text := io.StringIO())
    writer.writerow(columns)
    for row in rows:
        cells = (row[column] for column in columns)
        writer.writerow([protect(cell) if isinstance(cell, str) else cell for cell in cells])
    # Without the byte-order mark, Excel does not read UTF-8.
    return text.getvalue().encode("utf-8-sig")


def read_sheet(source: SourceFile, required: Sequence[str], notices: Notices) -> Iterator[Row]:
    for row in TableFile(source, required, notices):
        cells = {name: restore(cell).replace("\r\n", "\n") for name, cell in row.cells.items()}
        yield Row(row.line, cells)
