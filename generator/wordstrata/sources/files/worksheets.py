"""Reads one sheet of an Excel workbook, with its cells as a spreadsheet program shows them.

openpyxl's streaming reader does not report merged cells, hidden rows, or formulas with no stored
value. All of those affect labels, so this module works with openpyxl's parser directly.
"""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from wordstrata.sources.files.values import cell_text

MERGED_RANGE = re.compile(
    r"""<((?:\w+:)?)mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)["']\s*(?:/>|></\1mergeCell>)"""
)

_ERROR = "A cell holds an error, such as #N/A, and counts as empty"
_HIDDEN = "A hidden {} of a workbook is read too. Delete it if it does not belong"


class MergedRange(NamedTuple):
    """A rectangle of merged cells. Columns and rows count from 1, and both ends are included."""

    left: int
    top: int
    right: int
    bottom: int


@dataclass
class SheetRow:
    """One row of a sheet: its number from 1, the text of its cells, and any problems with it."""

    line: int
    cells: list[str]
    remarks: list[str] = field(default_factory=list)
    """Notices to give the user if the row is used."""
    uncomputed: int | None = None
    """The column (from 1) of a formula whose value the file does not store, if there is one."""


def merged_range(reference: str) -> MergedRange:
    """Parse a range such as "A2:A5"."""
    from openpyxl.utils import range_boundaries

    return MergedRange(*(number or 0 for number in range_boundaries(reference)))


def merged_ranges(sheet: Any) -> list[MergedRange]:
    """Return a sheet's merged ranges. The XML lists them last, so this reads the whole sheet."""
    references, tail = set[str](), ""
    with sheet._get_source() as xml:
        while block := xml.read(1 << 20):
            text = tail + block.decode("latin-1")
            if "mergeCell" in text:
                references.update(found[2] for found in MERGED_RANGE.finditer(text))
            tail = text[-200:]
    return sorted(map(merged_range, references))


def shown_rows(sheet: Any) -> Iterator[SheetRow]:
    """Yield a sheet's rows. A cell that is merged downwards gives its value to each of its rows."""
    waiting = sorted(merged_ranges(sheet), key=lambda merged: -merged.top)
    active: dict[MergedRange, str] = {}
    for row in _stored_rows(sheet):
        cells = row.cells
        active = {merged: value for merged, value in active.items() if merged.bottom >= row.line}
        while waiting and waiting[-1].top <= row.line:
            if (merged := waiting.pop()).bottom >= row.line:
                value = "".join(cells[merged.left - 1 : merged.left])
                active[merged] = value if merged.top == row.line else ""
        for merged in active:
            # A covered cell may keep an old value, which nobody sees.
            first = merged.left if merged.top == row.line else merged.left - 1
            cells[first : merged.right] = [""] * len(cells[first : merged.right])
        if any(cells):
            for merged, value in active.items():
                cells += [""] * (merged.left - len(cells))
                cells[merged.left - 1] = value
        yield row


def _stored_rows(sheet: Any) -> Iterator[SheetRow]:
    """Yield a sheet's rows as the file stores them, with no regard to merged cells."""
    book = sheet.parent
    # XlsxWriter stores 0 for every formula, and asks the spreadsheet to compute them on opening.
    has_placeholders = re.search(rb'fullCalcOnLoad="(1|true)"', workbook_xml(book))
    with sheet._get_source() as xml:
        parser = _parser_class()(
            xml,
            sheet._shared_strings,
            True,
            book.epoch,
            book._date_formats,
            book._timedelta_formats,
        )
        hidden_columns, last = None, 0
        for line, stored in _without_warnings(parser.parse()):
            if hidden_columns is None:
                hidden_columns = _hidden_columns(parser)
            yield from (SheetRow(missing, []) for missing in range(last + 1, line))
            last, row = line, SheetRow(line, [""] * max((c["column"] for c in stored), default=0))
            for cell in stored:
                value, kind, column = cell["value"], cell["data_type"], cell["column"]
                is_stored = value is not None and not (has_placeholders and value == 0)
                if cell["is_formula"] and kind == "n" and not is_stored:
                    row.uncomputed = column
                elif kind == "e":
                    row.remarks.append(_ERROR)
                elif value is not None:
                    row.cells[column - 1] = _text(sheet, cell)
                    if column in hidden_columns:
                        row.remarks.append(_HIDDEN.format("column"))
            if _is_hidden(parser.row_dimensions.pop(str(line), {})) and any(row.cells):
                row.remarks.append(_HIDDEN.format("row"))
            yield row


def workbook_xml(book: Any) -> bytes:
    """Return the XML that lists a workbook's sheets and settings."""
    parts = (name for name in book._archive.namelist() if re.search(r"workbook\d*\.xml$", name))
    return b"".join(map(book._archive.read, parts))


@cache
def _parser_class() -> Any:
    """Return openpyxl's sheet parser, extended to say whether a cell's value is from a formula."""
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> dict[str, Any]:
            has_formula = element.find(FORMULA_TAG) is not None
            return super().parse_cell(element) | {"is_formula": has_formula}

    return Parser


def _without_warnings(rows: Iterator[Any]) -> Iterator[Any]:
    """Yield the parser's rows while hiding openpyxl's warnings, which are about formatting.

    Its only warning about a value also puts an error in the cell, which is reported.
    """
    while True:
        with warnings.catch_warnings(action="ignore"):
            batch = list(islice(rows, 32))
        if not batch:
            return
        yield from batch


def _is_hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true")


def _hidden_columns(parser: Any) -> set[int]:
    """Return the numbers, from 1, of a sheet's hidden columns."""
    groups = filter(_is_hidden, parser.column_dimensions.values())
    return {at for group in groups for at in range(int(group["min"]), int(group["max"]) + 1)}


def _text(sheet: Any, cell: dict[str, Any]) -> str:
    """Return a cell's value as text, with the trailing zeros that its number format shows."""
    from openpyxl.cell.read_only import ReadOnlyCell

    value, style = cell["value"], cell["style_id"]
    if isinstance(value, str):
        # Excel spells a control character so, such as _x000D_ for a carriage return.
        return re.sub(r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value)
    if isinstance(value, float) and style and not value.is_integer():
        # Only its format tells the label 1.10 from 1.1. A format that rounds is not applied.
        pattern = ReadOnlyCell(sheet, 0, 0, value, style_id=style).number_format
        if decimals := re.fullmatch(r"0\.(0+)", pattern):
            shown = f"{value:.{len(decimals[1])}f}"
            return shown if float(shown) == value else cell_text(value)
    return cell_text(value)
