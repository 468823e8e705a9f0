"""The whole words of running text, which are all that a default vocabulary holds."""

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
    """Yield the span of each written word, so that "don't" and "19th" are one each.

    In a script without spaces, the corpus's `tokens` are the words. Without them only Han
    characters are taken, one by one.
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
    """Tell a word from numbers, punctuation, contractions and lone ASCII letters."""
    return (
        word[:1].isalpha()
        and (len(word) > 1 or not word.isascii())
        and not any(letter.isdigit() or letter in "'’." for letter in word)
    )


def may_be_content(word: str) -> bool:
    """Tell whether a word is longer than most function words are, in any language."""
    return is_plain(word) and (len(word) > 3 or not (word.isascii() or word.islower()))


def may_be_fragment(word: str) -> bool:
    """Tell whether a word is as short as "th", and so likely a fragment unless it is common."""
    return len(word) <= 2 and word.isascii() and word.isalpha()


def is_form_of(one: str, other: str) -> bool:
    """Tell whether one word is the other with a short ending, as "cells" is of "cell"."""
    short, long = sorted((one, other), key=len)
    return short == long or (
        len(short) > 2 and long.startswith(short) and len(long) - len(short) < 4
    )
