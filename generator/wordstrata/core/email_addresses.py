"""Replaces e-mail addresses in a corpus's metadata with pseudonyms, so that no site publishes them.

Annotation tools often name annotators by e-mail address. Each address in an id or a tag (a column
of the corpus) becomes a pseudonym such as `person-1a2b3c4d`.

A pseudonym depends on its address alone, so it is the same in every build and on every machine.
Annotators' stored decisions hold pseudonyms, so the way they are derived must not change.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import lru_cache
from hashlib import pbkdf2_hmac
from typing import Any

from wordstrata.core.records import Instance

_ADDRESS = re.compile(
    r"\w[\w.+'%-]{0,63}(?:@|%40)(?:(?:[\w-]{1,63}\.){1,8}[^\W\d_]{2,63}|localhost)"
)
_PSEUDONYM = re.compile(r"person-[0-9a-f]{8}")

TAG_KEYS = ("where", "tag", "bars", "by", "values")
"""The config keys, at any depth, whose values name tags or labels and so may hold an address."""


@lru_cache(maxsize=1 << 16)
def _pseudonym(address: str) -> str:
    """Return the pseudonym of one e-mail address."""
    # The hash is slow, so guessing addresses is costly, and short, so a match proves little.
    code = pbkdf2_hmac("sha256", address.encode(errors="replace"), b"wordstrata", 1000, 4)
    return f"person-{code.hex()}"


def pseudonymised(text: str, pseudonym: Callable[[str], str] = _pseudonym) -> str:
    """Return the text with a pseudonym in place of each e-mail address."""
    if "@" not in text and "%40" not in text:
        return text
    return _ADDRESS.sub(lambda found: pseudonym(found[0]), text)


def pseudonymised_below_keys(keys: Collection[str], value: Any, is_under: bool = False) -> Any:
    """Return a copy of nested lists and dicts, with addresses replaced below any of `keys`.

    `is_under` says that `value` is itself below such a key. The recursion sets it.
    """
    if isinstance(value, dict):
        return {
            pseudonymised_below_keys(keys, key, is_under): pseudonymised_below_keys(
                keys, child, is_under or key in keys
            )
            for key, child in value.items()
        }
    if isinstance(value, list):
        return [pseudonymised_below_keys(keys, item, is_under) for item in value]
    return pseudonymised(value) if is_under and isinstance(value, str) else value


class AddressPseudonyms:
    """Replaces the e-mail addresses in a corpus's uses, and can put them back.

    The corrected copy of a corpus must have the original addresses, so each one is remembered.
    """

    def __init__(self) -> None:
        self._by_pseudonym: dict[str, str] = {}

    def hide(self, use: Instance) -> Instance:
        """Return the use with pseudonyms in its id and in its tags' names and values."""
        written = "".join((use.id, *use.tags, *use.tags.values()))
        if "@" not in written and "%40" not in written:
            return use
        return _converted(use, lambda text: pseudonymised(text, self._remember))

    def restore(self, use: Instance) -> Instance:
        """Undo `hide`: return the use with the e-mail addresses that its file has."""
        return _converted(use, self.original) if self._by_pseudonym else use

    def original(self, text: str) -> str:
        """Return the text with the real address in place of each pseudonym that `hide` has made."""
        return _PSEUDONYM.sub(lambda found: self._by_pseudonym.get(found[0], found[0]), text)

    def _remember(self, address: str) -> str:
        """Return an address's pseudonym, and record the pair for `original`."""
        self._by_pseudonym[pseudonym := _pseudonym(address)] = address
        return pseudonym


def _converted(use: Instance, convert: Callable[[str], str]) -> Instance:
    """Return the use with `convert` applied to its id and to its tags' names and values.

    If the id stands in for a missing sentence, the text is converted too.
    """
    name = convert(use.id)
    if use.lacks_text and use.text == use.id:
        use = replace(use, text=name, end=len(name))
    tags = {convert(tag): convert(value) for tag, value in use.tags.items()}
    return replace(use, id=name, tags=tags)
