"""The records for pairs of uses that people have rated for similarity of meaning.

A use is one occurrence of a word in a sentence. The readers in this package all return these
records, whatever the file's format.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean

from wordstrata.core.records import Instance
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.side_columns import number

_YES = {"t", "true", "y", "yes", "same", "same sense", "same_sense"}
_NO = {"f", "false", "n", "no", "different", "different sense", "different_sense"}
_MISSING = {"", "-", "?", "na", "n/a", "nan", "none", "null", "#n/a", "<na>"}
_LABELLED_STEP = re.compile(r"(\d{1,2}) ?[-–:=(] ?[^\W\d].*")


def is_missing(cell: str) -> bool:
    """Whether a cell is empty or has a usual sign for no value, such as NA."""
    return cell.strip().lower() in _MISSING


def rating_in(cell: str) -> float | None:
    """Return the rating in a cell as a number, or None if it holds none.

    A yes is 1 and a no is 0. A labelled step such as "1 - Unrelated" is its number.
    """
    word = cell.strip().lower()
    word = step[1] if (step := _LABELLED_STEP.fullmatch(word)) else word
    return float(word in _YES) if word in _YES or word in _NO else number(word)


@dataclass(frozen=True)
class RatedPair:
    """Two uses of a word, with people's rating of how similar their meanings are."""

    word: str
    first: Instance
    second: Instance
    rating: float
    """Higher is more similar. It is the mean, if several annotators rated the pair."""
    each: Mapping[str, float] = field(default_factory=dict)
    """Each annotator's rating, if the file gives them. Pages never show the annotators' names."""
    same: bool | None = None
    """Whether the two uses have the same sense, if the file says so apart from the rating."""


@dataclass(frozen=True)
class RatedPairs:
    """All the rated pairs of a study."""

    pairs: list[RatedPair]
    companions: list[SourceFile]
    """The files that were read although the config does not name them, such as gold files."""
    split: list[RatedPair] = field(default_factory=list)
    """Further pairs, on which annotators are evenly divided between yes and no. They count only in
    the agreement between annotators."""

    @cached_property
    def is_yes_or_no(self) -> bool:
        """Whether the ratings have just two values. The higher value then means yes."""
        return len({pair.rating for pair in self.pairs}) == 2

    @cached_property
    def uses(self) -> list[Instance]:
        """Each distinct use in the pairs, once, in order of first appearance."""
        firsts: dict[tuple[str, int, int], Instance] = {}
        for use in (use for pair in self.pairs for use in (pair.first, pair.second)):
            firsts.setdefault(key_of(use), use)
        return list(firsts.values())


def key_of(use: Instance) -> tuple[str, int, int]:
    """Return what identifies a use in a pair: its sentence and the word's position in it."""
    return use.text, use.start, use.end


def merge_judgments(judgments: Iterable[tuple[RatedPair, str]]) -> list[RatedPair]:
    """Combine single judgments, given as (pair, annotator), into one pair for each two uses.

    The order of the two uses does not matter. The rating is the mean of the annotators' means.
    """
    firsts: dict[object, RatedPair] = {}
    given: dict[object, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for pair, annotator in judgments:
        key = frozenset((key_of(pair.first), key_of(pair.second)))
        firsts.setdefault(key, pair)
        given[key][annotator].append(pair.rating)
    pairs = []
    for pair, by_annotator in zip(firsts.values(), given.values(), strict=True):
        each = {annotator: fmean(ratings) for annotator, ratings in by_annotator.items()}
        pairs.append(
            RatedPair(pair.word, pair.first, pair.second, fmean(each.values()), each, pair.same)
        )
    return pairs
