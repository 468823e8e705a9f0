"""Parses queries for nearest neighbours, such as "king - man + woman" or "mean(red, blue)".

A query stands for a weighted sum of words' unit vectors. The page parses what its readers type by
the same grammar, in templates/sections/neighbors/query.js:

    sum   = ["-"] term {("+" | "-") term}
    term  = words | '"' any text '"' | "mean(" sum {"," sum} ")" | "(" sum ")" ["/" number]

A minus within a word is a hyphen, and `""` within quotes is a quotation mark.
"""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.nearest import Floats, unit
from wordstrata.spaces.space import Space

Terms = list[tuple[str, float]]
"""Words, each with the weight of its unit vector in a sum."""

_TOKEN = re.compile(
    r"""\s*(?:"(?P<quoted>(?:[^"]|"")+)"|“(?P<curly>[^”]+)”|(?P<sign>[-−–+(),]|(?:mean|avg)\s*\()"""
    r"""|(?P<word>[^\s+(),"“”−]+))"""
)
_DIVISOR = re.compile(r"/ ?([0-9]{1,9}(\.[0-9]+)?)")
_LONGEST = 1000
_DEEPEST = 20


class QueryFault(Exception):
    """A query cannot be parsed. The message completes a sentence that starts with the query."""


@dataclass(frozen=True)
class Query:
    """A parsed query: a weighted sum of words' unit vectors."""

    text: str
    terms: Terms
    """Words, and the weights of their unit vectors."""

    @property
    def words(self) -> list[str]:
        """The query's distinct words, in order."""
        return list(dict.fromkeys(word for word, _ in self.terms))

    def missing_from(self, space: Space) -> list[str]:
        """Return the query's words that a space lacks."""
        return [word for word in self.words if space.find(word) is None]

    def rows(self, space: Space) -> list[int]:
        """Return the row in `space` of each term whose word the space has."""
        return [row for word, _ in self.terms if (row := space.find(word)) is not None]

    def direction(self, space: Space, half: Floats | None = None) -> NDArray[np.float32] | None:
        """Return the query's (dimensions,) unit vector, or None if a word is missing or terms
        cancel.

        `half` is one of the space's half-text versions, to use in place of its vectors.
        """
        if self.missing_from(space):
            return None
        vectors = (space.vectors if half is None else half)[self.rows(space)]
        weights = np.array([weight for _, weight in self.terms])
        total = weights @ unit(vectors)
        length = np.linalg.norm(total)
        return (total / length).astype(np.float32) if length > 1e-6 else None


def parse_query(text: str) -> Query:
    """Parse a query, or raise `QueryFault`."""
    if len(text) > _LONGEST:
        raise QueryFault(f"is longer than {_LONGEST:,} characters")
    tokens = _tokens(text)[::-1]
    terms = _sum(tokens, 0)
    if tokens:
        raise QueryFault(f"has “{tokens[-1][1]}” where + or - should be")
    return Query(text, terms)


def word_query(word: str) -> Query:
    """Return the query for a single word, whatever characters the word has."""
    return Query(written_as_query(word), [(word, 1)])


def written_as_query(word: str) -> str:
    """Return a word as it must be typed in a query: in quotes if it contains a sign."""
    try:
        if parse_query(word).terms == [(word, 1)]:
            return word
    except QueryFault:
        pass
    return '"' + word.replace('"', '""') + '"'


def _tokens(text: str) -> list[tuple[str, str]]:
    """Split a query into (kind, text) pairs. Bare words in a row make one word with spaces."""
    tokens: list[tuple[str, str]] = []
    at, text = 0, text.rstrip()
    while at < len(text):
        if not (match := _TOKEN.match(text, at)):
            raise QueryFault("has a quotation mark that is not closed")
        at = match.end()
        if sign := match["sign"]:
            kind = "-" if sign in "−–" else "mean" if sign[1:] else sign
            tokens.append((kind, sign))
        elif not match["word"]:
            tokens.append(("quoted", match["curly"] or match["quoted"].replace('""', '"')))
        elif tokens and tokens[-1][0] == "word":
            tokens[-1] = ("word", f"{tokens[-1][1]} {match['word']}")
        else:
            tokens.append(("word", match["word"]))
    return tokens


def _take(tokens: list[tuple[str, str]], *kinds: str) -> str | None:
    """Pop the next token and return its kind, if that is one of `kinds`. `tokens` is reversed."""
    return tokens.pop()[0] if tokens and tokens[-1][0] in kinds else None


def _sum(tokens: list[tuple[str, str]], depth: int) -> Terms:
    """Parse the grammar's `sum` from the reversed `tokens`. `depth` counts the open brackets."""
    if depth > _DEEPEST:
        raise QueryFault("has too many brackets")
    terms: Terms = []
    sign: str | None = _take(tokens, "-") or "+"
    while sign:
        terms += [
            (word, weight if sign == "+" else -weight) for word, weight in _term(tokens, depth)
        ]
        sign = _take(tokens, "+", "-")
    return terms


def _term(tokens: list[tuple[str, str]], depth: int) -> Terms:
    """Parse the grammar's `term` from the reversed `tokens`."""
    if not tokens:
        raise QueryFault("ends where a word should be")
    kind, text = tokens.pop()
    if kind in ("word", "quoted"):
        return [(text, 1)]
    if kind not in ("(", "mean"):
        raise QueryFault(f"has “{text}” where a word should be")
    parts = [_sum(tokens, depth + 1)]
    while kind == "mean" and _take(tokens, ","):
        parts.append(_sum(tokens, depth + 1))
    if not _take(tokens, ")"):
        raise QueryFault("has a bracket that is not closed")
    divisor = float(len(parts))
    if tokens and tokens[-1][0] == "word" and (number := _DIVISOR.fullmatch(tokens[-1][1])):
        tokens.pop()
        divisor *= float(number[1])
    if not divisor:
        raise QueryFault("divides by zero")
    return [(word, weight / divisor) for part in parts for word, weight in part]
