"""Where the target of each of a pair's two sentences is."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rows import Row
from wordstrata.sources.pairs.columns import TWO_NUMBERS, PairColumns
from wordstrata.sources.readers.dwug import plain_lemma
from wordstrata.sources.readers.reading import Reading
from wordstrata.sources.readers.row_targets import RowTargets
from wordstrata.sources.readers.targets import RowFault
from wordstrata.sources.spans import Span, find_forms, fold, resembles, words_in

_PARTS = ("text", "word", "start", "end", "span", "token")
_LONGEST_ENDING = 4


class PairTargets:
    """Shows each side of a pair as a row of a corpus, so that it is read by the same rules."""

    is_concordance = False

    def __init__(
        self, rows: Sequence[Row], columns: PairColumns, source: SourceFile, reading: Reading
    ) -> None:
        self._rows, self._names = rows, columns.names
        self._source, self._notices = source, reading.notices
        self.renamed = {"span": "span"} if "span1" in self._names else {}
        self._targets = RowTargets(self, source, reading)

    def rows(self, quiet: bool = False) -> Iterator[Row]:
        return (self._side(row, side) for row in self._rows for side in (1, 2))

    def find(self, row: Row, side: int) -> tuple[str, Span]:
        """Return the text and the target of side 1 or 2, or raise RowFault."""
        own = self._side(row, side)
        word, place = own.cells.get("word", ""), self._source.place(row.line)
        # In a pair of two languages, the word cannot tell which of a target's parts matters.
        text, spans = self._targets.stated_spans(own, "" if "span" in own.cells else word)
        if spans:
            if not any(text[end:start].strip() for (_, end), (start, _) in pairwise(spans)):
                return text, (spans[0][0], spans[-1][1])
            self._notices.add("A target has several parts, so the longest is used", place)
            return text, max(spans, key=lambda span: span[1] - span[0])
        if not word:
            raise RowFault(
                "a pair with no target",
                f"nothing says where the target of sentence {side} is. Give the word, its offsets "
                "or its token number, and name that column in ratings.columns. "
                "Or set ratings.marker.",
            )
        if not (spans := list(find_forms(text, [word]))):
            if not (spans := list(find_forms(text, _inflections(text, word)))):
                raise RowFault(
                    "a pair with a sentence that lacks its word",
                    f"sentence {side} lacks the word {word[:40]!r}. Give its form or its offsets.",
                )
            self._notices.add(
                "A sentence lacks its word, so a form that is spelt alike is used", place
            )
        if spans[1:]:
            self._notices.add("A sentence has its word several times, so the first is used", place)
        return text, spans[0]

    def _side(self, row: Row, side: int) -> Row:
        names = {"word": self._names.get("word", "")}
        names |= {it: self._names[f"{it}{side}"] for it in _PARTS if f"{it}{side}" in self._names}
        cells = {ours: row.cells.get(theirs, "") for ours, theirs in names.items()}
        cells["word"] = plain_lemma(cells["word"]).strip(" _")
        if both := row.cells.get(self._names.get("tokens", ""), "").strip():
            cells["token"] = found[side] if (found := TWO_NUMBERS.fullmatch(both)) else both
        values = {
            ours: row.values[theirs] for ours, theirs in names.items() if theirs in row.values
        }
        return Row(row.line, cells, values)


def _inflections(text: str, word: str) -> list[str]:
    """Return the words of a text that are spelt as the word with another ending would be."""
    stem = fold(word)[: max(3, len(word) - 1)]
    alike = (it for it in words_in(text) if resembles(it, word) and fold(it).startswith(stem))
    return [form for form in alike if len(form) <= len(word) + _LONGEST_ENDING]
