"""Works out which column of a side table is which, from its headings or else from its content.

A side table is a small input other than the corpus, such as a benchmark with the columns word1,
word2 and score. Published files name and order such columns in many ways. If the choice is
ambiguous, `UnclearColumns` is raised, since a wrong guess would give wrong results.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from wordstrata.sources.files.delimited import column_name

Cells = Sequence[str]

_ID = re.compile(r"#|no\.?|nr|row|index|unnamed: \d+|(.*[ _])?(id|identifier)[ _]?\d?")
_CATEGORY = re.compile(
    r"(.*[ _])?(pos|tag|type|category|section|relation|lang(uage)?|split)[ _]?\d?"
)
_SENTENCE = re.compile(r"(sent(ence)?|context|text|usage)[ _]?[12ab]|premise|hypothesis")
_NAME = re.compile(r"(?!(?i:nan?|n/a|inf|null|none)$)[^\W\d].*")


@dataclass(frozen=True)
class Column:
    """Describes one column that a caller expects in a side table."""

    name: str
    holds: Literal["word", "label", "number", "text"]
    headings: tuple[str, ...] = ()
    """Regular expressions for other names that the column may have, the most reliable first."""
    optional: bool = False
    """Whether the table may lack the column. An optional column is found only by its heading."""
    repeats: bool = False
    """Whether the table may have several such columns. Only the last column may repeat."""
    needs_heading: bool = False
    """Whether a column with an unknown heading is refused, even if its content fits. Any numbers
    look like ratings, for example."""

    def headed(self, header: Cells) -> list[int]:
        """Return the indices of the headings that best name this column, or [] if none does."""
        names = list(map(column_name, header))
        patterns = [re.escape(self.name), *self.headings]
        for pattern in ["|".join(patterns)] if self.repeats else patterns:
            if found := [at for at, name in enumerate(names) if re.fullmatch(pattern, name)]:
                # Repeated columns go by their numbers or letters, to which other cells may refer.
                return sorted(found, key=names.__getitem__) if self.repeats else found
        return []


class UnclearColumns(Exception):
    """Raised when a table's columns cannot be identified. The message lists the candidates."""


def number(cell: str) -> float | None:
    """Return the finite number in a cell, or None. A comma is read as a decimal mark."""
    try:
        value = float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return value if math.isfinite(value) and "_" not in cell else None


def names_all(header: Cells, columns: Sequence[Column]) -> bool:
    """Whether a row has a known heading for every column that is not optional."""
    return all(column.optional or column.headed(header) for column in columns)


def is_header(first: Cells, below: Sequence[Cells], columns: Sequence[Column]) -> bool:
    """Whether a table's `first` row is a header, although it does not name all the `columns`.

    The row is compared with the rows `below` it. A word above a column of numbers is a heading, for
    example.
    """
    if not below:
        return False
    values = [_values(below, at) for at in range(len(first))]
    # pandas leaves the heading of its row names empty, and numbers the columns that have no name.
    is_numbered = list(first) == list(map(str, range(len(first))))
    if is_numbered or (not first[0] and len(values[0]) == len(below) and all(first[1:])):
        return True
    named = {at for column in columns for at in column.headed(first)}
    if any(cell in values[at] for at, cell in enumerate(first) if at not in named):
        return False
    if any(column.holds == "number" for column in columns):
        above_numbers = [cell for cell, cells in zip(first, values, strict=True) if _numeric(cells)]
        return any(map(_NAME.fullmatch, above_numbers)) if above_numbers else len(named) > 1
    has_repeats = any(len(set(cells)) < len(cells) for cells in values)
    return len(named) > 1 or (bool(named) and has_repeats)


