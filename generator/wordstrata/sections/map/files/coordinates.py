"""Writes the coordinates of word maps as CSV, and reads them back so that a map can be reused."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

from wordstrata.core.records import Notices
from wordstrata.sections.map.files.word_rows import WORD, normalised_name
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.side_columns import Column, number
from wordstrata.sources.files.side_tables import SideTable
from wordstrata.sources.files.spreadsheet_csv import protect, restore

Coordinates = dict[str, dict[int, dict[str, tuple[float, float]]]]
"""Each word's (x, y), by feature set and then by run. The set is "" if the file names none."""

_COLUMNS = (
    WORD,
    Column("x", "number"),
    Column("y", "number"),
    Column("run", "label", optional=True),
    Column("features", "label", optional=True),
)


def write_coordinates(points: Iterable[Mapping[str, Any]]) -> bytes:
    """Return coordinates.csv, given records with the keys features, run, word, x and y."""
    writer = csv.writer(text := io.StringIO())
    writer.writerow(("features", "run", "word", "x", "y"))
    writer.writerows(
        (protect(p["features"]), p["run"], protect(p["word"]), p["x"], p["y"]) for p in points
    )
    return text.getvalue().encode("utf-8-sig")


def read_coordinates(source: SourceFile, notices: Notices) -> Coordinates:
    """Read a table of word, x and y, which may also name a run and a feature set on each line."""
    saved: Coordinates = {}
    for line, cells in SideTable(source, _COLUMNS, "duck, -12.5, 3.1", notices):
        word, *written, run, features = map(restore, cells)
        word, run = normalised_name(word), run or "1"
        if not word:
            raise source.fault(line, "the word is empty. Fill it in, or remove the line.")
        run = run.removesuffix(".0")
        if not (run.isdecimal() and len(run) < 7):
            raise source.fault(
                line, f"the run {run[:40]!r} is not a whole number. Number the runs 1, 2 and so on."
            )
        x, y = map(number, written)
        if x is None or y is None or max(abs(x), abs(y)) > 1e100:
            raise source.fault(line, "x or y is not a number. Write them like -12.5.")
        runs = saved.setdefault(features, {})
        points = runs.setdefault(int(run), {})
        if points.setdefault(word, (x, y)) != (x, y):
            raise source.fault(
                line, f"{word!r} has two different positions in run {run}. Remove one of them."
            )
    if not saved:
        raise source.fault(None, "it holds no coordinates. Use a site's coordinates.csv.")
    return saved
