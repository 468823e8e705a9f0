"""Works out which column is which in a table of rated sentence pairs.

Such a table has two sentences, a way to find the target word in each, and one or more ratings. Data
sets name these columns in many ways, so both headings and cells are examined. In this module,
`ours` is wordstrata's name for a column, such as `text1`, and `theirs` is the table's heading.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from wordstrata.core.errors import did_you_mean
from wordstrata.settings.ratings import RatingsSettings
from wordstrata.sources.files.delimited import column_name
from wordstrata.sources.files.rows import Row
from wordstrata.sources.files.side_columns import ColumnEvidence, UnclearColumns
from wordstrata.sources.files.values import cell_text, parsed, whole
from wordstrata.sources.pairs.records import is_missing, rating_in
from wordstrata.sources.readers.span_column import spans_in
from wordstrata.sources.spans import find_forms, word_spans

TWO_NUMBERS = re.compile(r"(\d{1,6})\s*[-,:;]\s*(\d{1,6})")

# The words by which headings tell a pair's two sides apart, as in sentence1 and sentence2. The
# patterns below match the rest of a heading, split into words.
_SIDES = (("1", "2"), ("a", "b"), ("first", "second"), ("x", "y"), ("0", "1"))
_TEXT = r"(.* )?(sentence|sent|text|context|usage|use|example|ex|tweet)|s"
_TARGET = r"(target )?(word|target|form|string|token|keyword|surface|wordform|word form)( s)?"
_LEMMA = r"(target )?(lemma|word|target|headword|keyword|lexeme|term|target word)"
_OF_A_SIDE = {
    "start": r"(.* )?(start|begin|onset)( (char|index|idx|offset|pos|position|s))*",
    "end": r"(.* )?(end|stop)( (char|index|idx|offset|pos|position|s))*",
    "span": r"(.* )?(ranges?|spans?|offsets?|indexes target token|indices|chars?|positions?)( s)?",
    "token": r"((target|word|token|tok|s) )*(token|index|idx|position|pos|loc|location)( s)?",
}
_RATING = (
    r"(answer )?((mean|avg|average|gold|human|overall) ?)*"
    r"((rating|score|judge?ment|relatedness|similarity|sim|proximity)s? ?)*( ?(mean|avg|average))?"
    r"( \d+ (to )?\d+)?"
)
# Patterns for a column of ratings. The second is tried only if the first finds nothing.
_RATINGS = (
    rf"{_RATING}|(gold )?(label|gold|tag|answer)",
    r"median( (rating|score|judge?ment|relatedness|similarity|cleaned))?",
)
_SAME = r"(is )?same( (sense|meaning))?"
_PERSON = r"(annotator|rater|judge|worker|coder|participant|subject)"
# With `annotator1` beside `rating1`, the former says who gave the rating.
_NUMBERED_RATINGS = (
    r"(rating|judge?ment|score|label) (\d+|[a-f])",
    rf"({_PERSON}|ann|r|a) (\d+|[a-z])",
)
_OF_A_CORPUS = {
    "text",
    "sentence",
    "context",
    "example",
    "usage",
    "utterance",
    "node",
    "kwic",
    "hit",
}
"""Headings which show that a table is an ordinary corpus, with one sentence in each row."""
_TITLES = {
    "text": "a sentence", "word": "the word", "start": "a target's start", "end": "a target's end",
    "span": "a target's offsets", "token": "a token number", "tokens": "both token numbers",
    "rating": "the rating", "annotator": "the annotator", "same": "sameness of sense",
    "id": "the id",
}  # fmt: skip


@dataclass(frozen=True)
class PairColumns:
    """The columns that were identified in a table of pairs."""

    names: dict[str, str]
    """The table's heading for each of our column names that it has, such as `text1` or `rating`."""
    annotators: list[str]
    """The columns that each hold one annotator's ratings."""

    def __str__(self) -> str:
        """Describe for a notice the columns that are read under other names, or return ""."""
        renamed = (both for both in self.names.items() if both[0] != both[1])
        named = dict.fromkeys(
            f"{theirs!r} as {_TITLES[ours.rstrip('12')]}" for ours, theirs in renamed
        )
        each = [f"{listed_columns(self.annotators)} as annotators"] * bool(self.annotators)
        return ", ".join([*named, *each])


def ratings_in(row: Row, column: str) -> list[str]:
    """Return the ratings in one cell as text. A cell with a list has one for each annotator."""
    value = parsed(row.values.get(column, row.cells.get(column, "")))
    if isinstance(value, list):
        return list(map(cell_text, value))
    text = cell_text(value).strip()
    return text[1:-1].split(",") if text[:1] + text[-1:] == "[]" else text.split(";")


