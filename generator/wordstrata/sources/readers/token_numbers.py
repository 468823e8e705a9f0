"""Interprets a table's token numbers, such as "the word is token 3", however they were counted.

Programs count from 0 or from 1, and split text into tokens in different ways. `TokenNumbers` tries
each convention on all rows, and picks the one that best selects the expected words.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.readers.counting_poll import CountingPoll
from wordstrata.sources.readers.reading import Reading
from wordstrata.sources.readers.targets import RowFault
from wordstrata.sources.spans import Span, resembles, words_in

_LETTER = r"[\w\u00ad\u0300-\u036f\u0591-\u05bd\u064b-\u065f\u0900-\u0963\u0966-\u0dff\u200c\u200d]"
_CLITIC = r"(?i:n['’]t|['’](?:s|d|m|ll|re|ve))\b"
_SPLITS = {
    "spaces": (r"[^ \t\r\n]+", "tokens between white space"),
    "single-spaces": (r"(?<![^ ])[^ ]*", "tokens between single spaces, empty tokens too"),
    "punctuation": (
        rf"{_LETTER}+(?:(?:['’-]|(?<=\d)[.,](?=\d)){_LETTER}+)*|\.{{3}}|\S",
        "words and punctuation",
    ),
    "treebank": (
        rf"{_CLITIC}|(?:(?!{_CLITIC}){_LETTER}|(?<=\w)-(?=\w)|(?<=\d)[.,](?=\d))+|\.{{3}}|\S",
        "words, punctuation and clitics such as n't",
    ),
    "every-mark": (rf"{_LETTER}+|\S", "words and all punctuation, hyphens and apostrophes too"),
    "words": (r"(?<![^ \t\r\n])[^\w \t\r\n]*+\w[^ \t\r\n]*", "words, and no punctuation"),
}
"""The values of `corpus.token_split`, each with a pattern for a token and words for messages."""
_REMEDY = "To state how they count, set corpus.first_token and corpus.token_split."


class TokenCounting(NamedTuple):
    """One convention for token numbers: how text is split, and the number of the first token."""

    split: str
    first: int

    def __str__(self) -> str:
        return f"{_SPLITS[self.split][1]}, from {self.first}"


class TokenClaim(NamedTuple):
    """One row's token number as written, which should select a form of one of `words` in `text`."""

    line: int
    text: str
    number: int
    words: Sequence[str]
    is_named: bool
    """Whether the row itself names `words`. If not, they are just the studied words."""


class TokenNumbers:
    """Converts one file's token numbers to spans of characters.

    The convention is that of the config, or else the one that best fits all the `claims`.
    """

    def __init__(self, claims: Iterable[TokenClaim], source: SourceFile, reading: Reading) -> None:
        first, split = reading.settings.first_token, reading.settings.token_split
        ways = [
            TokenCounting(name, number)
            for name in ([split] if split else _SPLITS)
            for number in ((0, 1) if first is None else [first])
        ]
        poll = CountingPoll(ways, source, "token numbers", _REMEDY)
        for claim in claims:
            spans = {way: _token(claim, way) for way in ways}
            hits = {span for span in set(spans.values()) if span and _is_word(claim, span)}
            poll.add(
                claim.line, {way: span for way, span in spans.items() if span and span in hits}
            )
            if claim.is_named and any(_is_like(form, claim) for form in words_in(claim.text)):
                poll.judge([way for way in ways if spans[way] not in hits])
        self._counting = poll.winner(None if first is None else ways[0])
        if first is None and not poll.has_evidence():
            remedy = "Set corpus.first_token to 0 or 1."
            raise source.fault(None, f"its tokens may be counted from 0 or from 1. {remedy}")
        if self._counting != ways[0]:
            reading.notices.add(
                f"Token numbers are taken to count {self._counting}", source.place()
            )

    def span(self, claim: TokenClaim) -> Span:
        """Return the span of a row's numbered token, or raise RowFault if it does not exist."""
        if span := _token(claim, self._counting):
            return span
        detail = f"token is {claim.number}, but the text has no such word, if it counts"
        raise RowFault("a token number outside the text", f"{detail} {self._counting}. Correct it.")


def _is_like(form: str, claim: TokenClaim) -> bool:
    """Whether a written word resembles the first word of one of the claim's words."""
    return any(resembles(form, part) for word in claim.words for part in word.split()[:1])


def _is_word(claim: TokenClaim, span: Span) -> bool:
    """Whether a span of the claim's text resembles one of the claim's words."""
    return _is_like(claim.text[slice(*span)], claim)


def _token(claim: TokenClaim, counting: TokenCounting) -> Span | None:
    """Return the numbered token's span without punctuation at its ends, or None if it is absent."""
    if (position := claim.number - counting.first) < 0:
        return None
    tokens = re.finditer(_SPLITS[counting.split][0], claim.text)
    if not (token := next(islice(tokens, position, None), None)) or not token[0].strip():
        return None
    inner = [at for at in range(*token.span()) if unicodedata.category(claim.text[at])[0] != "P"]
    return (inner[0], inner[-1] + 1) if inner else token.span()
