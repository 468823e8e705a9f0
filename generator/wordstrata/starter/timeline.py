"""For a corpus with years, chooses the periods to compare and the words that may have changed.

These choices go into a first config. They use only counts and neighbouring words, and no model. The
build then tests whether the words really changed.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from wordstrata.core.records import YEAR, Instance
from wordstrata.core.roles import BY_NAME
from wordstrata.sources.corpus.periods import binned
from wordstrata.sources.corpus.years import span_in, year_in
from wordstrata.sources.spans import word_spans

_LENGTHS = (1, 2, 5, 10, 20, 25, 50, 100, 200)
"""The lengths in years that a period may have."""
_MOST_PERIODS = 10
_FEWEST_DOCUMENTS, _FEWEST_USES = 8, 15
"""What each period needs: this many documents, and this many uses for each word on average."""
_FEWEST_TO_SCREEN = 10
"""A word is ranked only if it has this many uses in both the earlier and the later half."""
_KEPT_OF_A_DOCUMENT, _MOST_SCREENED = 20, 150
_NEIGHBOURS_ON_A_SIDE, _REACH = 2, 40
_LEAST_OVERLAP = 0.1
"""Added to a divisor, so that a word whose contexts hardly repeat cannot rank first by chance."""


@dataclass(frozen=True)
class PeriodChoice:
    """A value for `change.bins`, with a sentence that explains it to the user."""

    bins: int | list[int]
    reason: str


class Timeline:
    """Counts each word's uses by year and document, and keeps the text around some of them."""

    def __init__(self) -> None:
        self._uses: dict[str, Counter[tuple[int, str | int]]] = defaultdict(Counter)
        """For each word, its number of uses in each (year, document)."""
        self._contexts: dict[str, dict[int, list[tuple[int, str]]]] = defaultdict(
            lambda: defaultdict(list)
        )
        """By word and year, some uses as (number within its document, text around the use)."""
        self._spans: dict[int, str] = {}
        """The dates that are decades or ranges, such as "1990s", by their first year."""
        self.undated = 0

    def add(self, word: str, use: Instance) -> None:
        """Record one use of a word. A use with no year is only counted in `undated`."""
        if not (year := year_in(use.tags.get(YEAR, ""))):
            self.undated += 1
            return
        if span := span_in(use.tags[YEAR]):
            self._spans[year] = span
        # If the corpus names no documents, each sentence counts as a document.
        name = "document" if "document" in use.tags else BY_NAME.first(use.tags, "document")
        document = use.tags.get(name or "") or hash(use.text)
        turn = self._uses[word][year, document]
        self._uses[word][year, document] += 1
        kept = self._contexts[word][year]
        if turn < _KEPT_OF_A_DOCUMENT and len(kept) < _MOST_SCREENED:
            before = use.text[max(0, use.start - _REACH) : use.start]
            kept.append((turn, f"{before}\0{use.text[use.end : use.end + _REACH]}"))

    @property
    def is_dated(self) -> bool:
        """Whether most uses have a year, and the years differ."""
        places = self._places(self._uses)
        return len({year for year, _ in places}) > 1 and places.total() > self.undated

    def divide(self, words: Sequence[str]) -> PeriodChoice:
        """Choose the shortest round periods that each have enough documents and uses of `words`.

        If no length works, the corpus is split in two at its median year. A corpus with very few
        documents or dates gets a period for each date.
        """
        studied = [word for word in words if word in self._uses] or list(self._uses)
        places = self._places(studied)
        years = sorted(year for year, _ in places)

        def is_enough(first: float, following: float) -> bool:
            uses = [count for (year, _), count in places.items() if first <= year < following]
            return len(uses) >= _FEWEST_DOCUMENTS and sum(uses) >= _FEWEST_USES * len(studied)

        bins: int | list[int] = 1  # A few documents are compared one by one.
        if len(years) >= _FEWEST_DOCUMENTS:
            bins = [
                max(years[len(years) // 2], next((year for year in years if year > years[0]), 0))
            ]
        for length in _LENGTHS:
            starts = list(range((years[0] // length + 1) * length, years[-1] + 1, length))
            if len(starts) > 2 * _MOST_PERIODS or (self._spans and length % 10):
                continue
            # A period with too little joins the next, and the last joins the one before it.
            kept: list[int] = []
            for start in starts:
                if is_enough(kept[-1] if kept else -math.inf, start) and is_enough(start, math.inf):
                    kept.append(start)
            if kept and len(kept) < _MOST_PERIODS and len(starts) - len(kept) <= 2 + len(kept) // 2:
                bins = kept
                break
        if len(set(years)) <= _MOST_PERIODS and not isinstance(bins, int):
            is_each_alone = len({binned(str(year), bins) for year in years}) == len(set(years))
            bins = 1 if is_each_alone else bins  # Then a period is best named by its year.
        if len(set(years)) <= _MOST_PERIODS and self._spans.keys() >= set(years):
            bins = 1  # The corpus is already divided into periods.
        dates = [self._spans.get(year, str(year)) for year in years]
        sizes = Counter(binned(date, bins) for date in dates)
        unit = "document" if isinstance(next(iter(places))[1], str) else "sentence"
        listed = ", ".join(f"{name} ({size:,})" for name, size in sizes.items())
        return PeriodChoice(
            bins,
            f"Periods: the texts date from {dates[0]} to {dates[-1]}. The periods, each with its "
            f"number of {unit}s that use the words, are {listed}. "
            "To choose others, set change.bins.",
        )

    def likeliest_to_change(self, words: Iterable[str], count: int) -> list[str]:
        """Return the `count` words whose adjacent words differ most from early to late texts.

        The corpus is split at the median year of its documents, and rare adjacent words weigh more.
        """
        years = sorted(year for year, _ in self._places(self._uses))
        middle = max(years[len(years) // 2], next(year for year in years if year > years[0]))
        halves = {
            word: [self._neighbours(word, middle, is_later) for is_later in (False, True)]
            for word in words
        }
        halves = {
            word: pair for word, pair in halves.items() if min(map(len, pair)) >= _FEWEST_TO_SCREEN
        }
        every = Counter(
            neighbour
            for pair in halves.values()
            for half in pair
            for use in half
            for neighbour in use
        )
        uses = sum(len(half) for pair in halves.values() for half in pair)
        weights = {neighbour: math.log(uses / n) for neighbour, n in every.items()}
        return sorted(halves, key=lambda word: -_difference(halves[word], weights))[:count]

    def _places(self, words: Iterable[str]) -> Counter[tuple[int, str | int]]:
        """Count the uses of these words in each (year, document)."""
        places = Counter[tuple[int, str | int]]()
        for word in words:
            places.update(self._uses[word])
        return places

    def _neighbours(self, word: str, middle: int, is_later: bool) -> list[set[str]]:
        """Return the set of adjacent words for some uses before the year `middle`, or from it on.

        Every document's first use is taken before any second use, so that no document dominates.
        """
        years = (
            contexts
            for year, contexts in self._contexts[word].items()
            if (year >= middle) == is_later
        )
        ranked = sorted((turn, at, text) for uses in years for at, (turn, text) in enumerate(uses))
        found = []
        for text in dict.fromkeys(text for *_, text in ranked[:_MOST_SCREENED]):
            before, after = (
                [side[start:end].strip(".,;:") for start, end in word_spans(side)]
                for side in text.lower().split("\0", 1)
            )
            found.append({*before[-_NEIGHBOURS_ON_A_SIDE:], *after[:_NEIGHBOURS_ON_A_SIDE]})
        return found


def _difference(halves: list[list[set[str]]], weights: dict[str, float]) -> float:
    """Score how much a word's contexts differ between the earlier and the later half of a corpus.

    Each half has a set of neighbouring words for each use. The score is near 0 if two uses share as
    many neighbours across the halves as within one half, and near 1 if they share none across.
    """
    sizes = [len(half) for half in halves]
    earlier, later = counts = [
        Counter(neighbour for use in half for neighbour in use) for half in halves
    ]
    within = sum(
        weights[neighbour] * n * (n - 1) / (size * (size - 1)) / 2
        for half, size in zip(counts, sizes, strict=True)
        for neighbour, n in half.items()
    )
    across = sum(
        weights[neighbour] * n * later[neighbour] for neighbour, n in earlier.items()
    ) / math.prod(sizes)
    return (within - across) / (within + _LEAST_OVERLAP)
