"""Finds words in running text, in any script, and joins tokens back into text.

A span is a word's (start, end) position in its text, counted in code points. The corpus readers use
these functions to locate the studied words and to compare them.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from wordstrata.sources.korean import stands_alone
from wordstrata.sources.spelling import INVISIBLE, is_turkish, patterns, spelling, spellings

Span = tuple[int, int]

LETTER = r"[\w\u0300-\u036f\u0591-\u05bd\u064b-\u065f\u0900-\u0963\u0966-\u0dff]"
"""A pattern for one character of a word, including accents and vowel signs, which `\\w` omits."""
# Scripts in which words need not have spaces between them: Thai, Chinese, Japanese and others.
# Korean is included, because it attaches particles to words.
UNSPACED = re.compile(
    "[\u0e00-\u0fff\u1000-\u109f\u1100-\u11ff\u1780-\u17ff\u2e80-\u9fff\uac00-\ud7af"
    "\uf900-\ufaff\uff66-\uff9f\U00020000-\U0003ffff]"
)
_WORD_OR_CHARACTER = re.compile(rf"{UNSPACED.pattern}|(?:(?!{UNSPACED.pattern}){LETTER})+")
# Characters that belong to the letter before them or after them, so that no word ends in between:
# Thai and Lao vowels that Unicode calls letters, and the signs that stack Khmer and Burmese
# letters.
_LEANS_BACK = "\u0e30\u0e32\u0e33\u0e45\u0eb0\u0eb2\u0eb3\uff9e\uff9f"
_LEANS_FORWARD = "\u0e40\u0e41\u0e42\u0e43\u0e44\u0ec0\u0ec1\u0ec2\u0ec3\u0ec4\u17d2\u1039"
_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
_CLITIC = re.compile(r"(n['’]t|['’](s|d|m|ll|re|ve))(\s|$)", re.IGNORECASE)
_CLOSING = frozenset([*",.;:?!%)]}”’»…", "''", "..."])
_OPENING = frozenset([*"([{$£€“‘¿¡«", "``", "`"])
_JOINING = frozenset("/")
_QUOTES = {"``": '"', "''": '"', "`": "'"}


def fold(text: str) -> str:
    """Normalise text for comparison: lower case, composed accents (NFC), and spaces for `_`."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
    # lower, not casefold: German Maße is not Masse.
    return text.lower().replace("_", " ")


def splits_word(text: str, position: int) -> bool:
    """Whether a cut before `text[position]` would divide a word or a written syllable."""
    if not 0 < position < len(text):
        return False
    before = text[max(0, position - 8) : position].rstrip(INVISIBLE)[-1:] or " "
    after = text[position : position + 8].lstrip(INVISIBLE)[:1] or " "
    if _is_letter(before) and (unicodedata.category(after)[0] == "M" or after in _LEANS_BACK):
        return True
    if before in _LEANS_FORWARD and _is_letter(after):
        return True
    return all(_is_letter(side) and not UNSPACED.match(side) for side in (before, after))


def _is_letter(character: str) -> bool:
    return unicodedata.category(character)[0] in "LMN" and character != "\ufe0f"


def find_forms(text: str, forms: Iterable[str]) -> Iterator[Span]:
    """Yield the span of each whole-word occurrence of any of the `forms` in a text.

    Case and the other differences that `spelling` removes are ignored. Of two forms that start at
    the same place, the longer wins.
    """
    compiled = _patterns(tuple(forms), is_turkish(text))
    position = 0
    while compiled[1:] and position < len(text) and (first := compiled[0].search(text, position)):
        start, position = first.start(), first.start() + 1
        if splits_word(text, start):
            continue
        for pattern in compiled[1:]:
            match = pattern.match(text, start)
            if match and not splits_word(text, match.end()) and stands_alone(text, *match.span()):
                yield match.span()
                position = match.end()
                break


@cache
def _patterns(forms: tuple[str, ...], turkish: bool) -> list[re.Pattern[str]]:
    """Compile a pattern that matches any of the forms, and then one for each, longest first."""
    each = patterns(forms, turkish)
    return [re.compile(pattern, re.IGNORECASE) for pattern in ("|".join(each), *each)]


def words_in(text: str) -> list[str]:
    """Return the words of a text, taken as runs of letters with their accents and vowel signs."""
    return re.findall(f"{LETTER}+", text)


def word_spans(text: str) -> list[Span]:
    """Return the span of each space-separated word, for counting words.

    Lone punctuation is no word. In a script without spaces, each character counts as one.
    """
    spans = []
    for word in re.finditer(rf"{UNSPACED.pattern}|(?:(?!{UNSPACED.pattern})\S)+", text):
        if any(map(str.isalnum, word[0])):
            spans.append(word.span())
    return spans


def resembles(form: str, word: str) -> bool:
    """Whether `form` could be an inflection of `word`, going by spelling alone.

    It must contain the word, or start with all but the word's last two letters.
    """
    word = spelling(word)
    return any(
        variant.startswith(word[: max(2, len(word) - 2)]) or word in variant
        for variant in spellings(form)
    )


def join_tokens(tokens: Sequence[str]) -> tuple[str, list[Span]]:
    """Join treebank-style tokens into naturally spaced text, and return it with each token's span.

    For example, `do`, `n't` and `!` become "don't!", and `-LRB-` becomes "(".
    """
    text, spans = "", []
    attach_next = True
    open_quotes: set[str] = set()
    for token in (_BRACKETS.get(token, token) for token in tokens):
        opening, closing = token in _OPENING, token in _CLOSING
        shown = _QUOTES.get(token, token)
        if token in ('"', "'"):
            # A lone apostrophe after an s marks a plural possessive.
            closing = token in open_quotes or (token == "'" and text.endswith(("s", ".", ",")))
            opening = not closing
        if opening:
            open_quotes.add(shown)
        elif closing:
            open_quotes.discard(shown)
        unspaced = UNSPACED.match(text[-1:]) and UNSPACED.match(shown) and shown < "\uac00"
        if not (attach_next or closing or token in _JOINING or _CLITIC.match(token) or unspaced):
            text += " "
        spans.append((len(text), len(text) + len(shown)))
        text += shown
        attach_next = opening or token in _JOINING
    return text, spans


def wording(text: str) -> str:
    """Return a text's words without case or punctuation, so that near copies compare as equal."""
    return " ".join(_WORD_OR_CHARACTER.findall(fold(text))) or text
