"""A workbook is read as its owner sees it, and a corrected copy changes only what it must."""

import datetime
import io
import re
import zipfile
from dataclasses import replace

import openpyxl
import pytest

from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sources.files.delimited import DelimitedLayout
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rewriting import CellChange, rewritten
from wordstrata.sources.files.rows import TableFile

HEADER = ["sense", "text"]


def book_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def table_of(folder, book, edit=lambda name, xml: xml):
    """Save a workbook. `edit` may change the XML of a part, or return None to leave it out."""
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as parts, zipfile.ZipFile(folder / "a.xlsx", "w") as copy:
        for name in parts.namelist():
            if xml := edit(name, parts.read(name).decode()):
                copy.writestr(name, xml)
    return TableFile(SourceFile("a.xlsx", folder / "a.xlsx"), ["text"], Notices())


def pairs(table):
    return [(row.cells["sense"], row.cells["text"]) for row in table]


def notices(table):
    return "\n".join(map(str, table.notices.all()))


def grouped():
    rows = [["Uses"], HEADER, ["bird", "a"], [None, "b"], [None, "c"], [7, "d"], [None, "e"]]
    book = book_of(old=[HEADER, ["stale", "z"]], uses=[*rows, [None], [None, "f"]])
    book["old"].sheet_state, book.active = "hidden", 1
    for cells in ("A1:B1", "A3:A5", "A6:A8"):
        book["uses"].merge_cells(cells)
    return book


def test_merged_cells_hold_for_each_row_and_a_hidden_sheet_is_passed_over(tmp_path):
    table = table_of(tmp_path, grouped())
    assert pairs(table) == list(zip(["bird"] * 3 + ["7", "7", ""], "abcdef", strict=True))
    assert "the hidden sheet 'old'" in notices(table)


@pytest.mark.parametrize("changed", [[0], [1], [4], [0, 2, 3], [5]])
def test_a_correction_changes_only_its_own_row_of_a_merged_cell(tmp_path, changed):
    table = table_of(tmp_path, grouped())
    rows, expected = list(table), pairs(table)
    for at in changed:
        expected[at] = ("new", expected[at][1])
    content, refusals = rewritten(
        table, [CellChange(rows[n].position, ("sense",), "new") for n in changed]
    )
    (tmp_path / "a.xlsx").write_bytes(content)
    assert not refusals and pairs(table) == expected
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert (book["old"].sheet_state, book["old"]["A2"].value) == ("hidden", "stale")
    spans = {"A1:B1": (), "A3:A5": (0, 1, 2), "A6:A8": (3, 4)}
    kept = {cells for cells, covered in spans.items() if not set(covered) & set(changed)}
    assert set(map(str, book["uses"].merged_cells)) == kept


def test_sheets_with_the_same_columns_are_one_table_and_are_corrected_in_place(tmp_path):
    book = book_of(
        bank=[HEADER, ["river", "a"]],
        guide=[["text", "advice"], ["x", "y"]],
        crane=[["Cranes"], ["Text", "Sense"], ["b", "bird"]],
        bat=[HEADER, ["club", "c"]],
    )
    table = table_of(tmp_path, book)
    assert pairs(table) == [("river", "a"), ("bird", "b"), ("club", "c")]
    assert "Ignored: the sheet 'guide'" in notices(table)
    rows = list(table)
    assert "line 3 of the sheet 'crane'" in str(table.source.fault(rows[1].line, ""))
    content, _ = rewritten(table, [CellChange(row.position, ("sense",), "new") for row in rows[1:]])
    (tmp_path / "a.xlsx").write_bytes(content)
    assert pairs(table) == [("river", "a"), ("new", "b"), ("new", "c")]


def test_errors_hidden_rows_and_formats(tmp_path):
    labels = ["#N/A", 1.1, 1.1, 0.125, datetime.date(1990, 1, 2), 10**9]
    book = book_of(uses=[HEADER, *([label, "a"] for label in labels)])
    sheet = book["uses"]
    sheet["A4"].number_format = sheet["A5"].number_format = "0.00"
    sheet["A7"].number_format = "yyyy-mm-dd"
    sheet.row_dimensions[3].hidden = sheet.column_dimensions["B"].hidden = True
    table = table_of(tmp_path, book)
    assert [sense for sense, _ in pairs(table)] == ["", "1.1", "1.10", "0.125", "1990-01-02", ""]
    assert re.search(r"an error.*2 times, first in a.xlsx, line 2", notices(table))
    assert re.search(r"hidden row.*line 3", notices(table)) and "hidden column" in notices(table)


@pytest.mark.parametrize(
    ("kind", "stored", "label"),
    [("", "", None), ("", "0", None), ("", "2", "2"), (' t="str"', "x", "x"), (' t="str"', "", "")],
)
def test_a_formula_counts_only_with_a_stored_value(tmp_path, kind, stored, label):
    def edit(_, xml):
        return re.sub('<c r="A3">.*?</c>', f'<c r="A3"{kind}><f>C1</f><v>{stored}</v></c>', xml)

    table = table_of(tmp_path, book_of(uses=[["=TODAY()"], HEADER, ["=C1", "a"]]), edit)
    if label is None:
        with pytest.raises(UserError, match="line 3: column 1 has a formula"):
            pairs(table)
    else:
        assert pairs(table) == [(label, "a")]


def test_a_sheet_that_the_library_would_drop_is_a_fault(tmp_path):
    book = book_of(bank=[HEADER, ["river", "a"]], crane=[HEADER, ["bird", "b"]])
    table = table_of(tmp_path, book, lambda name, xml: None if "sheet2" in name else xml)
    with pytest.raises(UserError, match="one of its sheets is missing"):
        pairs(table)


def test_a_sheet_with_no_header_is_read_and_corrected_under_stated_names(tmp_path):
    table = table_of(tmp_path, book_of(uses=[[], ["river", "a"], [], ["money", "b"]]))
    table = replace(table, layout=DelimitedLayout(0, "\t", names=tuple(HEADER)))
    content, _ = rewritten(table, [CellChange(next(iter(table)).position, ("sense",), "new")])
    (tmp_path / "a.xlsx").write_bytes(content)
    assert pairs(table) == [("new", "a"), ("money", "b")]


@pytest.mark.parametrize("merged", [("B1:C1", "A1:A2"), ("B1:C1",)])
def test_a_merged_header_of_two_rows_is_named_as_the_cause(tmp_path, merged):
    book = book_of(uses=[["text", "sense"], [None, "first", "second"], ["A cell", "a", "b"]])
    for cells in merged:
        book.active.merge_cells(cells)
    with pytest.raises(UserError, match="line 2: a merged heading stands over several columns"):
        pairs(table_of(tmp_path, book))
