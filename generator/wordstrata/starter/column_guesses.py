"""Guesses which columns of a user's table hold the sentence, the word and the word's position.

wordstrata expects the headings `text`, `word`, `start`, `end` and `token`, which the code calls
"ours". A table may have other headings, such as `sentence` or `target`. A heading is accepted only
if most cells under it fit: for example, a word must occur in its sentence.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, islice

from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sources.files.delimited import column_name
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rows import Row, TableFile
from wordstrata.sources.files.values import cell_text, parsed, whole
from wordstrata.sources.readers.table_columns import USUAL_NAMES
from wordstrata.sources.readers.targets import COMMON_MARKERS, remove_markers
from wordstrata.sources.spans import LETTER, UNSPACED, fold, words_in

_FILES_TRIED, _ROWS_READ, _ROWS_JUDGED = 5, 20_000, 500
# One sentence seldom fills this many rows, but one genre or title does.
_MOST_ROWS_OF_A_TEXT = 50
_LONGEST_MARKED = 60
_FINEST_TOKEN = re.compile(rf"{LETTER}+|\S")

Cells = Mapping[str, str]
"""One row of a table, as the text under each heading."""


def guess_columns(
    files: Sequence[SourceFile], given: Mapping[str, str], encoding: str | None
) -> dict[str, str]:
    """Return a value for `corpus.columns`, such as {"text": "sentence"}, from the first table.

    Columns that already have the expected heading, or that the user has `given`, are left out. The
    result is empty if none of the first few files is a table of sentences.
    """
    named = {column_name(ours): column_name(theirs) for ours, theirs in given.items()}
    texts = [named["text"]] if "text" in named else ["text", *USUAL_NAMES["text"]]
    wanted = {"lemma", *named.values(), *USUAL_NAMES, *chain(*USUAL_NAMES.values())}
    for file in files[:_FILES_TRIED]:
        # If the delimiter is unclear, try again with each usual heading for the text as a clue.
        is_delimited = file.base_name.lower().endswith((".csv", ".tsv"))
        for required in [[], *([heading] for heading in texts if is_delimited)]:
            with suppress(UserError, StopIteration):
                table = TableFile(file, required, Notices(), encoding, lambda *_: None)
                headings = next(iter(table)).cells
                if "indexes_target_token" in headings:
                    return {}
                if not headings.keys().isdisjoint(texts):
                    rows = [_cells(row, wanted) for row in islice(table, _ROWS_READ)]
                    return _Guess(rows[:: 1 + len(rows) // _ROWS_JUDGED], named).columns()
    return {}


def _cells(row: Row, wanted: set[str]) -> Cells:
    """Return a row's cells under the `wanted` headings, with lists joined by spaces."""
    cells = {name: row.cells[name] for name in wanted & row.cells.keys()}
    values = {name: parsed(row.values.get(name, cell)) for name, cell in cells.items()}
    lists = {name: value for name, value in values.items() if isinstance(value, list)}
    return cells | {name: " ".join(map(cell_text, items)) for name, items in lists.items()}


