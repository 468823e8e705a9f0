"""Handles corpus tables that have no header row, whose columns the user names in `corpus.fields`.

It also recognises such a table when the user has named no columns, so that the error can say what
to do. `head` is always the text at the start of the file.
"""

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from wordstrata.core.records import is_numeric
from wordstrata.sources.files.delimited import DelimitedLayout, column_name
from wordstrata.sources.readers.plain_text import holds_sentence
from wordstrata.sources.readers.reading import Reading

_ROWS_SAMPLED = 50
# Only a program that quotes cells doubles a quotation mark, or puts two quoted cells side by side.
_QUOTING = re.compile(r'(^|\t)"[^\t\n]*[^"\t\n]""|(^|\t)"""\w|"\t"\w', re.MULTILINE)


def table_fields(reading: Reading) -> tuple[str, ...]:
    """Return `corpus.fields` if it names the columns of a table of sentences, and otherwise ().

    The same key can name the columns of a file with one token on each line. A column that the user
    drops with `_` is returned as `_1`, `_2` and so on, by its position.
    """
    names = [column_name(name) for name in reading.settings.fields]
    texts = {"text", "node", column_name(reading.settings.columns.get("text", ""))} if names else ()
    is_table = reading.whole_rows or ("form" not in names and not set(names).isdisjoint(texts))
    numbered = (f"_{number}" if name == "_" else name for number, name in enumerate(names, 1))
    return tuple(numbered) if is_table or reading.settings.format == "table" else ()


def named_layout(head: str, names: tuple[str, ...]) -> DelimitedLayout | None:
    """Return the delimiter and quoting that give most rows one cell for each name, or None."""
    # Most programs write a TSV file with no quoting, so that wins a tie.
    layouts = [] if _QUOTING.search(head) else [DelimitedLayout(0, "\t", quoted=False, names=names)]
    layouts += [
        DelimitedLayout(0, delimiter, names=names) for delimiter in ("\t,;|" if names[1:] else "\t")
    ]

    def share_that_fits(layout: DelimitedLayout) -> float:
        rows, width = _first_rows(head, layout), len(names)
        fitting = sum(len(row) >= width and not any(row[width:]) for row in rows)
        return fitting / len(rows) if rows else 0

    best = max(layouts, key=share_that_fits)
    return best if share_that_fits(best) > 0.5 else None


def headerless_width(head: str) -> int | None:
    """Return the number of columns if a file is a table with no header, and otherwise None.

    The sign of a missing header is a sentence in the first row.
    """
    for delimiter in "\t,;|":
        rows = _first_rows(head, DelimitedLayout(0, delimiter, quoted=delimiter != "\t"))
        is_regular = rows and 2 * sum(len(row) == len(rows[0]) for row in rows) > len(rows)
        if is_regular and sum(map(bool, rows[0])) > 1 and any(map(holds_sentence, rows[0])):
            columns = zip(*(row for row in rows if len(row) == len(rows[0])), strict=True)
            return None if any(map(_has_heading, columns)) else len(rows[0])
    return None


def _has_heading(column: Sequence[str]) -> bool:
    """Whether a column's first cell is unlike the numbers, or the few repeated labels, below it."""
    first, *rest = column
    if rest and all(map(is_numeric, rest)):
        return not is_numeric(first)
    return first not in rest and 0 < 3 * len(set(rest)) <= len(rest)


def _first_rows(head: str, layout: DelimitedLayout) -> list[list[str]]:
    """Parse the first rows of a file by a layout that may be wrong."""
    rows: list[list[str]] = []
    with suppress(csv.Error):  # The start of a file may end inside a quoted cell.
        rows.extend(islice(filter(any, layout.reader(head.splitlines(True))), _ROWS_SAMPLED))
    return rows
