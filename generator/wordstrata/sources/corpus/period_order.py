"""Puts the periods of a study of change in order, and decides whether that order is one of time.

The groups that `[change]` compares may be periods, such as "1850s" and "1990s", or domains, such as
"news" and "fiction". A page may say that a sense rises or falls only if they are periods.
Alphabetical order is never taken as evidence of time.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from wordstrata.core.records import YEAR, Word
from wordstrata.settings import Config
from wordstrata.sources.corpus.corpus_files import source_name
from wordstrata.sources.corpus.years import span_in, year_in

_STAGES = {
    word: stage
    for stage, words in enumerate(
        (
            "old older oldest early earlier earliest before pre until past historical ancient then",
            "middle mid medieval during",
            "new newer newest late later latest after post from since present modern recent now "
            "contemporary current",
        )
    )
    for word in words.split()
}
"""Words that place a period in time, each with its rank: 0 for early, 1 for middle, 2 for late."""
_MIDDLE, _HALF_A_CENTURY = 1, 50
_COUNTED_BACK = re.compile(r"(?i)^[-−]\d|(?<![a-z])(b\.?c\.?e?|bp|ago)(?![a-z])")
_STAGE_AS_A_PREFIX = re.compile(r"^(pre|post)(?=[a-z]{3})(?!sent)")


@dataclass(frozen=True)
class PeriodOrder:
    """The names of the periods in order, and what that order means."""

    periods: list[str]
    is_time: bool
    """Whether the order is chronological. If not, the groups are domains in alphabetical order."""
    has_years: bool
    """Whether every use has a year, not just a decade or a range, and no two periods overlap."""


def period_order(words: Iterable[Word], config: Config) -> PeriodOrder:
    """Return the order of the periods that these words' uses belong to.

    The first of these that orders all periods is used: the uses' years, years in the periods'
    names, the list in `change.values`, numbers or words such as "early" in the names, and the order
    of the corpora in the config.
    """
    assert config.change and config.corpus
    settings, years = config.change, defaultdict[str, set[int | None]](set)
    has_spans = False
    for use in (use.uncut for word in words for use in word.instances):
        dated = use.tags.get(settings.by if settings.bins else YEAR, "")
        years[use.tags[settings.period_tag]].add(year_in(dated))
        has_spans = has_spans or bool(span_in(dated))
    names, by_years = sorted(years), _by_years(years)
    sources = config.corpus.each_source() if settings.by == "source" else []
    orders = (
        by_years,
        _by_years({name: {_year_in_name(name)} for name in names}),
        [name for name in settings.values if name in years],
        *(_sorted_by(names, keys) for keys in _keys_in_names(names)),
        [name for name in map(source_name, sources) if name in years],
    )
    if order := next((candidate for candidate in orders if len(candidate) == len(names)), None):
        return PeriodOrder(order, is_time=True, has_years=order == by_years and not has_spans)
    return PeriodOrder(names, is_time=False, has_years=False)


def _by_years(years: Mapping[str, set[int | None]]) -> list[str]:
    """Order periods by their sets of years. Return [] if a year is unknown or periods overlap."""
    if any(None in found for found in years.values()):
        return []
    spans = sorted(
        (min(filter(None, found)), max(filter(None, found)), name) for name, found in years.items()
    )
    # Two periods may meet in one year, as two presidents do.
    overlap = any(a[1] > b[0] or a[:2] == b[:2] for a, b in pairwise(spans))
    return [] if overlap else [name for *_, name in spans]


def _keys_in_names(names: list[str]) -> Iterator[list[Any]]:
    """Yield a list of sort keys, one for each name, for each way of reading time from the names."""
    spaced = [_STAGE_AS_A_PREFIX.sub(r"\1 ", name.lower()) for name in names]
    words = [re.findall(r"[^\W\d_]+", name) for name in spaced]
    numbers = [[int(digits) for digits in re.findall(r"\d{1,18}", name)] for name in names]
    # The last word counts most, so that "late medieval" comes before "early modern".
    marks = [[_STAGES[word] for word in reversed(some) if word in _STAGES] for some in words]
    stages = [[*some, _MIDDLE] for some in marks]
    # The names must otherwise be alike: "pre-war" and "post-war" are, "New York" and "Old Bailey"
    # not.
    others = [[word for word in some if word not in _STAGES] for some in words]
    ordinals = {"st", "nd", "rd", "th"}
    are_alike = len({tuple(word for word in some if word not in ordinals) for some in others}) == 1
    if any(_COUNTED_BACK.search(name) for name in names):
        return
    years = list(map(_year_in_name, names))
    if all(years):
        yield list(zip(years, stages, strict=True))
    if are_alike and all(numbers) and not _are_ambiguous(names, numbers):
        yield numbers
    if are_alike and all(marks):
        yield list(zip(numbers, stages, strict=True))


def _year_in_name(name: str) -> int | None:
    """Return the year of four digits in a period's name, or None if it has none or it is BC."""
    is_year = re.search(r"\d{4}", name) and not _COUNTED_BACK.search(name)
    return year_in(name) if is_year else None


def _are_ambiguous(names: list[str], numbers: list[list[int]]) -> bool:
    """Whether sorting the names by their numbers might not give the order of time."""
    if any(years := list(map(_year_in_name, names))):
        # A date that does not begin with its year may give the day or the month first.
        return any(some[0] != year for some, year in zip(numbers, years, strict=True) if year)
    if _sorted_by(names, numbers) != _sorted_by(names, [some[::-1] for some in numbers]):
        return True
    # The 90s may come before the 00s.
    are_short_years = all(re.fullmatch(r"\D*\d\d\D*", name) for name in names)
    gaps = (later - earlier for earlier, later in pairwise(sorted(some[0] for some in numbers)))
    return are_short_years and max(gaps, default=0) > _HALF_A_CENTURY


def _sorted_by(names: list[str], keys: list[Any]) -> list[str]:
    """Return the names sorted by their keys, or [] if two names have the same key."""
    ranked = sorted(zip(keys, names, strict=True))
    return [] if any(a[0] == b[0] for a, b in pairwise(ranked)) else [name for _, name in ranked]