def headings_words(heading: str) -> list[str]:
    """Split a heading into words and numbers, so that "sentence_1" gives "sentence" and "1"."""
    return re.findall(r"\d+|[^\W\d_]+", heading)


class Headings:
    """Identifies the columns of a table of pairs, from its headings and a sample of its rows.

    Columns that the config names are taken as given. An ambiguous choice raises UnclearColumns.
    """

    def __init__(self, rows: Sequence[Row], settings: RatingsSettings) -> None:
        self._rows, self._settings = rows, settings
        self._all = list(dict.fromkeys(name for row in rows for name in row.cells))
        self._names: dict[str, str] = {
            ours: column_name(theirs) for ours, theirs in settings.columns.items()
        }
        self._annotators = list(map(column_name, settings.annotators))
        for name in filter(None, (*self._names.values(), *self._annotators)):
            if name not in self._all:
                hint = did_you_mean(name, self._all) or f" It has {listed_columns(self._all)}."
                raise UnclearColumns(f"it has no column {name!r}, which [ratings] names.{hint}")

    def has_two_sentences(self) -> bool:
        """Whether the table has two sentences in a row, and so is no corpus or concordance."""
        if self._names.keys() >= {"text1", "text2"}:
            return True
        return _OF_A_CORPUS.isdisjoint(self._all) and bool(self._twins(".*", self._holds_text))

    def choose(self) -> PairColumns:
        """Identify the columns of the sentences, the target words and the ratings."""
        self._choose_texts()
        self._choose_targets()
        self._choose_ratings()
        return PairColumns(
            {ours: theirs for ours, theirs in self._names.items() if theirs}, self._annotators
        )

    @property
    def numbers(self) -> list[str]:
        """The columns not yet assigned that could hold ratings."""
        return self._free(".*", self._holds_ratings)

    def _choose_texts(self) -> None:
        """Assign the columns of the two sentences."""
        if self._names.keys() >= {"text1", "text2"}:
            return
        twins = self._twins(_TEXT, self._holds_phrases) or self._twins(".*", self._holds_text)
        found = [name for twin in twins for name in twin] or self._free(".*", self._holds_text)
        missing = [ours for ours in ("text1", "text2") if ours not in self._names]
        if len(found) != len(missing):
            candidates = listed_columns(found if found[1:] else self._all)
            raise UnclearColumns(
                f"the two sentences of a pair could be in any of {candidates}. "
                'Name them under [ratings], as in columns = {text1 = "...", text2 = "..."}. '
                "A file with no header row needs ratings.fields."
            )
        self._names |= zip(missing, found, strict=True)

    def _choose_targets(self) -> None:
        """Assign the columns that locate the target words: offsets, token numbers or the word."""
        kinds = {"start": self._holds_whole, "end": self._holds_whole}
        kinds |= {"span": self._holds_spans, "token": self._holds_whole}
        for kind, holds in kinds.items():
            # One way to place the targets is enough.
            others = ("start", "span", "token") if kind != "end" else ("span", "token", "end")
            is_placed = any(self._names.get(f"{other}1") for other in others)
            if not (is_placed or self._names.get("tokens")):
                self._take_twin(kind, self._twins(_OF_A_SIDE[kind], holds))
        placing = ("start1", "span1", "token1", "tokens")
        if not any(map(self._names.get, placing)):
            pattern = r"(.* )?(tokens|index|indices|indexes|idx|positions?)"
            self._take("tokens", self._free(pattern, self._holds_two_numbers))
        twins = self._twins(f"{_TARGET}|{_LEMMA}", self._holds_words)
        twins.sort(key=lambda twin: "lemma" in twin[0])
        self._take_twin("word", twins[:1])
        words = self._free(_LEMMA, self._holds_words)
        # A table may have both a lemma and the form that stands in its sentences.
        forms = self._free(_TARGET, self._holds_words)
        self._take("word", sorted(words, key=lambda name: "lemma" not in name)[:1] or forms[:1])
        if word := self._names.get("word"):
            form = max([word, *forms], key=self._count_found)
            self._names |= (
                {"word1": form, "word2": form}
                if form != word and "word1" not in self._names
                else {}
            )

    def _choose_ratings(self) -> None:
        """Assign the columns of the id, the ratings and the annotators."""
        self._take("id", self._free("(pair )?(id|idx|instance id)", self._is_filled)[:1])
        # Two labels may well be the senses of the two uses.
        senses = {name for twin in self._twins("label", self._holds_ratings) for name in twin}
        for pattern in _NUMBERED_RATINGS:
            found = [
                name for name in self._free(pattern, self._holds_ratings) if name not in senses
            ]
            self._annotators = self._annotators or (found if found[1:] else [])
        for pattern in _RATINGS[: 1 if self._annotators else None]:
            found = self._free(pattern, self._holds_ratings)
            self._take("rating", found)
        same = self._free(_SAME, self._holds_yes_or_no)
        has_ratings = self._names.get("rating") or self._annotators
        others = set(self.numbers) - senses - set(same)
        self._take("same" if has_ratings or others else "rating", same)
        if not self._annotators:
            self._take(
                "annotator", self._free(rf"{_PERSON}( ?(id|name))?|workerid", self._is_filled)
            )

    def _take(self, ours: str, found: list[str]) -> None:
        """Assign the one candidate in `found` to the name `ours`, unless that is assigned."""
        if ours in self._names or not found:
            return
        if found[1:]:
            raise UnclearColumns(
                f"the {ours} could be any of {listed_columns(found)}. Name one under "
                f'[ratings], as in columns = {{{ours} = "{found[0][:40]}"}}.'
            )
        self._names[ours] = found[0]

    def _take_twin(self, kind: str, twins: list[tuple[str, str]]) -> None:
        """Assign a pair of columns to the names `kind` + "1" and `kind` + "2"."""
        for side in (0, 1):
            self._take(f"{kind}{side + 1}", [twin[side] for twin in twins])

    def _free(self, pattern: str, holds: Callable[[str], bool]) -> list[str]:
        """Return the unassigned columns whose heading matches and whose cells pass `holds`."""
        taken = {*self._names.values(), *self._annotators}
        named = (
            name for name in self._all if re.fullmatch(pattern, " ".join(headings_words(name)))
        )
        return [
            name for name in named if name not in taken and headings_words(name) and holds(name)
        ]

    def _twins(self, pattern: str, holds: Callable[[str], bool]) -> list[tuple[str, str]]:
        """Return pairs of unassigned columns whose headings differ only as start1 and start2 do."""
        stems: dict[str, dict[str, str]] = defaultdict(dict)
        for name in self._free(".*", holds):
            for at, word in enumerate(words := headings_words(name)):
                stems[" ".join(words[:at] + words[at + 1 :])][word] = name
        return [
            (sides[first], sides[second])
            for stem, sides in stems.items()
            for first, second in _SIDES
            if sides.keys() == {first, second} and re.fullmatch(pattern, stem)
        ]

    def _most(self, name: str, test: Callable[[Row], object]) -> bool:
        """Whether most of the rows that have a value in this column pass `test`."""
        rows = [row for row in self._rows if not is_missing(row.cells.get(name, ""))]
        return 2 * sum(bool(test(row)) for row in rows) > len(rows)

    def _is_filled(self, name: str) -> bool:
        return self._most(name, lambda row: True)

    def _holds_text(self, name: str) -> bool:
        """Whether a column holds sentences."""
        cells = [[row.cells.get(name, "")] for row in self._rows]
        return bool(ColumnEvidence([name], cells, 1).sentence_columns()) and self._holds_phrases(
            name
        )

    def _holds_phrases(self, name: str) -> bool:
        """Whether a column's cells have several words, and so are not ids or offsets."""
        return self._most(name, lambda row: len(word_spans(row.cells[name].replace(";", " "))) > 1)

    def _holds_words(self, name: str) -> bool:
        return self._most(name, lambda row: rating_in(row.cells[name]) is None)

    def _holds_whole(self, name: str) -> bool:
        return self._most(name, lambda row: whole(row.cells[name]) is not None)

    def _holds_spans(self, name: str) -> bool:
        return self._most(name, lambda row: spans_in(row, name))

    def _holds_two_numbers(self, name: str) -> bool:
        return self._most(name, lambda row: TWO_NUMBERS.fullmatch(row.cells[name].strip()))

    def _holds_ratings(self, name: str) -> bool:
        return self._most(
            name, lambda row: any(rating_in(cell) is not None for cell in ratings_in(row, name))
        )

    def _holds_yes_or_no(self, name: str) -> bool:
        cells = (row.cells.get(name, "") for row in self._rows)
        return self._is_filled(name) and {
            rating_in(cell) for cell in cells if not is_missing(cell)
        } <= {
            0,
            1,
        }

    def _count_found(self, name: str) -> int:
        """Count the sentences that hold this column's word just as it is written."""
        return sum(
            any(find_forms(row.cells.get(self._names[text], ""), [word]))
            for row in self._rows
            for text in ("text1", "text2")
            if (word := row.cells.get(name, "").strip(" _"))
        )


def listed_columns(names: Sequence[str]) -> str:
    """Return column names quoted and joined for a message, at most twelve of them."""
    return ", ".join(repr(name[:30]) for name in names[:12]) + " and others" * (len(names) > 12)
