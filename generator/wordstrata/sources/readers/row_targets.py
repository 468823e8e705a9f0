"""Finds the sentence in a corpus table's row, and the targets: the studied words' positions in it.

A row can locate its target by character offsets, by a token number, by a marker such as <b>…</b>,
or as the node of a concordance. If it does none of these, the word is searched for in the sentence.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import Protocol

from wordstrata.sources.files import limits
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rows import Row
from wordstrata.sources.files.values import cell_text, is_scalar, parsed
from wordstrata.sources.readers.concordances import concordance_line
from wordstrata.sources.readers.offsets import OffsetClaim, Offsets, plain_lines
from wordstrata.sources.readers.reading import Match, Reading
from wordstrata.sources.readers.row_tags import note_markup
from wordstrata.sources.readers.span_column import find_span_column, spans_in
from wordstrata.sources.readers.targets import (
    RowFault,
    checked_span,
    marked_targets,
    whole_number,
)
from wordstrata.sources.readers.token_numbers import TokenClaim, TokenNumbers
from wordstrata.sources.spans import Span, find_forms, fold, resembles, words_in

Targets = list[tuple[Match, Span]]
"""The uses in one row: for each, which word it is and its span in the sentence."""

_ROWS_SAMPLED = 100


class NamedTable(Protocol):
    """A table whose columns have been renamed to wordstrata's names: `text`, `start` and so on."""

    is_concordance: bool
    renamed: dict[str, str]

    def rows(self, quiet: bool = False) -> Iterator[Row]:
        """Yield the rows from the top. With `quiet`, no notices are added."""


def tokens_of(row: Row) -> list[str] | None:
    """Return the row's tokens if its `text` is a list of them, and otherwise None."""
    value = parsed(row.values.get("text", row.cells.get("text")))
    is_tokens = isinstance(value, list) and all(map(is_scalar, value))
    return [cell_text(item) for item in value] if is_tokens else None


def _text_of(row: Row) -> str:
    """Return the row's sentence with its line ends unchanged, or raise RowFault."""
    text = row.cells["text"]
    if (tokens := tokens_of(row)) is not None:
        if sum(" " in token for token in tokens) > len(tokens) / 2:
            detail = "the text is a list of texts. Give each a row (pandas: orient='records')."
            raise RowFault("a text that is a list of texts", detail)
        # A no-break space keeps "New York" one token.
        text = " ".join(token.replace(" ", "\u00a0") for token in tokens)
    elif not is_scalar(parsed(text)):
        detail = "the text is a list or an object, not a sentence. Put the sentence there."
        raise RowFault("a text that is a list or an object", detail)
    if not text.strip():
        raise RowFault("a row with no text", "the text is empty. Fill it in, or remove the row.")
    if len(text) > limits.MAX_TEXT_LENGTH:
        limit = f"the limit of {limits.MAX_TEXT_LENGTH:,} characters"
        raise RowFault("a text that is too long", f"the text is longer than {limit}. Split it.")
    return text


