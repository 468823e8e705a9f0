"""For a corpus with years: the periods to compare, and the words most likely to have changed."""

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
_MOST_PERIODS = 10
_FEWEST_DOCUMENTS, _FEWEST_USES = 8, 15
"""In a period. The uses are those of an average word."""
_FEWEST_TO_SCREEN = 10
"""A word's uses in the earlier half of the corpus, and in the later."""
_KEPT_OF_A_DOCUMENT, _MOST_SCREENED = 20, 150
_NEIGHBOURS_ON_A_SIDE, _REACH = 2, 40
_LEAST_OVERLAP = 0.1
"""Added to the likeness of contexts, so that a word with no habits cannot rank first by chance."""


@dataclass(frozen=True)
class PeriodChoice:
    bins: int | list[int]
    reason: str


class Timeline:
    """Where in time each word's uses lie, with the neighbouring words of some."""

    def __init__(self) -> None:
        self._uses: dict[str, Counter[tuple[int, str | int]]] = defaultdict(Counter)
        """By word, and then by year and document."""
        self._contexts: dict[str, dict[int, list[tuple[int, str]]]] = defaultdict(
            lambda: defaultdict(list)
        )
        """By word and year: the text before and after some uses, with each one's turn."""
        self._spans: dict[int, str] = {}
        """The decades and ranges that date some uses, by their first year."""
        self.undated = 0

    def add(self, word: str, use: Instance) -> None:
        if not (year := year_in(use.tags.get(YEAR, ""))):
            self.undated += 1
            return
        if span := span_in(use.tags[YEAR]):
            self._spans[year] = span
        # With no documents, each sentence is one.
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
        """Choose the shortest round periods of which each has enough documents and uses."""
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
            f"number of {unit}s that use the words, are {listed}. Set change.bins for others.",
        )

    def likeliest_to_change(self, words: Iterable[str], count: int) -> list[str]:
        """Rank words by how much their neighbouring words differ between the corpus's halves."""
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
        places = Counter[tuple[int, str | int]]()
        for word in words:
            places.update(self._uses[word])
        return places

    def _neighbours(self, word: str, middle: int, is_later: bool) -> list[set[str]]:
        """Return the neighbours of some uses in one half. Documents give their uses in turn."""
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
    """Return how much less two uses share if they are from different halves, from 0 to 1."""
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
