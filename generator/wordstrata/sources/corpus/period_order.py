"""The order of the periods, and whether it is the order of time. The alphabet never says that."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from wordstrata.core.records import YEAR, Word
from wordstrata.settings import Config
from wordstrata.sources.corpus.corpus_files import source_name
from wordstrata.sources.corpus.years import year_in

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
_STAGE_AS_A_PREFIX = re.compile(r"^(pre|post)(?=[a-z]{3})(?!sent)")


@dataclass(frozen=True)
class PeriodOrder:
    periods: list[str]
    is_time: bool
    """If False, the periods are domains in alphabetical order, and nothing rises or falls."""
    has_years: bool
    """Whether every use has a year, and no two periods' years overlap."""


def period_order(words: Iterable[Word], config: Config) -> PeriodOrder:
    """Order the periods by the config, their uses' years, their names, or the list of corpora."""
    assert config.change and config.corpus
    settings, years = config.change, defaultdict[str, set[int | None]](set)
    for use in (use.uncut for word in words for use in word.instances):
        dated = use.tags.get(settings.by if settings.bins else YEAR, "")
        years[use.tags[settings.period_tag]].add(year_in(dated))
    names, by_years = sorted(years), _by_years(years)
    sources = config.corpus.each_source() if settings.by == "source" else []
    orders = (
        [name for name in settings.values if name in years],
        by_years,
        *(_sorted_by(names, keys) for keys in _keys_in_names(names)),
        [name for name in map(source_name, sources) if name in years],
    )
    if order := next((it for it in orders if len(it) == len(names)), None):
        return PeriodOrder(order, is_time=True, has_years=order == by_years)
    return PeriodOrder(names, is_time=False, has_years=False)


def _by_years(years: Mapping[str, set[int | None]]) -> list[str]:
    if any(None in found for found in years.values()):
        return []
    spans = sorted(
        (min(filter(None, found)), max(filter(None, found)), name) for name, found in years.items()
    )
    # Two periods may meet in one year, as two presidents do.
    overlap = any(a[1] > b[0] or a[:2] == b[:2] for a, b in pairwise(spans))
    return [] if overlap else [name for *_, name in spans]


def _keys_in_names(names: list[str]) -> Iterator[list[Any]]:
    """Yield the names' sort keys, under each way of reading time from all of them."""
    spaced = [_STAGE_AS_A_PREFIX.sub(r"\1 ", name.lower()) for name in names]
    words = [re.findall(r"[^\W\d_]+", name) for name in spaced]
    numbers = [[int(it) for it in re.findall(r"\d{1,18}", name)] for name in names]
    stages = [next((_STAGES[it] for it in some if it in _STAGES), None) for some in words]
    # "New York" and "Old Bailey" are no pair, but "pre-war" and "post-war" are.
    others = [[it for it in some if it not in _STAGES] for some in words]
    ordinals = {"st", "nd", "rd", "th"}
    are_alike = len({tuple(it for it in some if it not in ordinals) for some in others}) == 1
    if any({"bc", "bce"}.intersection(some) for some in words):
        return
    years = [year_in(name) if re.search(r"\d{4}", name) else None for name in names]
    if all(years):
        yield years
        yield [(year, 1 if it is None else it) for year, it in zip(years, stages, strict=True)]
    # A date that does not begin with its year may give the day or the month first.
    is_ambiguous = any(some[0] != year for some, year in zip(numbers, years, strict=True) if year)
    if are_alike and all(numbers) and not is_ambiguous:
        yield numbers
    if are_alike and None not in stages:
        yield list(zip(numbers, stages, strict=True))


def _sorted_by(names: list[str], keys: list[Any]) -> list[str]:
    """Sort names by their keys, unless two have the same key."""
    ranked = sorted(zip(keys, names, strict=True))
    return [] if any(a[0] == b[0] for a, b in pairwise(ranked)) else [name for _, name in ranked]