class RowTargets:
    """Finds the targets in one table's rows, having learnt how the whole table counts positions."""

    def __init__(self, table: NamedTable, source: SourceFile, reading: Reading) -> None:
        self._table, self._source, self._reading = table, source, reading

    def find(self, row: Row, number: int) -> tuple[str, Targets]:
        """Return a row's sentence and its targets, or raise RowFault. `number` is its index."""
        if self._reading.whole_rows:
            return self._only_target(row, number)
        text, targets = self._targets(row)
        if len(targets) > limits.MAX_USES_IN_TEXT:
            limit = f"the limit of {limits.MAX_USES_IN_TEXT:,} uses of the words"
            raise RowFault(
                "a text with too many uses", f"the text has more than {limit}. Split it."
            )
        if targets:
            note_markup(text, self._source.place(row.line), self._reading)
        return text, targets

    def _note(self, message: str, row: Row, remedy: str = "") -> None:
        self._reading.notices.add(message, self._source.place(row.line), remedy=remedy)

    def _named(self, row: Row) -> str:
        """Return the word that a row names in its column `word` or `lemma`, or ""."""
        named = row.cells.get("word", "").strip()
        if not named and "lemma" in row.cells and self._reading.settings.match == "lemma":
            return "" if "lemma" in row.values else row.cells["lemma"].strip()
        return named

    def _targets(self, row: Row) -> tuple[str, Targets]:
        """Return a row's sentence and the targets that it states, or else that a search finds."""
        reading, named = self._reading, self._named(row)
        matches = reading.matches(named) if named else None
        if matches is not None and not matches:
            return "", []
        text, spans = self.stated_spans(row, named)
        if spans:
            targets = [
                (m, span) for span in spans for m in matches or reading.matches(text[slice(*span)])
            ]
            self._check_aim(row, text, spans[0], named, bool(targets))
            return text, targets
        targets = reading.occurrences(text, matches)
        if named and not targets:
            self._note(
                "Skipped: a row whose text lacks its word",
                row,
                "Give offsets, or list the word's forms",
            )
        elif targets and (
            {"start", "token", self.span_column} & set(row.cells) or reading.settings.marker
        ):
            self._note(
                "A row does not say where its word is, so every use in its text is read", row
            )
        return text, targets

    def _check_aim(self, row: Row, text: str, span: Span, named: str, is_used: bool) -> None:
        """Add a notice if the position that a row states seems to have missed the word."""
        if named and not resembles(text[slice(*span)], named):
            if any(resembles(token, named) for token in words_in(text)):
                self._note(
                    "Check: a row seems to point to the wrong word, as its word is elsewhere "
                    "in the text",
                    row,
                )
        elif not is_used and any(find_forms(text, map(str, self._reading.words))):
            self._note("Skipped: a row that holds a studied word, but points to another word", row)

    def _only_target(self, row: Row, number: int) -> tuple[str, Targets]:
        """Return the sentence and the single target of a row that has a precomputed vector.

        If the row has no sentence, its id or its number stands in for one.
        """
        cells, reading = row.cells, self._reading
        named = cells.get("word", "").strip()
        if not cells.get("text", "").strip():
            stand_in = cells.get("id", "").strip() or f"Row {number + 1}"
            row = Row(row.line, cells | {"text": stand_in})
        text, spans = self.stated_spans(row, named)
        matches = reading.matches(named or self._source.base_name.partition(".")[0])
        if not named and len(reading.words) == 1:
            matches = [Match(reading.words[0].name, reading.words[0].name)]
        elif not named and reading.words:
            hits = reading.occurrences(text, None)
            matches = reading.matches(text[slice(*spans[0])]) if spans else [m for m, _ in hits[:1]]
        spans = spans or [span for _, span in reading.occurrences(text, matches)]
        if len(spans) > 1:
            self._note(
                "A row has one vector but several uses of its word, so the first is marked", row
            )
        return text, [(match, spans[0] if spans else (0, len(text))) for match in matches]

    def stated_spans(self, row: Row, word: str) -> tuple[str, list[Span]]:
        """Return a row's sentence, and the spans that its offsets, token number or markers give.

        Markers are removed from the sentence. There are no spans if the row states no position.
        `word` is the word that the row names, or "".
        """
        if self._table.is_concordance:
            text, span = concordance_line(row.cells, self._reading.forms)
            if span[0] == span[1]:
                raise RowFault("a row with no node", "the node is empty. Fill it in.")
            return text, [span]
        text = plain_lines(_text_of(row))
        if claims := self._claims(row):
            spans = [self._offsets.span(claim) for claim in claims]
            return text, self._whole_uses(row, text, spans, word) if word and spans[1:] else spans
        if row.cells.get("token", "").strip():
            return text, [self._token_numbers.span(self._token_claim(row))]
        stated, forms = self._reading.settings.marker, self._reading.forms
        text, spans, marker = marked_targets(text, stated, word, forms)
        if marker and not stated:
            self._note(f"{marker[0]} and {marker[1]} are taken to mark the target word", row)
        # A marker stands where someone put it, so it may well be inside a written word.
        spans = [checked_span(text, *span, [text[slice(*span)].strip()]) for span in spans]
        return text, self._whole_uses(row, text, spans, word) if word and spans[1:] else spans

    def _whole_uses(self, row: Row, text: str, spans: list[Span], word: str) -> list[Span]:
        """Return one span for each use of `word`, where one use may be marked in several parts.

        Adjacent parts of a phrase are joined. A detached part, as "up" in "picked it up", is
        dropped.
        """
        first, *rest = fold(word).split() or [word]
        uses = [spans[0]]
        for start, end in spans[1:]:
            form = fold(text[start:end])
            if form in rest and not text[uses[-1][1] : start].strip():
                uses[-1] = uses[-1][0], end
            elif resembles(form, first) or (word, form) in self._lone_forms:
                uses.append((start, end))
            else:
                self._note("A use is marked in several parts, and only the row's word is kept", row)
        lead = fold(text[slice(*uses[0])])
        if uses[1:] and not (resembles(lead, first) or (word, lead) in self._lone_forms):
            self._note("A use is marked in several parts, and only the row's word is kept", row)
            return uses[1:]
        return uses

    @cached_property
    def _lone_forms(self) -> set[tuple[str, str]]:
        """The (word, form) pairs that some row marks alone, such as ("go", "went")."""
        forms = set()
        for row in self._table.rows(quiet=True):
            with suppress(RowFault):
                word, marker = self._named(row), self._reading.settings.marker
                text, spans, _ = marked_targets(_text_of(row), marker, word, ())
                if len(spans) == 1:
                    forms.add((word, fold(text[slice(*spans[0])].strip())))
        return forms

    def _words(self, row: Row) -> tuple[Sequence[str], bool]:
        """Return the words of which a row's target should be a form, and whether the row names
        them."""
        named = self._named(row)
        return ([named], True) if named else (self._reading.forms, False)

    def _claims(self, row: Row) -> list[OffsetClaim]:
        """Return each pair of offsets that a row gives, with its sentence and expected words."""
        if _has_offsets(row):
            spans = [(whole_number(row.cells, "start"), whole_number(row.cells, "end"))]
        elif not (self.span_column and (cell := row.cells.get(self.span_column, "").strip("[] "))):
            return []
        elif not (spans := spans_in(row, self.span_column)):
            detail = f"{self.span_column} is {limits.shortened(cell)}. Write it as start:end."
            raise RowFault("a cell that is not a pair of offsets", detail)
        return [OffsetClaim(row.line, _text_of(row), *span, *self._words(row)) for span in spans]

    @cached_property
    def span_column(self) -> str | None:
        """The column that holds both offsets of the target, as in 4:9, or None if there is none."""
        if self._table.renamed.get("span"):
            return "span"
        rows = []
        for row in islice(self._table.rows(quiet=True), _ROWS_SAMPLED):
            if _has_offsets(row) or "token" in row.cells or "text" not in row.cells:
                return None
            with suppress(RowFault):
                rows.append((row, OffsetClaim(row.line, _text_of(row), 0, 0, *self._words(row))))
        if self._table.is_concordance or self._reading.settings.marker:
            return None
        if column := find_span_column(rows):
            message = f"The column {column!r} is taken to give the target word's offsets"
            self._reading.notices.add(message, self._source.place())
        return column

    def _token_claim(self, row: Row) -> TokenClaim:
        """Return a row's token number, with its sentence and expected words."""
        number = whole_number(row.cells, "token")
        return TokenClaim(row.line, plain_lines(_text_of(row)), number, *self._words(row))

    @cached_property
    def _offsets(self) -> Offsets:
        """The converter for this table's offsets, whose convention is learnt from all rows."""

        def claims() -> Iterator[OffsetClaim]:
            for row in self._table.rows(quiet=True):
                with suppress(RowFault):
                    yield from self._claims(row)

        return Offsets(claims(), self._source, self._reading)

    @cached_property
    def _token_numbers(self) -> TokenNumbers:
        """The converter for this table's token numbers, which learns from all rows."""

        def claims() -> Iterator[TokenClaim]:
            for row in self._table.rows(quiet=True):
                with suppress(RowFault):
                    yield self._token_claim(row)

        return TokenNumbers(claims(), self._source, self._reading)


def _has_offsets(row: Row) -> bool:
    return bool(row.cells.get("start", "").strip() or row.cells.get("end", "").strip())
