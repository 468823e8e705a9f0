"""Writes corrected labels into a copy of an Excel workbook, by editing the XML of its sheets.

Loading and saving the workbook with openpyxl would drop whatever that library does not understand,
such as charts. Editing the XML leaves everything else as it was.
"""

import io
import re
import zipfile
from collections.abc import Collection
from xml.sax.saxutils import escape

from wordstrata.core.records import Notices
from wordstrata.sources.files.binary_tables import (
    SHEET_ROWS,
    TableSheet,
    open_workbook,
    sheet_rows,
    table_sheets,
)
from wordstrata.sources.files.cell_editing import Unwritable, relabelled_text
from wordstrata.sources.files.delimited import column_name
from wordstrata.sources.files.rows import TableFile
from wordstrata.sources.files.values import KeyPath
from wordstrata.sources.files.worksheets import (
    MERGED_RANGE,
    MergedRange,
    merged_range,
    merged_ranges,
)

_ROW = re.compile(r'<((?:\w+:)?)row\b[^>]*?\br="(\d+)"[^>]*(?<!/)>(.*?)</\1row>', re.DOTALL)
_CELL = re.compile(r"<((?:\w+:)?)c\b([^>]*?)(?:/>|>(.*?)</\1c>)", re.DOTALL)
_MERGED_LIST = re.compile(r"<((?:\w+:)?)mergeCells\b.*?</\1mergeCells>", re.DOTALL)
_UNNUMBERED = "its workbook does not number its cells. Save it again in a spreadsheet"


