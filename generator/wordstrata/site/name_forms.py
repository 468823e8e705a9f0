"""Builds regular expressions for the ways in which a person's name may be written.

`name_search.py` uses them to check that an anonymous site names nobody. For example, "Jo Müller"
may appear as "Mueller, Jo" or "jomuller". All patterns expect text that has passed through
`unaccented`.
"""

import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

from wordstrata.core.publications import split_name

WORD = re.compile(r"[^\W_]+")

_UNSPACED = re.compile("[\u0e00-\u0eff\u2e80-\ud7ff]")
"""Writing systems without spaces between words, in which other letters may touch a name."""
_ACCENT = re.compile("[\u0300-\u036f]")
_STROKED = {"ł": "l", "Ł": "L", "ø": "o", "Ø": "O", "đ": "d", "Đ": "D", "ı": "i", "ß": "ss"}
_GAP = r"[\W_]{1,8}"
# A family name ends at a digit, or where the case changes, as in QuillThesis2024.
_START, _END = r"(?:(?<![^\W\d_])|(?<=[a-z])(?=[A-Z]))", r"(?:(?![^\W\d_])|(?<=[a-z])(?=[A-Z]))"
_SHORTEST_IN_ANY_CASE = 6
_SHORTEST_JOINED = 8


class NamePattern(NamedTuple):
    """A regular expression for a name, with key words that allow a quick first check."""

    pattern: str
    words: frozenset[str] = frozenset()
    """If not empty, any text that matches has one of these words once it is in lower case."""


def unaccented(text: str) -> str:
    """Remove the accents and strokes from Latin letters, so that "Łódź" becomes "Lodz"."""
    if text.isascii():
        return text
    text = unicodedata.normalize("NFC", _ACCENT.sub("", unicodedata.normalize("NFD", text)))
    return re.sub(f"[{''.join(_STROKED)}]", lambda letter: _STROKED[letter[0]], text)


def _spellings(name: str) -> list[str]:
    """Return a name's two spellings without accents, such as Muller and Mueller for Müller."""
    german = re.sub("(?<=[aouAOU])\u0308", "e", unicodedata.normalize("NFD", name))
    return [" ".join(unaccented(spelling).split()) for spelling in (name, german)]


def whole_name(name: str) -> NamePattern:
    """Return a pattern for a full name in either order, with or without middle names and spaces."""
    is_unspaced = bool(_UNSPACED.search(name))
    gap = r"[\W_]{0,8}" if is_unspaced else _GAP
    forms, keys = [], set[str]()
    for spelling in _spellings(name):
        first, *rest = words = WORD.findall(spelling)
        if not rest:
            # "Mark" is a name and "mark" is not, except within a file's name or an address.
            joined = rf"(?i:(?<=\w[_-]){first}|{first}(?=[_@]|\.[a-z]{{2}}))"
            forms += [first, first.capitalize(), *[joined] * (len(first) >= _SHORTEST_IN_ANY_CASE)]
            keys.add(first.lower())
            continue
        family, given = map(WORD.findall, split_name(spelling))
        orders = [words, family + given, given + family]
        if given and len(given[0]) > 1:
            orders += [given[:1] + family, family + given[:1]]
            forms.append(rf"(?i:{given[0]}(?:{_GAP}\w){{1,3}}{_GAP}{gap.join(family)})")
        orders += [[one] for one in map("".join, orders) if len(one) >= _SHORTEST_JOINED]
        forms += [f"(?i:{gap.join(order)})" for order in orders]
        keys |= {max(order, key=len).lower() for order in orders}
    pattern = "|".join(dict.fromkeys(forms))
    if is_unspaced:
        return NamePattern(pattern)
    return NamePattern(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", frozenset(keys))


def family_name(name: str) -> str:
    """Return the last word of a person's family name or login, or "" if it cannot be searched for.

    That is so for a single letter, a word with digits, or a name in a script without spaces.
    """
    last = "".join(WORD.findall(split_name(" ".join(name.split()))[0])[-1:])
    return last if last.isalpha() and len(last) > 1 and not _UNSPACED.search(last) else ""


def family_mentions(name: str, text: str, ordinary: Collection[str], any_case: bool) -> set[str]:
    """Return each string by which `text` mentions the family name of the person called `name`.

    A family name that is also among the `ordinary` words counts only in a citation, such as "Long
    et al.". A short family name needs a capital, unless `any_case` is set.
    """
    initial = unaccented(split_name(name)[1] or name)[0]
    initial = re.escape(initial.upper())
    forms = []
    for family in _spellings(family_name(name)):
        capitalised = f"(?:{family[0].upper()}{family[1:]}|{family.upper()})"
        if family.lower() in ordinary:
            forms.append(rf"(?:{initial}|Dr|Prof)\.(?: ?[A-Z]\.)* ?{capitalised}")
            forms.append(rf"{capitalised}(?: et al|, {initial}\.|,? \(?(?:19|20)\d\d)")
        elif len(family) >= _SHORTEST_IN_ANY_CASE:
            forms.append(f"(?i:{initial}?{family})")
        else:
            forms.append(f"(?i:{family})" if any_case else capitalised)
    return set(re.findall(f"{_START}(?:{'|'.join(forms)}){_END}", text))


def as_written(mentions: Collection[str]) -> NamePattern:
    """Return a pattern that matches exactly these strings, but not inside a longer word."""
    return NamePattern(f"{_START}(?:{'|'.join(map(re.escape, sorted(mentions)))}){_END}")
