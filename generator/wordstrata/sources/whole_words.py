"""Splits running text into whole words, and tells ordinary words from numbers and fragments.

These rules decide which words enter a vocabulary when the user lists none. They go by spelling
alone, so that they work in any language.
"""

import re
from collections.abc import Iterator, Sequence

from wordstrata.sources.spans import LETTER, UNSPACED, Span
from wordstrata.sources.spelling import INVISIBLE

_WRITTEN_WORD = re.compile(rf"(?:{LETTER}|{UNSPACED.pattern})+")
_JOINED = re.compile(rf"{_WRITTEN_WORD.pattern}(?:[-'’{INVISIBLE}]{_WRITTEN_WORD.pattern})*")
HAN = re.compile("[\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]")
_HANGUL = re.compile("[\uac00-\ud7af]+")
# Some corpora write "20th" as two tokens.
_ORDINAL = re.compile(r"\d (?:st|nd|rd|th|s)\b")
_LONGEST = 60


def whole_words(text: str, tokens: Sequence[Span] = ()) -> Iterator[Span]:
    """Yield the span of each written word in a text.

    "don't" and "19th" are one word each.

    In a script without spaces, the spans in `tokens`, which come from the corpus, are the words. If
    there are none, each Han character counts as a word, and so does each run of Hangul.
    """
    for word in _JOINED.finditer(text):
        start, end = word.span()
        if word[0].isascii() or not UNSPACED.search(word[0]):
            if end - start <= _LONGEST and not _ORDINAL.match(text, max(0, start - 2), end + 1):
                yield start, end
        elif tokens:
            yield from (span for span in tokens if start <= span[0] < span[1] <= end)
        elif _HANGUL.fullmatch(word[0]):
            yield start, end
        else:
            yield from (letter.span() for letter in HAN.finditer(text, start, end))


def is_plain(word: str) -> bool:
    """Whether a string is an ordinary word: no number, sign, contraction or lone ASCII letter."""
    return (
        word[:1].isalpha()
        and (len(word) > 1 or not word.isascii())
        and not any(letter.isdigit() or letter in "'’." for letter in word)
    )


def may_be_content(word: str) -> bool:
    """Whether a word may be a content word, which rules out short ones such as "the" and "of"."""
    return is_plain(word) and (len(word) > 3 or not (word.isascii() or word.islower()))


def may_be_fragment(word: str) -> bool:
    """Whether a word has only one or two ASCII letters, and so may be a fragment such as "th"."""
    return len(word) <= 2 and word.isascii() and word.isalpha()


def is_form_of(one: str, other: str) -> bool:
    """Whether two words are equal or differ only by a short ending, as "cell" and "cells" do."""
    short, long = sorted((one, other), key=len)
    return short == long or (
        len(short) > 2 and long.startswith(short) and len(long) - len(short) < 4
    )
