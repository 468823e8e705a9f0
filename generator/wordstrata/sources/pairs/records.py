"""Pairs of uses with their ratings, whatever file they came from."""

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
    return cell.strip().lower() in _MISSING


def rating_in(cell: str) -> float | None:
    """Return the number in a cell, or 1 for a yes and 0 for a no. "1 - Unrelated" is 1."""
    word = cell.strip().lower()
    word = step[1] if (step := _LABELLED_STEP.fullmatch(word)) else word
    return float(word in _YES) if word in _YES or word in _NO else number(word)


@dataclass(frozen=True)
class RatedPair:
    word: str
    first: Instance
    second: Instance
    rating: float
    """Higher is more similar. It is the mean, if several annotators rated the pair."""
    each: Mapping[str, float] = field(default_factory=dict)
    """By annotator, if the file gives each one's rating. Pages never show the names."""
    same: bool | None = None
    """Whether the file says that the two uses have one sense."""


@dataclass(frozen=True)
class RatedPairs:
    pairs: list[RatedPair]
    companions: list[SourceFile]
    """The files that were read although the config does not name them, such as gold files."""
    split: list[RatedPair] = field(default_factory=list)
    """Further pairs, which have no majority for yes or no. They count in annotators' agreement."""

    @cached_property
    def is_yes_or_no(self) -> bool:
        """Whether the ratings have just two values. The higher one is then the yes."""
        return len({pair.rating for pair in self.pairs}) == 2

    @cached_property
    def uses(self) -> list[Instance]:
        """Each distinct text and target once, in the order of the pairs."""
        firsts: dict[tuple[str, int, int], Instance] = {}
        for use in (use for pair in self.pairs for use in (pair.first, pair.second)):
            firsts.setdefault(key_of(use), use)
        return list(firsts.values())


def key_of(use: Instance) -> tuple[str, int, int]:
    return use.text, use.start, use.end


def merge_judgments(judgments: Iterable[tuple[RatedPair, str]]) -> list[RatedPair]:
    """Join the judgments of one pair, which come with their annotators, in either order of uses."""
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