class WorkbookCopy:
    """An editable copy of a workbook: call `set` for each change, and then `content`.

    `positions` lists the rows that will be changed, each as its `Row.position`.
    """

    def __init__(self, table: TableFile, positions: Collection[int]) -> None:
        with table.source.open() as stream:
            self._archive = zipfile.ZipFile(io.BytesIO(stream.read()))
        lines: dict[int, set[int]] = {}
        for position in positions:
            lines.setdefault(position // SHEET_ROWS, set()).add(position % SHEET_ROWS)
        with open_workbook(table.source) as workbook:
            sheets = table_sheets(table.source, workbook, table.sheet_start, Notices())
            if table.stated_names:
                sheets = [sheet._replace(header=table.stated_names) for sheet in sheets]
            self._sheets = {at: _SheetCopy(sheets[at], self._archive, lines[at]) for at in lines}

    def set(self, position: int, path: KeyPath, label: str) -> None:
        """Write a label into the column `path[0]` of a row, or raise Unwritable."""
        self._sheets[position // SHEET_ROWS].set(position % SHEET_ROWS, path, label)

    def content(self) -> bytes:
        """Return the bytes of the edited .xlsx file."""
        changed = {sheet.part: sheet.content() for sheet in self._sheets.values()}
        with zipfile.ZipFile(saved := io.BytesIO(), "w") as copy:
            for part in self._archive.infolist():
                copy.writestr(part, changed.get(part.filename) or self._archive.read(part))
        return saved.getvalue()


class _SheetCopy:
    """The XML of one sheet, in which the rows numbered `lines` can be edited."""

    def __init__(self, table: TableSheet, archive: zipfile.ZipFile, lines: set[int]) -> None:
        self.part: str = table.sheet._worksheet_path
        self._names = [column_name(cell) for cell in table.header]
        self._merged: dict[int, list[MergedRange]] = {line: [] for line in lines}
        self._unmerged: set[MergedRange] = set()
        wanted = set(lines)
        for merged in merged_ranges(table.sheet):
            for line in (touched := lines.intersection(range(merged.top, merged.bottom + 1))):
                self._merged[line].append(merged)
            wanted.update(range(merged.top, merged.bottom + 1) if touched else ())
        self._cells = {line: cells for line, cells in sheet_rows(table.sheet) if line in wanted}
        self._xml = archive.read(self.part).decode(errors="surrogateescape")
        self._rows = {int(r[2]): r[3] for r in _ROW.finditer(self._xml) if int(r[2]) in wanted}

    def set(self, line: int, path: KeyPath, label: str) -> None:
        """Write a label into the column `path[0]` of a row, or raise Unwritable."""
        if path[0] not in self._names:
            raise Unwritable(f"its file has no column {path[0]!r}")
        if re.search(r"[\0-\x08\x0b-\x1f]", label):
            raise Unwritable("a workbook cannot hold the label's control characters")
        if line not in self._rows:
            raise Unwritable(_UNNUMBERED)
        column, cells = self._names.index(str(path[0])) + 1, self._cells[line]
        for merged in set(self._merged[line]) - self._unmerged:
            if merged.left <= column <= merged.right:
                self._unmerge(merged)
        cells += [""] * (column - len(cells))
        value = relabelled_text(cells[column - 1], path[1:], label)
        self._rows[line] = _with_cell(self._rows[line], line, column, value)
        cells[column - 1] = value

    def _unmerge(self, merged: MergedRange) -> None:
        """Give each row its own copy of a merged cell, so that one row can change alone."""
        if merged.left != merged.right:
            raise Unwritable("its cell is merged with another column")
        top = self._rows.get(merged.top, "")
        start, end, _ = _find_cell(top, merged.left)
        rows = {}
        for line in range(merged.top + 1, merged.bottom + 1):
            if line in self._rows and any(self._cells[line]):
                copy = re.sub(r'(\br="[A-Z]+)\d+', rf"\g<1>{line}", top[start:end], count=1)
                before, after, _ = _find_cell(row := self._rows[line], merged.left)
                rows[line] = row[:before] + copy + row[after:]
        self._rows |= rows
        self._unmerged.add(merged)

    def content(self) -> bytes:
        """Return the sheet's XML with the edited rows, and without the merges that were undone."""

        def changed(row: re.Match[str]) -> str:
            opening, closing = self._xml[row.start() : row.start(3)], f"</{row[1]}row>"
            return opening + self._rows.get(int(row[2]), row[3]) + closing

        def still_merged(listed: re.Match[str]) -> str:
            ranges = MERGED_RANGE.finditer(listed[0])
            kept = [found[0] for found in ranges if merged_range(found[2]) not in self._unmerged]
            # Excel takes an empty list for damage.
            tag = f"{listed[1]}mergeCells"
            return f'<{tag} count="{len(kept)}">{"".join(kept)}</{tag}>' if kept else ""

        xml = _ROW.sub(changed, self._xml)
        if self._unmerged:
            xml = _MERGED_LIST.sub(still_merged, xml)
        return xml.encode(errors="surrogateescape")


def _find_cell(row: str, column: int) -> tuple[int, int, str]:
    """Return a cell's start and end in a row's XML, and the XML's namespace prefix.

    If the cell is absent, start and end are where it belongs. A formula raises Unwritable.
    """
    from openpyxl.utils import column_index_from_string

    end, prefix = 0, ""
    for cell in _CELL.finditer(row):
        if not (letters := re.search(r'\br="([A-Z]+)', cell[2])):
            raise Unwritable(_UNNUMBERED)
        prefix, at = cell[1], column_index_from_string(letters[1])
        if at == column:
            if re.search(rf"<{prefix}f\b", cell[3] or ""):
                raise Unwritable("its cell holds a formula")
            return *cell.span(), prefix
        if at < column:
            end = cell.end()
    return end, end, prefix


def _with_cell(row: str, line: int, column: int, value: str) -> str:
    """Return a row's XML with the cell in `column` (from 1) set to `value`, keeping its style."""
    from openpyxl.utils import get_column_letter

    start, end, prefix = _find_cell(row, column)
    style, is_number = "", False
    if old := _CELL.fullmatch(row, start, end):
        style = "".join(re.findall(r' s="\d+"', old[2]))
        is_number = bool(old[3]) and not re.search(r'\bt="(?!n")', old[2])
    opening = f'<{prefix}c r="{get_column_letter(column)}{line}"{style}'
    # A fraction is written as text, since the cell's format might show 1.1 as 1.10.
    if is_number and re.fullmatch(r"-?(0|[1-9]\d{0,14})" + r"(\.\d*[1-9])?" * (not style), value):
        new = f"{opening}><{prefix}v>{value}</{prefix}v>"
    else:
        text = f'<{prefix}t xml:space="preserve">{escape(value)}</{prefix}t>'
        new = f'{opening} t="inlineStr"><{prefix}is>{text}</{prefix}is>'
    return f"{row[:start]}{new}</{prefix}c>{row[end:]}"
