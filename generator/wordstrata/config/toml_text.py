"""Parsing TOML, with plain words for what the parser cannot take or cannot show."""

import re
import tomllib
import unicodedata
from itertools import chain
from pathlib import Path
from typing import Any

from wordstrata.core.errors import UserError

_DEEPEST = 20


def parse_config(text: str, path: Path) -> dict[str, Any]:
    try:
        return parse_toml(text, str(path))
    except ValueError as error:
        hint = _unseen_character(text, str(error)) or (
            "Put text in straight quotes, and a Windows path in 'single' ones."
        )
        raise UserError(
            f"{path} is not valid TOML: {str(error).partition(';')[0]}. {hint}"
        ) from None


def parse_toml(text: str, where: str) -> dict[str, Any]:
    """Parse TOML, or raise `ValueError`. Nesting that is too deep raises `UserError`."""
    try:
        values = tomllib.loads(text)
        repr(values)  # A hexadecimal number may have more digits than Python will print.
        return values
    except RecursionError:
        raise _too_deep(where) from None


def check_nesting(values: dict[str, Any], where: str) -> None:
    """Refuse deep nesting, which no message could show."""
    level: list[Any] = [values]
    for _ in range(_DEEPEST):
        inner = (holder.values() if isinstance(holder, dict) else holder for holder in level)
        level = [value for value in chain(*inner) if isinstance(value, dict | list)]
    if level:
        raise _too_deep(where)


def _too_deep(where: str) -> UserError:
    return UserError(
        f"{where}: lists or tables are nested more than {_DEEPEST} deep. Remove the extra levels."
    )


def _unseen_character(text: str, error: str) -> str | None:
    """Name the character at which parsing stopped, if it is invisible or looks like a space."""
    if not (place := re.search(r"line (\d+), column (\d+)\)$", error)):
        return None
    found = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1]
    if found.isprintable() or found in "\t\r":
        return None
    name = unicodedata.name(found, "control character").lower()
    return f"There is an invisible {name} (U+{ord(found):04X}). Delete it, or type a plain space."
