"""Parses the TOML of a config, and explains syntax errors in words that users can act on."""

import re
import tomllib
import unicodedata
from itertools import chain
from pathlib import Path
from typing import Any

from wordstrata.core.errors import UserError

_DEEPEST = 20


def parse_config(text: str, path: Path) -> dict[str, Any]:
    """Parse a config file's text. A syntax error raises `UserError`, with its likely cause."""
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
    """Parse TOML, or raise `ValueError`. Too much nesting raises `UserError`."""
    try:
        values = tomllib.loads(text)
        repr(values)  # Fail now if a huge hexadecimal number could not be printed later.
        return values
    except RecursionError:
        raise _too_deep(where) from None


def check_nesting(values: dict[str, Any], where: str) -> None:
    """Raise `UserError` if lists or tables nest so deeply that later code could not print them."""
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
    """Return a hint if parsing stopped at an invisible character, such as a no-break space."""
    if not (place := re.search(r"line (\d+), column (\d+)\)$", error)):
        return None
    found = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1]
    if found.isprintable() or found in "\t\r":
        return None
    name = unicodedata.name(found, "control character").lower()
    return f"There is an invisible {name} (U+{ord(found):04X}). Delete it, or type a plain space."
