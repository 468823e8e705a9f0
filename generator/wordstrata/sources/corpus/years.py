"""The tag `year`: from a use's own column of dates, or else its file's name or folder."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from wordstrata.core.records import YEAR, Instance
from wordstrata.sources.files.finding import SourceFile

_IN_A_CELL = re.compile(r"(?<!\d)(\d{4})(?:\d{4}|\d\d)?(?!\d)|^(\d{1,3})(?:\.0)?$")
_IN_A_NAME = re.compile(r"(?<!\d)(1\d{3}|20\d\d)(?:[01]\d[0-3]\d)?(?!\d)")
_DATE_COLUMN = re.compile(
    r"(?i)(pub(lication|lished)?[\W_]?)?(year|date)|date[\W_]?time|timestamp|published([\W_]at)?"
)
# A name such as semeval2007 is a data set's, unless the files make a series of years.
_FEWEST_IN_A_SERIES = 5
_FIRST_LIKELY_YEAR = 1500


def year_in(value: str) -> int | None:
    """Return the year in a cell such as 1850, 1850.0, 05/01/1936 or 19360501."""
    found = _IN_A_CELL.search(value.strip())
    return int(found[1] or found[2]) if found else None


class Years:
    """Gives each use of a corpus the tag `year`, if its year can be told."""

    def __init__(self, files: Sequence[SourceFile]) -> None:
        paths = {file: PurePosixPath(file.name).parts for file in files}
        years = _years_of_names({part for parts in paths.values() for part in parts})
        self._of_files = {
            file: next((years[part] for part in reversed(parts) if part in years), None)
            for file, parts in paths.items()
        }

    def tagged(self, use: Instance, file: SourceFile) -> Instance:
        """Return a use that was read from `file`, with its year among its tags."""
        if use.tags.get(YEAR):
            return use
        dates = (value for tag, value in use.tags.items() if _DATE_COLUMN.fullmatch(tag))
        year = next(filter(None, map(year_in, dates)), self._of_files.get(file))
        return replace(use, tags={**use.tags, YEAR: str(year)}) if year else use


def _years_of_names(names: set[str]) -> dict[str, int]:
    """Return the year in each name of a file or a folder that has one."""
    # Beside wsj_0001, the name wsj_1850 holds a serial number too.
    serial = {
        _pattern(name, number)
        for name in names
        for number in re.finditer(r"\d+", name)
        if not _IN_A_NAME.fullmatch(number[0])
    }
    found = {}
    for name in names:
        numbers = (it for it in _IN_A_NAME.finditer(name) if _pattern(name, it) not in serial)
        if best := min(numbers, key=lambda it: int(it[1]) < _FIRST_LIKELY_YEAR, default=None):
            found[name] = best
    is_series = len({number[1] for number in found.values()}) >= _FEWEST_IN_A_SERIES
    return {
        name: int(number[1])
        for name, number in found.items()
        if is_series or not name[: number.start()][-1:].isalpha()
    }


def _pattern(name: str, number: re.Match[str]) -> tuple[str, ...]:
    """Return what stands before and after a number, with the other numbers made alike."""
    return tuple(re.sub(r"\d+", "0", it) for it in (name[: number.start()], name[number.end() :]))
