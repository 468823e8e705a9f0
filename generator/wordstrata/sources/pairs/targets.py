"""Finds the target, which is the word being rated, in each of the two sentences of a pair.

A table may give character offsets, a token number, a marker such as <b>…</b>, or just the word.
"""

import re
from collections.abc import Iterator, Sequence
from copy import copy
from itertools import islice, pairwise

from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rows import Row
from wordstrata.sources.pairs.columns import TWO_NUMBERS, PairColumns
from wordstrata.sources.readers.dwug import plain_lemma
from wordstrata.sources.readers.reading import Reading
from wordstrata.sources.readers.row_targets import RowTargets
from wordstrata.sources.readers.targets import COMMON_MARKERS, RowFault
from wordstrata.sources.spans import Span, find_forms, fold, words_in

_PARTS = ("text", "word", "start", "end", "span", "token")
_PART_OF_SPEECH = re.compile(r"[.-][nvar]$")


class PairTargets:
    """Finds the targets in a table of pairs, by the same rules as in a corpus table.

    It presents each sentence of a pair to `RowTargets` as a row of its own, and so implements the
    `NamedTable` protocol.
    """

    is_concordance = False

    def __init__(
        self, rows: Sequence[Row], columns: PairColumns, source: SourceFile, reading: Reading
    ) -> None:
        self._rows, self._names = rows, columns.names
        self._source, self._notices = source, reading.notices
        self.renamed = {"span": "span"} if "span1" in self._names else {}
        if not reading.settings.marker and (marker := self._usual_marker()):
            reading = copy(reading)
            reading.settings = reading.settings.model_copy(update={"marker": list(marker)})
            reading.notices.add(
                f"{marker[0]} and {marker[1]} are taken to mark the target word", source.place()
            )
        self._targets = RowTargets(self, source, reading)

    def _usual_marker(self) -> tuple[str, str] | None:
        """Return the marker, such as <b> and </b>, that most sentences have, or None."""
        texts = [row.cells["text"] for row in islice(self.rows(), 1000)]
        counts = {
            marker: sum(marker[0] in text and marker[1] in text for text in texts)
            for marker in COMMON_MARKERS
        }
        return next((marker for marker, count in counts.items() if 2 * count > len(texts)), None)

    def rows(self, quiet: bool = False) -> Iterator[Row]:
        """Yield two rows for each pair, one for each of its sentences."""
        return (self._side(row, side) for row in self._rows for side in (1, 2))

    def find(self, row: Row, side: int) -> tuple[str, Span]:
        """Return the text and the target's span for sentence `side` (1 or 2), or raise RowFault."""
        own = self._side(row, side)
        word, place = own.cells.get("word", ""), self._source.place(row.line)
        # In a pair of two languages, the word cannot tell which of a target's parts matters.
        text, spans = self._targets.stated_spans(own, "" if "span" in own.cells else word)
        if spans:
            if not any(text[end:start].strip() for (_, end), (start, _) in pairwise(spans)):
                return text, (spans[0][0], spans[-1][1])
            self._notices.add(
                "A rated word is marked in several parts, so the longest is used", place
            )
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
            self._notices.add("A sentence lacks its word, so a regular inflection is used", place)
        if spans[1:]:
            self._notices.add("A sentence has its word several times, so the first is used", place)
        return text, spans[0]

    def _side(self, row: Row, side: int) -> Row:
        """Return one sentence's cells as a corpus row, with `text1` renamed to `text` and so on."""
        names = {"word": self._names.get("word", "")}
        names |= {
            part: self._names[f"{part}{side}"] for part in _PARTS if f"{part}{side}" in self._names
        }
        cells = {ours: row.cells.get(theirs, "") for ours, theirs in names.items()}
        cells["word"] = _PART_OF_SPEECH.sub("", plain_lemma(cells["word"])).strip(" _")
        if both := row.cells.get(self._names.get("tokens", ""), "").strip():
            cells["token"] = found[side] if (found := TWO_NUMBERS.fullmatch(both)) else both
        values = {
            ours: row.values[theirs] for ours, theirs in names.items() if theirs in row.values
        }
        return Row(row.line, cells, values)


def _inflections(text: str, word: str) -> list[str]:
    """Return the words of a text that are `word` with a regular English ending."""
    stem, last = re.escape(fold(word)[:-1]), re.escape(fold(word)[-1])
    changed = {"e": "|e[dn]|ing", "y": "|ie[sd]"}.get(last, f"|{last}{last}(ed|ing)")
    pattern = f"{stem}({last}(s|es|ed|en|ing){changed})"
    return [form for form in words_in(text) if re.fullmatch(pattern, fold(form))]
