"""Writes and reads CSV files that survive being opened and saved in a spreadsheet program.

Annotators edit decisions and corrections in Excel, which would turn the id 007 into 7 and the label
"=" into a formula. So such cells are written with an apostrophe before them, which is removed on
reading. The browser follows the same rules in templates/shared/sheets.js.
"""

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
    """Undo `protect`: remove the apostrophe that guards a cell."""
    return cell[1:] if cell.startswith("'") and _FRAGILE.match(cell) else cell


def as_number(cell: str) -> str:
    """Normalise a numeric cell, so that cells such as 012 and 12 compare as equal."""
    if number := re.fullmatch(r"\+?([0-9]+)(?:[.,]([0-9]*))?", cell):
        return f"{number[1].lstrip('0')}.{(number[2] or '').rstrip('0')}"
    return cell


def is_lost_text(cell: str, source: SourceFile) -> bool:
    """Whether a cell is only the question marks that remain of letters lost in saving.

    Excel writes ? for each letter that the file's encoding lacks.
    """
    if "?" not in cell or any(map(str.isalpha, cell)) or is_binary_table(preview(source)):
        return False
    # In Unicode, a single one is more likely someone's way to write "unknown".
    return cell.count("?") > 1 or not open_text(source, None, None).encoding.startswith("utf")


def write_sheet(columns: Sequence[str], rows: Iterable[Mapping[str, str | float]]) -> bytes:
    """Return the bytes of a CSV file with these columns and rows, with fragile cells protected."""
    writer = csv.writer(text := io.StringIO())
    writer.writerow(columns)
    for row in rows:
        cells = (row[column] for column in columns)
        writer.writerow([protect(cell) if isinstance(cell, str) else cell for cell in cells])
    # Without the byte-order mark, Excel does not read UTF-8.
    return text.getvalue().encode("utf-8-sig")


def read_sheet(source: SourceFile, required: Sequence[str], notices: Notices) -> Iterator[Row]:
    """Yield the rows of a table that `write_sheet` wrote, however it has been saved since."""
    for row in TableFile(source, required, notices):
        cells = {name: restore(cell).replace("\r\n", "\n") for name, cell in row.cells.items()}
        yield Row(row.line, cells)
