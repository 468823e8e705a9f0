"""Reads a file of `word,feature,count` lines into a sparse matrix of words by features."""

import re
from array import array
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array

from wordstrata.core.records import Notices
from wordstrata.sections.map.files.word_rows import WORD, normalised_name
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.side_columns import Column
from wordstrata.sources.files.side_tables import SideTable

_COLUMNS = (
    WORD,
    Column(
        "feature", "label", ("(feature|context|attribute|collocate|frame|dimension|property)s?",)
    ),
    Column(
        "count",
        "number",
        ("(co-?occurrence)?[ _]?(counts?|freq|frequency|n|f)", "weight|score|value|probability"),
    ),
)
_NUMBER = re.compile(r"\+?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
# Beyond these, sums of squares would leave the range of floats.
_SMALLEST, _LARGEST = 1e-100, 1e100


@dataclass(frozen=True)
class FeatureCounts:
    """How often each word occurs with each feature."""

    words: list[str]
    features: list[str]
    """Words and features are both sorted, so that the order of the file's lines changes nothing."""
    counts: csr_array
    """(words, features), with no stored zeros."""


def read_feature_counts(source: SourceFile, notices: Notices) -> FeatureCounts:
    """Read a file of counts. Lines that repeat a word and a feature are added up, with a notice."""
    words, features, numbers = _Names(), _Names(), _Numbers(source)
    rows, columns, lines, counts = array("i"), array("i"), array("q"), array("d")
    for line, (word, feature, count) in SideTable(source, _COLUMNS, "duck, subj:swim, 12", notices):
        if not word or not feature:
            raise source.fault(line, "the word or the feature is empty. Fill it in.")
        rows.append(words[word])
        columns.append(features[feature])
        counts.append(numbers.read(count, line, is_first=not lines))
        lines.append(line)
    numbers.check_commas()
    if not any(counts):
        raise source.fault(None, "it has no count above 0. Write word,feature,count on each line.")
    (word_names, word_at), (feature_names, feature_at) = words.sorted(), features.sorted()
    cells = word_at[np.asarray(rows)], feature_at[np.asarray(columns)]
    matrix = coo_array((counts, cells), shape=(len(word_names), len(feature_names))).tocsr()
    if repeats := len(lines) - matrix.nnz:
        is_repeat = np.ones(len(lines), bool)
        is_repeat[np.unique(np.ravel_multi_index(cells, matrix.shape), return_index=True)[1]] = 0
        notices.add(
            f"Repeated pairs of a word and a feature are summed: {repeats:,} in {source.name}",
            source.place(lines[int(is_repeat.argmax())]),
        )
    matrix.eliminate_zeros()
    return FeatureCounts(word_names, feature_names, matrix)


class _Names(dict[str, int]):
    """Numbers each spelling of a word or feature when it is first looked up.

    Spellings are normalised once at the end instead of on every line, which keeps long files quick.
    """

    def __missing__(self, written: str) -> int:
        self[written] = len(self)
        return self[written]

    def sorted(self) -> tuple[list[str], np.ndarray]:
        """Return the sorted normalised names, and the position of each spelling among them."""
        tidied = list(map(normalised_name, self))
        place = {name: at for at, name in enumerate(sorted(set(tidied)))}
        return list(place), np.array([place[name] for name in tidied], np.int32)


class _Numbers:
    """Parses a file's counts, and accepts a decimal comma only if the file leaves no doubt."""

    def __init__(self, source: SourceFile) -> None:
        self._source = source
        self._first: dict[str, tuple[int, str]] = {}

    def read(self, written: str, line: int, is_first: bool) -> float:
        """Parse one count, and remember the first line that uses each kind of decimal mark."""
        if not _NUMBER.fullmatch(written):
            header = " If this is a header, write word,feature,count." if is_first else ""
            raise self._source.fault(
                line,
                f"the count {written[:40]!r} is not a number of 0 or more. "
                f"Write it like 12 or 0.25.{header}",
            )
        if not written.isdigit():
            unclear = _MAYBE_THOUSANDS.fullmatch(written)
            kind = "unclear" if unclear else "," if "," in written else "." * ("." in written)
            self._first.setdefault(kind, (line, written))
        count = float(written.replace(",", "."))
        if count and not _SMALLEST <= count <= _LARGEST:
            raise self._source.fault(
                line,
                f"the count {written[:40]!r} is not between {_SMALLEST:g} and {_LARGEST:g}. "
                "Scale the counts, or write 0.",
            )
        return count

    def check_commas(self) -> None:
        """Raise an error if a comma, as in 1,234, could mark either decimals or thousands."""
        comma = self._first.get(",") or self._first.get("unclear")
        if comma and ("." in self._first or "," not in self._first):
            raise self._source.fault(
                comma[0],
                f"the comma in the count {comma[1]!r} may mark decimals or thousands. "
                "Write all counts like 1234 or 1.234.",
            )
