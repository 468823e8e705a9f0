"""Interprets the character offsets in a corpus file, however the program that wrote them counts.

Offsets may count code points, UTF-16 units (as JavaScript does) or bytes, from 0 or from 1 (as R
does), and the end may be inclusive. `Offsets` tries each convention on all rows, picks the one that
best selects the expected words, and converts offsets to Python's slices.
"""

import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate, product
from typing import NamedTuple

from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.readers.counting_poll import CountingPoll
from wordstrata.sources.readers.reading import Reading
from wordstrata.sources.readers.targets import RowFault, checked_span, is_partial, trimmed
from wordstrata.sources.spans import Span, fold, resembles, splits_word, words_in

_UNITS = {"characters": "characters", "utf-16": "UTF-16 units", "bytes": "UTF-8 bytes"}
_REMEDY = 'To state how they count, set corpus.offsets, as in ["utf-16", "from-1", "inclusive"].'
_LONGEST_TARGET = 4
# How well some offsets fit, from worst to best. They select nothing or part of a word; text with
# space or punctuation at an edge; other whole words; the expected word with space around it;
# something like that word; or exactly that word.
_WRONG, _RAGGED, _OTHER_WORD, _PADDED, _LIKE, _EXACT = range(6)


class OffsetCounting(NamedTuple):
    """One convention for offsets: their unit, the first offset, and whether the end is included."""

    unit: str = "characters"
    first: int = 0
    inclusive: bool = False

    def __str__(self) -> str:
        end = "on the last character (inclusive)" if self.inclusive else "just past the word"
        return f"{_UNITS[self.unit]} from {self.first}, with end {end}"


_USUAL = OffsetCounting()
_COUNTINGS = [
    OffsetCounting(unit, first, inclusive)
    for first, inclusive, unit in product((0, 1), (False, True), _UNITS)
]


class OffsetClaim(NamedTuple):
    """One row's offsets as written, which should select a form of one of `words` in `text`."""

    line: int
    text: str
    start: int
    end: int
    words: Sequence[str]
    is_named: bool = False
    """Whether the row itself names `words`. If not, they are just the studied words, and the
    offsets may rightly select another word."""


class Offsets:
    """Converts one file's offsets to spans of code points.

    The convention is that of `corpus.offsets`, or else the one that best fits all the `claims`. The
    spans refer to the text after `plain_lines`.
    """

    def __init__(self, claims: Iterable[OffsetClaim], source: SourceFile, reading: Reading) -> None:
        self._ways = _COUNTINGS
        if stated := reading.settings.offsets:
            unit = next((unit for unit in _UNITS if unit in stated), "characters")
            self._ways = [OffsetCounting(unit, int("from-1" in stated), "inclusive" in stated)]
        poll = CountingPoll(self._ways, source, "offsets", _REMEDY)
        for claim in claims:
            _vote(poll, claim, self._ways)
        self._counting = poll.winner(_USUAL)
        self._is_sure = poll.is_sure_of(self._counting)
        self._source, self._notices = source, reading.notices
        if self._counting != _USUAL and not stated:
            reading.notices.add(f"Offsets are taken to count {self._counting}", source.place())

    def span(self, claim: OffsetClaim) -> Span:
        """Return the span that a row's offsets select, or raise RowFault if it is clearly wrong."""
        text = plain_lines(claim.text)
        fit, span = _best_span(claim, self._counting)
        if span is None:
            offsets, size = f"start {claim.start} and end {claim.end}", f"{len(text)} characters"
            if claim.end <= claim.start - self._counting.inclusive and claim.end >= 0:
                raise RowFault("offsets that select nothing", f"{offsets} select nothing.")
            detail = f"{offsets} lie outside the text, which has {size}. Count {self._counting}."
            raise RowFault("offsets outside the text", detail)
        if fit < _PADDED and claim.is_named and not is_partial(text, *span):
            for other in _COUNTINGS:
                if _best_span(claim, other)[0] == _EXACT:
                    raise RowFault(
                        "offsets that are counted in another way",
                        f"start {claim.start} and end {claim.end} select {text[slice(*span)]!r}. "
                        f"They fit if they count {other}, but the file counts {self._counting}.",
                    )
        try:
            return checked_span(text, *span, claim.words, claim.is_named)
        except RowFault:
            if not (
                self._is_sure and (_may_be_contracted(claim, span) or _opens_compound(claim, span))
            ):
                raise
        message = "Check: offsets select part of a written word, which is unlike their row's word"
        self._notices.add(message, self._source.place(claim.line))
        return span


def selects_word(claim: OffsetClaim) -> bool:
    """Whether the offsets select a form of one of the claim's words, under any convention."""
    return any(_best_span(claim, counting)[0] >= _LIKE for counting in _COUNTINGS)


def selects_words(claim: OffsetClaim) -> bool:
    """Whether the offsets select up to four whole words of any kind, under any convention."""
    results = (_best_span(claim, counting) for counting in _COUNTINGS)
    return any(
        span and fit >= _OTHER_WORD and len(claim.text[slice(*span)].split()) <= _LONGEST_TARGET
        for fit, span in results
    )


def _opens_compound(claim: OffsetClaim, span: Span) -> bool:
    """Whether a span is the inflected word at the start of a compound, as Pohjan in Pohjanmaa."""
    text = plain_lines(claim.text)
    rest = words_in(text[span[1] : span[1] + 20])[:1]
    is_inflected = fold(text[slice(*span)]).startswith(tuple(map(fold, claim.words)))
    # A letter or two more would be the rest of the ending, left out by a miscount.
    return (
        claim.is_named
        and is_inflected
        and not splits_word(text, span[0])
        and len("".join(rest)) > 2
    )


