"""Decides which ways of writing a word count as the same word when a corpus is searched.

Case, ligatures, full-width letters, curly apostrophes and invisible characters make no difference.
Turkish needs care, since there the lower case of I is ı and not i.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache

# Soft hyphens, joiners, zero-width spaces, direction marks, and Arabic's stretching stroke.
INVISIBLE = (
    "\u00ad\u034f\u061c\u0640\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u202d\u202e"
    "\u2060\u2066\u2067\u2068\u2069\ufeff"
)

_PLAIN = {
    **{chr(code): unicodedata.normalize("NFKC", chr(code)) for code in range(0xFF01, 0xFFA0)},
    **dict.fromkeys("\u2018\u2019\u02bc", "'"),
    **dict.fromkeys("\u2010\u2011", "-"),
}
# Single characters that are matched as their parts: ligatures, and the Indic letters with a dot
# that Unicode's composed form (NFC) writes as two characters.
_JOINED = {
    letter: unicodedata.normalize("NFKC", letter)
    for letter in "\ufb03\ufb04\ufb00\ufb01\ufb02\u0958\u0959\u095a\u095b\u095c\u095d\u095e\u095f"
    "\u09dc\u09dd\u09df\u0a33\u0a36\u0a59\u0a5a\u0a5b\u0a5e\u0b5c\u0b5d"
}
_TRANSLATION = str.maketrans({**_PLAIN, **_JOINED, **dict.fromkeys(INVISIBLE, "")})
_TURKISH_LETTER = re.compile("[ıİğĞ]")


def spelling(text: str) -> str:
    """Return the normal form in which words are matched: lower case, NFC, and plain characters."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_TRANSLATION))
        if _TURKISH_LETTER.search(text):
            text = text.replace("I", "ı").replace("İ", "i")
        text = text.replace("i\u0307", "i")
    return text.lower().replace("_", " ")


@lru_cache(maxsize=50_000)
def spellings(form: str) -> tuple[str, ...]:
    """Return every normal form that a token may have. KIR is kir in English, but kır in Turkish."""
    return (spelling(form), spelling(form.replace("I", "ı"))) if "I" in form else (spelling(form),)


def is_turkish(text: str) -> bool:
    """Whether a text seems to be Turkish, so that I is the capital of ı. A capitalised name such as
    Erdoğan is no evidence, since it occurs in any language."""
    return bool(_TURKISH_LETTER.search(text)) and any(
        _TURKISH_LETTER.search(word) and not word.istitle() for word in re.findall(r"\w+", text)
    )


def patterns(forms: Iterable[str], turkish: bool) -> list[str]:
    """Return regular expressions that match the forms in all their spellings, the longest first.

    Compile them with `re.IGNORECASE`. `turkish` says whether I is the capital of ı.
    """
    plain = {variant for form in forms for variant in spellings(form)[: 1 + turkish]}
    every = {unicodedata.normalize(way, form) for form in plain for way in ("NFC", "NFD")}
    for letter, parts in _JOINED.items():
        every |= {form.replace(parts, letter) for form in every}
    return [
        r"[\s_]+".join(
            f"[{INVISIBLE}]*".join(_letter(letter, turkish) for letter in word)
            for word in form.split()
        )
        or r"(?!)"
        for form in sorted(every, key=lambda form: (-len(form), form))
    ]


@cache
def _letter(letter: str, turkish: bool) -> str:
    """Return a regular expression for one letter and its variants, such as its full-width form."""
    # `re.IGNORECASE` would treat i, ı, I and İ as one letter, so it is switched off for them.
    if letter == "i":
        return f"(?-i:[iI]\u0307|[iİｉＩ{'' if turkish else 'I'}])"
    if letter == "ı":
        return "(?-i:[ıI])"
    variants = [letter, *(other for other, plain in _PLAIN.items() if plain == letter)]
    return f"[{''.join(map(re.escape, variants))}]"
