"""Finds the year of each use of a word, and records it in the tag `year`.

The year comes from a date column of the use, or else from the name of its file or of a folder. The
main difficulty is telling a year from a serial number, as in `wsj_1850.mrg`.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import PurePosixPath

from wordstrata.core.records import YEAR, Instance
from wordstrata.sources.files.finding import SourceFile

_YEAR, _MONTH = r"(?:1\d{3}|20\d\d)", r"(?:0\d|1[0-2])"
_IN_A_CELL = re.compile(
    rf"(?<!\d)(?:({_YEAR}){_MONTH}(?:[0-3]\d(?:\d{{4}}|\d{{6}})?)?|(?:[0-3]\d){{2}}({_YEAR})"
    r"|(?!9999)(\d{4}))(?!\d)|^(\d{1,3})(?:\.0)?$"
)
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[A-Z]{0,3}[+-]\d{4})?")
_BEFORE_THE_ERA = re.compile(r"(?i)^[-−]\d|(?<![a-z])b\.?c\.?e?\b")
_SPAN = re.compile(rf"(?<!\d)(?:{_YEAR}(?<=0)'?s(?![a-z])|{_YEAR} ?[-–] ?{_YEAR}(?!\d))")
_IN_A_NAME = re.compile(r"(?<!\d)(1\d{3}|20\d\d)(?:[01]\d[0-3]\d)?(?!\d)")
_DATE_COLUMN = re.compile(
    r"(?i)(pub(lication|lished)?[\W_]?)?(year|date)|date[\W_]?time|timestamp|published([\W_]at)?"
)
# A name such as semeval2007 is a data set's, unless the files make a series of years.
_FEWEST_IN_A_SERIES = 5
_FIRST_LIKELY_YEAR = 1500
_DAYS_IN_A_MONTH, _FIRST_OF_A_SERIES = 31, "1001"


def year_in(value: str) -> int | None:
    """Return the year in a cell such as 1850, 1850.0, 05/01/1936 or 19360501, or None."""
    if _BEFORE_THE_ERA.search(value := value.strip()):
        return None
    found = _IN_A_CELL.search(_TIME_OF_DAY.sub(" ", value))
    return (int(found[found.lastindex or 0]) or None) if found else None


def span_in(value: str) -> str:
    """Return the decade or range in a date, such as "1850s" or "1810-1860", or else ""."""
    found = _SPAN.search(value)
    return found[0] if found and year_in(found[0]) == year_in(value) else ""


class Years:
    """Reads dates from the names of a corpus's files and folders, and gives uses the tag `year`."""

    def __init__(self, files: Sequence[SourceFile]) -> None:
        paths = {file: PurePosixPath(file.name).parts for file in files}
        # Each depth of the paths is read apart, or the 01 in 1850/01 could be compared with 1850.
        levels = zip_longest(*paths.values())
        dates = [_dates_of_names(set(filter(None, names))) for names in levels]
        self._of_files: dict[SourceFile, str] = {}
        for file, parts in paths.items():
            found = [
                by_name[part]
                for by_name, part in zip(dates, parts, strict=False)
                if part in by_name
            ]
            self._of_files[file] = min(reversed(found), key=_is_unlikely, default="")

    def tagged(self, use: Instance, file: SourceFile) -> Instance:
        """Return a use that was read from `file`, with the tag `year` if its year can be told."""
        if use.tags.get(YEAR):
            return use
        dates = (value for tag, value in use.tags.items() if _DATE_COLUMN.fullmatch(tag))
        dated = (span_in(date) or str(year) for date in dates if (year := year_in(date)))
        date = next(dated, self._of_files.get(file))
        return replace(use, tags={**use.tags, YEAR: date}) if date else use


def _is_unlikely(date: str) -> bool:
    """Whether a date is so early that it is more likely some other number."""
    return int(date[:4]) < _FIRST_LIKELY_YEAR


def _dates_of_names(names: set[str]) -> dict[str, str]:
    """Return the year, decade or range in each file or folder name that has one."""
    # Beside wsj_0001, the name wsj_1850 holds a serial number too.
    serial = {
        _pattern(name, number)
        for name in names
        for number in re.finditer(r"\d+", name)
        if _is_serial(number[0])
    }
    found = {}
    for name in names:
        numbers = (
            match for match in _IN_A_NAME.finditer(name) if _pattern(name, match) not in serial
        )
        if best := min(numbers, key=_reasons_against, default=None):
            found[name] = best
    is_series = len({number[1] for number in found.values()}) >= _FEWEST_IN_A_SERIES
    return {
        name: span[0] if (span := _SPAN.match(name, number.start())) else number[1]
        for name, number in found.items()
        if is_series or not name[: number.start()][-1:].isalpha()
    }


def _is_serial(number: str) -> bool:
    """Whether a number in a file's name is a serial number, and cannot be part of a date."""
    may_be_day = len(number) <= 2 and int(number) <= _DAYS_IN_A_MONTH
    return number == _FIRST_OF_A_SERIES or not (may_be_day or _IN_A_NAME.fullmatch(number))


def _reasons_against(number: re.Match[str]) -> tuple[bool, bool, bool]:
    """Return a sort key that puts the likeliest of several years in one name first.

    A range may be a writer's lifetime, and a year in the middle of a name may be part of a title.
    """
    name, (start, end) = number.string, number.span()
    is_in_span = any(span.start() <= start < span.end() for span in _SPAN.finditer(name))
    is_inner = start > 0 and name[end : end + 1] not in ("", ".")
    return _is_unlikely(number[1]), is_in_span, is_inner or is_in_span


def _pattern(name: str, number: re.Match[str]) -> tuple[str, ...]:
    """Return the text before and after a number in a name, with every other number as 0.

    Names with the same pattern, such as wsj_0001 and wsj_1850, belong to one series.
    """
    return tuple(
        re.sub(r"\d+", "0", side) for side in (name[: number.start()], name[number.end() :])
    )