class _Guess:
    """Matches a table's headings to the expected columns, by checking a sample of its rows."""

    def __init__(self, rows: list[Cells], named: dict[str, str]) -> None:
        self._rows = rows
        self._known = {name: name for name in (*USUAL_NAMES, "lemma") if name in rows[0]} | named
        self._guessed: dict[str, str] = {}

    def columns(self) -> dict[str, str]:
        """Return the table's heading for each expected column that could be guessed."""
        # In a table of tokens, "sentence" is a number.
        texts = [
            column for column in self._offered("text") if self._fits(_has_letters, text=column)
        ]
        self._take("text", sorted(texts, key=self._is_prose, reverse=True))
        if "text" not in self._known | self._guessed:
            return {}
        starts, ends = (
            self._offered(ours) or [self._known.get(ours, "")] for ours in ("start", "end")
        )
        spans = ({"start": start, "end": end} for start in starts for end in ends)
        self._guessed |= next((span for span in spans if self._fits(_holds_span, **span)), {})
        tokens = (
            column for column in self._offered("token") if self._fits(_holds_token, token=column)
        )
        self._take("token", list(tokens))
        if not ("lemma" in self._known and self._fits(lambda row: any(_targets(row)))):
            self._take("word", list(filter(self._names_words, self._offered("word"))))
        return {ours: column for ours, column in self._guessed.items() if ours not in self._known}

    def _offered(self, ours: str) -> list[str]:
        """Return the table's unused headings that are usual names for the column `ours`."""
        usual = () if ours in self._known else USUAL_NAMES[ours]
        return [
            column
            for column in usual
            if column in self._rows[0] and column not in self._known.values()
        ]

    def _take(self, ours: str, fitting: list[str]) -> None:
        """Record the first of the `fitting` headings, if any, as the column `ours`."""
        if fitting:
            self._guessed[ours] = fitting[0]

    def _filled(self, **names: str) -> list[Cells]:
        """Return the rows with a value in each column of `names`, under the expected names."""
        columns = self._known | self._guessed | names
        rows = (
            {ours: row.get(column, "") for ours, column in columns.items()} for row in self._rows
        )
        return [row for row in rows if all(row[ours].strip() for ours in names)]

    def _fits(self, check: Callable[[Cells], bool], **names: str) -> bool:
        """Whether most rows pass `check`, supposing that the columns are as `names` says."""
        rows = self._filled(**names)
        return sum(map(check, rows)) > len(rows) / 2

    def _is_prose(self, column: str) -> bool:
        """Whether a column holds varied texts of several words, as a column of sentences does."""
        distinct = len({row.get(column) for row in self._rows})
        is_varied = distinct > max(1, len(self._rows) / _MOST_ROWS_OF_A_TEXT)
        return is_varied and self._fits(_has_several_words, text=column)

    def _names_words(self, column: str) -> bool:
        """Whether a column holds words from the sentences, and not the names of classes."""
        rows = self._filled(word=column)
        # Once "go" is found at a row's position, its rows with "went" count as well.
        seen = {
            row["word"]
            for row in rows
            if any(_holds(target, row["word"]) for target in _targets(row))
        }
        return self._fits(
            lambda row: row["word"] in seen or _holds(row["text"], row["word"]), word=column
        )


def _has_letters(row: Cells) -> bool:
    return any(map(str.isalpha, row["text"]))


def _has_several_words(row: Cells) -> bool:
    return len(row["text"].split()) > 2 or bool(UNSPACED.search(row["text"]))


def _holds(text: str, word: str) -> bool:
    """Whether a text contains a word, perhaps with another ending."""
    first = "".join(words_in(fold(word).replace("_", " "))[:1])
    if UNSPACED.search(first):
        return first in fold(text)
    stem = first[: max(4, len(first) - 2)]
    return any(map(str.isalpha, stem)) and any(
        written.startswith(stem) for written in words_in(fold(text))
    )


def _targets(row: Cells) -> Iterator[str]:
    """Yield the parts of a row's text that its offsets, token number or markers may point at.

    It is not yet known how the table counts, so neighbouring characters and tokens are included.
    """
    text = row["text"]
    start, end, number = (whole(row.get(ours, "")) for ours in ("start", "end", "token"))
    if start is not None and end is not None:
        yield text[max(0, start - 1) : end + 1]
    elif number is not None:
        for tokens in (text.split(), _FINEST_TOKEN.findall(text)):
            yield from tokens[max(0, number - 1) : number + 1]
    else:
        for marker in COMMON_MARKERS:
            plain, spans = remove_markers(text, marker)
            yield from (plain[a:b] for a, b in spans if 0 < b - a <= _LONGEST_MARKED)


def _holds_span(row: Cells) -> bool:
    """Whether a row's `start` and `end` could be offsets into its text."""
    start, end = whole(row["start"]), whole(row["end"])
    # Offsets may count bytes, start from 1, or include their end.
    most = len(row["text"].encode(errors="replace")) + 1
    return start is not None and end is not None and 0 <= start <= end <= most


def _holds_token(row: Cells) -> bool:
    """Whether a row's token number could point at its word, however punctuation is counted."""
    pieces, number = row["text"].split(), whole(row["token"])
    if number is None or not 0 <= number <= len(_FINEST_TOKEN.findall(row["text"])):
        return False
    places = [at for at, piece in enumerate(pieces) if _holds(piece, row.get("word", ""))]
    most = (len(_FINEST_TOKEN.findall(" ".join(pieces[: at + 1]))) for at in places)
    return not places or any(a <= number <= b for a, b in zip(places, most, strict=True))