def _may_be_contracted(claim: OffsetClaim, span: Span) -> bool:
    """Whether a span may be one end of a contraction, like the "na" of "gonna", and no miscount."""
    text, (start, end) = plain_lines(claim.text), span
    around, selected = fold(text[max(0, start - 20) : end + 20]), fold(text[start:end])
    return (
        claim.is_named
        and selected.isalpha()
        and splits_word(text, start) != splits_word(text, end)
        and not any(selected in word and word in around for word in map(fold, claim.words))
        and all(_best_span(claim, other)[0] < _OTHER_WORD for other in _COUNTINGS)
    )


@lru_cache(maxsize=2)
def plain_lines(text: str) -> str:
    """Return the text with line feeds in place of Windows line breaks."""
    return text.replace("\r\n", "\n")


def _vote(
    poll: CountingPoll[OffsetCounting], claim: OffsetClaim, ways: Sequence[OffsetCounting]
) -> None:
    """Add one row's evidence to the poll: which conventions fit it best, and which clearly miss."""
    fit, span = _best_span(claim, ways[0])
    if fit == _EXACT and span:
        # No other way can do better, so the rest need not be scored.
        ours = _spans(claim, ways[0])
        is_ascii = claim.text.isascii()
        alike = (way for way in ways if way[1:] == ways[0][1:])
        poll.add(claim.line, {way: span for way in alike if is_ascii or _spans(claim, way) == ours})
        poll.judge(())
        return
    results = {way: _best_span(claim, way) for way in ways}
    best = max(fit for fit, _ in results.values())
    fitting = {way: span for way, (fit, span) in results.items() if span and fit == best > _WRONG}
    poll.add(claim.line, fitting)
    near = fold(claim.text[max(0, claim.start - 1000) : claim.end + 1000])
    is_there = any(fold(word) in near for word in claim.words)
    if claim.is_named:
        poll.judge([way for way in ways if results[way][0] < (_PADDED if is_there else _RAGGED)])
    elif not claim.words or (is_there and len(ways) > 1):
        # A span on another word may be a morpheme. Stating how the file counts lets those pass.
        poll.judge([way for way in ways if results[way][0] == _WRONG])


def _best_span(claim: OffsetClaim, counting: OffsetCounting) -> tuple[int, Span | None]:
    """Return how well the offsets fit under one convention, and the span that they select."""
    text = plain_lines(claim.text)
    scored = ((_fit(text, span, claim.words), span) for span in _spans(claim, counting))
    return max(scored, key=lambda entry: entry[0], default=(_WRONG, None))


def _spans(claim: OffsetClaim, counting: OffsetCounting) -> list[Span]:
    """Return the spans that the offsets may select under one convention.

    There may be two, since a Windows line break may have been counted as one character or two.
    """
    start, end = claim.start - counting.first, claim.end - counting.first + counting.inclusive
    spans = []
    for text in dict.fromkeys([plain_lines(claim.text), claim.text]):
        first, last = (_code_points(text, offset, counting.unit) for offset in (start, end))
        if first is not None and last is not None and first < last:
            breaks = _windows_breaks(text)
            spans.append((first - bisect_left(breaks, first), last - bisect_left(breaks, last)))
    return spans


@lru_cache(maxsize=4)
def _windows_breaks(text: str) -> list[int]:
    """Return the index of each Windows line break in a text."""
    return [end - 2 for end in accumulate(len(line) + 2 for line in text.split("\r\n")[:-1])]


def _code_points(text: str, offset: int, unit: str) -> int | None:
    """Convert an offset to code points. Return None if it is outside the text or in a character."""
    if unit == "characters" or text.isascii():
        return offset if 0 <= offset <= len(text) else None
    starts = _unit_starts(text, unit)
    at = bisect_left(starts, offset)
    return at if at < len(starts) and starts[at] == offset else None


@lru_cache(maxsize=4)
def _unit_starts(text: str, unit: str) -> Sequence[int]:
    """Return each character's offset in bytes or UTF-16 units, followed by the text's length."""
    if unit == "bytes":
        return list(accumulate(map(len, map(str.encode, text)), initial=0))
    if max(text) <= "\uffff":
        return range(len(text) + 1)
    return list(accumulate((1 + (character > "\uffff") for character in text), initial=0))


def _fit(text: str, span: Span, words: Sequence[str]) -> int:
    """Grade how well a span selects one of `words`, from `_WRONG` to `_EXACT`."""
    start, end = trimmed(text, *span)
    if start >= end:
        return _WRONG
    selected, is_padded = text[start:end], (start, end) != span
    is_cut, is_word = is_partial(text, start, end), fold(selected) in map(fold, words)
    # A word with much more around it is no evidence: a long span holds many words.
    is_like = not is_cut and any(
        len(selected.split()) <= len(word.split()) and resembles(selected, word) for word in words
    )
    if is_word or is_like:
        return _PADDED if is_padded else _EXACT if is_word and not is_cut else _LIKE
    if is_cut:
        return _WRONG
    has_stop = any(unicodedata.category(edge)[0] in "PS" for edge in (selected[0], selected[-1]))
    return _RAGGED if is_padded or has_stop else _OTHER_WORD
