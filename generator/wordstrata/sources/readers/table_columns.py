"""Opens a corpus table, and renames its columns to the names that wordstrata expects.

Those names are `text`, `word`, `start`, `end`, `token` and `id`, or `left`, `node` and `right` in a
concordance. The user maps other headings to them in `corpus.columns`. In this module, `ours` is
wordstrata's name for a column, and `theirs` is the table's.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import TypeVar

from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.records import Notices
from wordstrata.sources.files.binary_tables import WORKBOOK_MAGIC, open_workbook, sheet_rows
from wordstrata.sources.files.delimited import (
    LINES_SEARCHED_FOR_HEADER,
    DelimitedLayout,
    column_name,
    find_header,
)
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rows import Row, TableFile, is_binary_table, is_json
from wordstrata.sources.files.text import preview
from wordstrata.sources.readers.concordances import PARTS, concordance_columns
from wordstrata.sources.readers.headerless import headerless_width, named_layout, table_fields
from wordstrata.sources.readers.reading import Reading

Value = TypeVar("Value")

USUAL_NAMES = {
    "text": ("sentence", "context", "example", "usage", "utterance", "sent", "tokens"),
    "word": ("target", "target_word", "target word", "keyword", "headword"),
    "start": ("start_char", "char_start", "start_offset", "begin", "start_index", "offset"),
    "end": ("end_char", "char_end", "end_offset", "end_index"),
    "token": ("target_index", "word_index", "target_id", "position"),
}
"""Other headings that data sets often use for our columns. They are only ever suggested."""

_REMEDY = (
    'Name the one with the sentences under [corpus], as in columns = {text = "sentence"}. '
    "A table with no header row needs corpus.fields, and any other kind of file corpus.format."
)


def renamed_columns(reading: Reading) -> dict[str, str]:
    """Return `corpus.columns` as {our name: the table's heading}, both normalised."""
    return {
        column_name(ours): column_name(theirs) for ours, theirs in reading.settings.columns.items()
    }


def required_columns(reading: Reading) -> list[str]:
    """Return the headings that a table must have: its text column, or a concordance's three."""
    renamed = renamed_columns(reading)
    if "node" in renamed and "text" not in renamed:
        return [renamed.get(part, part) for part in PARTS]
    return [] if reading.whole_rows and "text" not in renamed else [renamed.get("text", "text")]


def first_rows(source: SourceFile, reading: Reading) -> list[Row]:
    """Return a sample of a table's rows, from which readers can tell what kind of table it is.

    The sample has the first 100 rows. For a column whose lists are all empty in those, it also has
    the first row in which that list is filled.
    """

    def read() -> list[Row]:
        rows: list[Row] = []
        unfilled: set[str] = set()
        encoding, required = reading.settings.encoding, required_columns(reading)
        is_json_file = is_json(preview(source))
        named = required if is_json_file and "text" in renamed_columns(reading) else []
        try:
            for row in TableFile(source, named, Notices(), encoding, lambda *_: None):
                empty = {name for name, cell in row.cells.items() if cell == "[]"}
                empty |= {name for name, items in row.values.items() if not items}
                filled = {name for name in unfilled - empty if row.cells.get(name)}
                unfilled = (unfilled if rows else empty) - filled
                if len(rows) < 100 or filled:
                    rows.append(row)
                elif not unfilled:
                    break
        except UserError:  # The reader that takes the file says what is wrong.
            pass
        return rows

    # Only the last file's rows are kept, since a source may have thousands.
    kept: dict[SourceFile, list[Row]] = reading.once("first rows", dict)
    if source not in kept:
        kept.clear()
        kept[source] = read()
    return kept[source]


def concordance_names(head: str, source: SourceFile, reading: Reading) -> dict[str, str]:
    """Return a table's headings for "left", "node" and "right", or {} if it is no concordance."""
    renamed = renamed_columns(reading)
    if "text" in renamed or "node" in renamed:
        return {} if "text" in renamed else dict(zip(PARTS, required_columns(reading), strict=True))
    headers: list[Sequence[str]]
    if head.startswith(WORKBOOK_MAGIC):
        headers = _workbook_head(source)
    elif is_binary_table(head) or is_json(head):
        headers = [list(row.cells) for row in first_rows(source, reading)[:1]]
    else:
        lines = head.splitlines()[:LINES_SEARCHED_FOR_HEADER]
        # In running text, a line may well be "left, centre, right".
        delimiter = "[\t,;|]" if source.base_name.lower().endswith((".csv", ".tsv")) else "\t"
        between = f'"? ?{delimiter} ?"?|"[ ,;]"'
        headers = [re.split(between, line.strip().strip('"')) for line in lines]
    for header in headers:
        names = [column_name(name) for name in header]
        found = concordance_columns(names)
        if "text" in names and found:
            # A concordancer may call the name of the hit's document "text".
            rows = TableFile(
                source, ["text"], Notices(), reading.settings.encoding, lambda *_: None
            )
            cells = (row.cells for row in islice(rows, 20))
            return (
                {}
                if any(" " in row["text"] or row[found["node"]] in row["text"] for row in cells)
                else found
            )
        if found or "text" in names:
            return found
    return {}


class CorpusTable:
    """A corpus table whose rows are read with wordstrata's names for the columns."""

    def __init__(self, source: SourceFile, reading: Reading) -> None:
        self._source, self._reading, head = source, reading, preview(source)
        fields = () if is_json(head) else table_fields(reading)
        if fields:
            parts = {} if "text" in fields else concordance_columns(fields)
        else:
            parts = concordance_names(head, source, reading)
        self.is_concordance = bool(parts)
        dropped = {name: "" for name in fields if re.fullmatch(r"_\d+", name)}
        self.renamed = renamed_columns(reading) | parts | dropped
        """The table's heading for each of our names that differs. "" means that a column is
        dropped."""
        required = list(parts.values()) or required_columns(reading)
        layout, encoding = _layout(head, source, fields, required), reading.settings.encoding
        self.table = TableFile(source, required, Notices(), encoding, remedy=_REMEDY, layout=layout)

    def rows(self, quiet: bool = False) -> Iterator[Row]:
        """Yield the renamed rows, and add a notice for a column that may be meant as one of ours.

        With `quiet`, no notices are added.
        """
        reading = self._reading.quiet() if quiet else self._reading
        rows = self._renamed_rows(reading)
        first = list(islice(rows, 100))
        names = {name for row in first for name in row.cells}
        for ours, usual in () if self.is_concordance else USUAL_NAMES.items():
            theirs = next((name for name in usual if name in names), None)
            if ours not in names and theirs:
                remedy = f'If it gives the {ours}, set corpus.columns.{ours} = "{theirs}"'
                message = f"The column {theirs!r} is read as a tag"
                reading.notices.add(message, self._source.place(), remedy=remedy)
        # A column of this name may hold the token itself, not its number.
        numbered = any(
            re.fullmatch(r"[\d.,]+", row.cells.get("token", "").strip()) for row in first
        )
        for row in chain(first, rows):
            if "token" in row.cells and not numbered and "token" not in self.renamed:
                row.cells["token form"] = row.cells.pop("token")
            if "token_index" in row.cells and "token" not in row.cells:
                row.cells["token"] = row.cells.pop("token_index")
            yield row

    def _renamed_rows(self, reading: Reading) -> Iterator[Row]:
        """Yield the rows with our column names, and check that each renamed column exists."""
        source, renamed = self._source, self.renamed

        def reject(line: int, kind: str, detail: str) -> None:
            if reading.whole_rows:
                # Skipping it would pair every later row with another's vector.
                raise source.fault(line, detail)
            reading.reject(source, line, kind, detail)

        unseen, names = set(renamed.values()) - {""}, set[str]()
        for row in replace(self.table, notices=reading.notices, on_fault=reject):
            if self.table.layout and not any(map(str.strip, row.cells.values())):
                continue
            unseen.difference_update(row.cells)
            names.update(row.cells if unseen else ())
            cells = with_our_names(row.cells, renamed)
            cells |= {ours: "" for ours in renamed if renamed[ours] and ours not in cells}
            yield Row(
                row.line, cells, with_our_names(row.values, renamed), row.record, row.position
            )
        if unseen and names:
            raise lacking_column(source, min(unseen), names)


def _layout(
    head: str, source: SourceFile, fields: tuple[str, ...], required: list[str]
) -> DelimitedLayout | None:
    """Return the layout of a table with no header row, or None if the table names its columns."""
    if is_binary_table(head) or is_json(head):
        return (
            DelimitedLayout(0, "\t", names=fields)
            if fields and head.startswith(WORKBOOK_MAGIC)
            else None
        )
    if find_header(head.splitlines(), fields or required):
        return None
    if fields and (layout := named_layout(head, fields)):
        return layout
    width = headerless_width(head)
    if fields:
        found = f"has {width} columns" if width else "has another number of columns"
        detail = (
            f"it {found}, but corpus.fields names {len(fields)}. Name each, with _ to drop one."
        )
        raise source.fault(None, detail)
    if width and required:
        raise source.fault(
            None,
            f"it has no header row, and so no column {required[0]!r}. Add a header, or name its "
            f'{width} columns in order in corpus.fields, as in ["token", "text"]. '
            "If it is not a table, set corpus.format.",
        )
    return None


def with_our_names(values: Mapping[str, Value], renamed: Mapping[str, str]) -> dict[str, Value]:
    """Return a row's values with the renamed columns under our names, and dropped ones removed."""
    if not renamed:
        return dict(values)
    kept = {
        n: value for n, value in values.items() if n not in renamed and n not in renamed.values()
    }
    return kept | {ours: values[theirs] for ours, theirs in renamed.items() if theirs in values}


def lacking_column(source: SourceFile, name: str, names: set[str]) -> UserError:
    """Return the error for a column that `corpus.columns` names and the table does not have."""
    hint = did_you_mean(name, names) or f" It has {', '.join(sorted(names))}."
    return source.fault(None, f"corpus.columns names {name!r}, which it lacks.{hint}")


def _workbook_head(source: SourceFile) -> list[Sequence[str]]:
    """Return the first rows of each sheet of a workbook, any of which may be a header."""
    with open_workbook(source) as workbook:
        heads = (
            islice(sheet_rows(sheet), LINES_SEARCHED_FOR_HEADER) for sheet in workbook.worksheets
        )
        return [cells for head in heads for _, cells in head]