class ColumnEvidence:
    """A table's header, which may be empty, and its first rows, from which columns are chosen."""

    def __init__(self, header: Cells, rows: Sequence[Cells], width: int) -> None:
        self._header, self._rows = header, rows
        self._names = [*map(column_name, header), *[""] * (width - len(header))]
        self._values = [_values(rows, at) for at in range(width)]

    def sentence_columns(self) -> list[int]:
        """Return the indices of the columns whose heading or content suggests sentences."""
        named = (at for at, name in enumerate(self._names) if _SENTENCE.fullmatch(name))
        found = (at for at, cells in enumerate(self._values) if _are_sentences(cells))
        return sorted({*named, *found})

    def described(self, positions: Sequence[int]) -> str:
        """Name some columns for a message: by heading, or else by number and first cell."""
        names = [
            repr(self._names[at][:30])
            if self._names[at]
            else f"column {at + 1} ({''.join(self._values[at][:1])[:20]!r})"
            for at in positions[:12]
        ]
        return ", ".join(names) + " and others" * (len(positions) > 12)

    def choose(self, columns: Sequence[Column]) -> dict[Column, list[int]]:
        """Return the indices at which each wanted column is found, or raise UnclearColumns."""
        chosen = {column: column.headed(self._header) for column in columns}
        for column, found in chosen.items():
            if found[1:] and not (column.repeats or column.optional):
                raise UnclearColumns(f"the {column.name} could be any of {self.described(found)}")
        if wanted := [column for column in columns if not (chosen[column] or column.optional)]:
            taken = {at for found in chosen.values() for at in found}
            free = [at for at, cells in enumerate(self._values) if cells and at not in taken]
            chosen |= self._by_content(wanted, free)
        for column, found in chosen.items():
            if column.holds == "word" and any(_are_sentences(self._values[at]) for at in found):
                raise UnclearColumns(
                    f"the cells of {self.described(found)} are sentences, and not words"
                )
            # pandas numbers the columns that have no name.
            is_named = any(self._names[at].strip("0123456789") for at in found)
            if column.needs_heading and column in wanted and is_named:
                raise UnclearColumns(
                    f"{self.described(found)} is not a known name for the {column.name}"
                )
        return chosen

    def _by_content(self, wanted: Sequence[Column], free: list[int]) -> dict[Column, list[int]]:
        """Assign the `free` columns to the `wanted` ones that no heading names, by their cells."""
        if self._header or len(free) > len(wanted):
            free = [at for at in free if not self._numbers_rows(at)]
        numbers = [column for column in wanted if column.holds == "number"]
        others = [column for column in wanted if column.holds != "number"]
        numeric = [at for at in free if _numeric(self._values[at])]
        if not self._header and len(free) <= len(wanted) and len(numeric) != len(numbers):
            # The table has the documented form, so its faulty rows are for the caller to name.
            rest = (at for at in range(len(self._values)) if at not in free)
            return _in_order(wanted, sorted([*free, *rest][: len(wanted)]))
        rest_of_free = [at for at in free if not (numbers and at in numeric)]
        if not self._header and len(numbers) == 1 and self._start_with_mean(numeric):
            numeric = numeric[:1]
        return _in_order(numbers, self._exactly(numbers, numeric)) | _in_order(
            others, self._exactly(others, self._narrowed(others, rest_of_free))
        )

    def _start_with_mean(self, numeric: list[int]) -> bool:
        """Whether the numeric columns are a mean and then each rater's score, as in Rare Words."""
        rows = [[number("".join(row[at : at + 1])) for at in numeric] for row in self._rows]
        ratings = [[value for value in row[1:] if value is not None] for row in rows]
        return (
            len(numeric) > 5
            and all(
                row[0] is not None and given and min(given) <= row[0] <= max(given)
                for row, given in zip(rows, ratings, strict=True)
            )
            and all(value.is_integer() for given in ratings for value in given)
            and any((row[0] or 0) % 1 for row in rows)
        )

    def _narrowed(self, wanted: Sequence[Column], free: list[int]) -> list[int]:
        """Return the `free` columns whose headings and content allow them to be those `wanted`."""
        if all(column.holds == "word" for column in wanted):
            free = [at for at in free if not _CATEGORY.fullmatch(self._names[at])]
            if len(free) > len(wanted):
                free = [at for at in free if not _numeric(self._values[at])]
            if len(free) > len(wanted) and not any(column.repeats for column in wanted):
                # A column with few distinct values, such as the part of speech, holds no words.
                few = min(20, max(1, len(self._rows) // 10))
                varied = [at for at in free if len(set(self._values[at])) > few]
                return varied if len(varied) == len(wanted) else free
        elif all(column.holds == "text" for column in wanted):
            return [at for at in free if _are_sentences(self._values[at])] or free
        return free

    def _exactly(self, wanted: Sequence[Column], candidates: list[int]) -> list[int]:
        """Return the candidates if there is one for each wanted column, or raise UnclearColumns."""
        if not wanted:
            return []
        is_open_ended = wanted[-1].repeats and (not self._header or len(wanted) == 1)
        if len(candidates) == len(wanted) or (is_open_ended and len(candidates) > len(wanted)):
            return candidates
        names = " and ".join(column.name for column in wanted)
        if len(candidates) > len(wanted):
            raise UnclearColumns(f"the {names} could be any of {self.described(candidates)}")
        raise UnclearColumns(
            f"none of {self.described(range(len(self._values)))} seems to be the {names}"
        )

    def _numbers_rows(self, at: int) -> bool:
        """Whether the column at this index holds ids or row numbers."""
        name, cells = self._names[at], self._values[at]
        if name:
            return bool(_ID.fullmatch(name))
        if not all(cell.isdecimal() and len(cell) < 12 for cell in cells):
            return False
        is_first = not any(self._values[:at])
        return is_first and bool(self._header or all(a < b for a, b in pairwise(map(int, cells))))


def _in_order(columns: Sequence[Column], positions: list[int]) -> dict[Column, list[int]]:
    """Give each column the next position. A column that repeats gets all that remain."""
    return {
        column: positions[at:] if column.repeats else positions[at : at + 1]
        for at, column in enumerate(columns)
    }


def _values(rows: Sequence[Cells], at: int) -> list[str]:
    """Return the cells of one column that are not empty."""
    return [row[at] for row in rows if at < len(row) and row[at]]


def _numeric(cells: Cells) -> bool:
    """Whether most of the cells are numbers."""
    return 2 * sum(number(cell) is not None for cell in cells) > len(cells)


def _are_sentences(cells: Cells) -> bool:
    """Whether most cells look like sentences, by their length or their final punctuation."""
    sentence = re.compile(
        r"(\S+\s+){4}\S|\S+\s.*[.!?]\W*$|.+[。！？]|.*[\u0e00-\u0e7f\u3041-\u9fff]{20}", re.DOTALL
    )
    return 2 * sum(bool(sentence.match(cell[:500])) for cell in cells) > len(cells)
