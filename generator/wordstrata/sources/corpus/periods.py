"""Assigns each use of a word to a period, for a study of how meanings change.

The config's `[change]` table names the tag to compare `by`, such as a year or a genre, and may
group years into `bins`. This module also finds the words that are frequent enough to compare.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import replace

from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.records import Instance, Notices
from wordstrata.settings import Config
from wordstrata.sources.corpus.years import span_in, year_in
from wordstrata.sources.whole_words import is_plain

_FEWEST_LISTED, _FEWEST_OF_ALL = 5, 20


def fewest_in_period(config: Config) -> int:
    """Return how many uses a word needs in a period for that period to be compared."""
    assert config.change
    return config.change.min_instances or (
        _FEWEST_OF_ALL if config.mode == "change" else _FEWEST_LISTED
    )


def binned(value: str, bins: int | list[int]) -> str:
    """Return the name of the period that a date falls in, or "" if `value` holds no year.

    `bins` is a period's length in years, or a list of the years in which periods start. With
    `bins=10`, "1856" gives "1850–1859".
    """
    if not (year := year_in(value)):
        return ""
    if bins == 1:
        return span_in(value) or str(year)
    if isinstance(bins, int):
        first = year // bins * bins
        return _span(first, first + bins)
    at = bisect_right(bins, year)
    if at in (0, len(bins)):
        return f"from {bins[-1]}" if at else f"before {bins[0]}"
    return _span(bins[at - 1], bins[at])


def _span(first: int, following: int) -> str:
    """Name the period that starts in the year `first` and ends before the year `following`."""
    return f"{first}–{following - 1}" if following > first + 1 else str(first)


class Periods:
    """Gives each use its period as the corpus is read, and counts each word's uses by period."""

    def __init__(self, config: Config, notices: Notices) -> None:
        assert config.change and config.corpus
        self._config, self._settings, self._notices = config, config.change, notices
        self.tag = config.change.period_tag
        self._is_all = config.mode == "change"
        self._counts: dict[str, Counter[str]] = defaultdict(Counter)
        self._tags: set[str] = set()
        self._periods: set[str] = set()
        self._has_met_use = False

    def with_period(self, word: str, instance: Instance) -> Instance | None:
        """Return the use with its period as a tag, or None if that period is not compared."""
        by, bins, wanted = self._settings.by, self._settings.bins, self._settings.values
        self._tags.update(instance.tags)
        self._has_met_use = True
        given = instance.tags.get(by, "").strip()
        period = binned(given, bins) if bins else given
        if not period:
            why = f"whose {by} holds no year" if given else f"with no {by}"
            self._notices.add(f"Left out: a use {why}", instance.place)
            return None
        self._periods.add(period)
        if wanted and period not in wanted:
            self._notices.add(
                f"Left out: a use whose {by} is not among those compared",
                instance.place,
                remedy="To include it, add its value to change.values",
            )
            return None
        self._counts[word][period] += 1
        return replace(instance, tags={**instance.tags, self.tag: period})

    def words(self) -> list[str]:
        """Return the words to sample, once all uses are read, or raise UserError if none will do.

        With `words = "all"`, they are the ordinary words that have enough uses in every period.
        Otherwise they are all the listed words that were found.
        """
        if not self._has_met_use:
            return []  # That has a message of its own.
        periods, fewest = self._checked_periods(), fewest_in_period(self._config)
        needed = len(periods) if self._is_all else 2
        frequent = [
            word
            for word, counts in self._counts.items()
            if sum(count >= fewest for count in counts.values()) >= needed
        ]
        if self._is_all:
            frequent = sorted(word for word in frequent if is_plain(word))
        where = f"{fewest:,} uses in {'each' if self._is_all else 'two'} of the {len(periods):,}"
        if not frequent:
            raise self._fault(
                f"no word has {where} periods or domains in {self.tag!r}. "
                "Lower change.min_instances, join "
                "years with change.bins, or choose fewer with change.values."
            )
        if not self._is_all:
            return list(self._counts)
        if rest := len(self._counts) - len(frequent):
            self._notices.add(
                f"Not compared: {rest:,} of {len(self._counts):,} words, which are numbers or "
                f"signs, or do not have {where} periods or domains"
            )
        return frequent

    def _checked_periods(self) -> list[str]:
        """Return the periods to compare, or raise UserError if `[change]` does not fit them."""
        by, known = self._settings.by, ", ".join(sorted(self._periods)[:20]) or "none"
        if by not in self._tags:
            tags = f" It has: {', '.join(sorted(self._tags)[:20]) or 'none'}."
            hint = did_you_mean(by, self._tags) or tags
            raise self._fault(f"change.by is {by!r}, a tag that the corpus lacks.{hint}")
        if not self._periods:
            raise self._fault(f"the tag {by!r} holds no years. Remove change.bins.")
        for value in self._settings.values:
            if value not in self._periods:
                raise self._fault(f"change.values has {value!r}, which no use has. Use: {known}.")
        if len(self._periods) < 2:
            raise self._fault(
                f"every use has the {self.tag} {known}, so there is nothing to compare. "
                "Name another tag in change.by, or set other change.bins."
            )
        return self._settings.values or list(self._periods)

    def _fault(self, text: str) -> UserError:
        return UserError(f"{self._config.file}: {text}")
