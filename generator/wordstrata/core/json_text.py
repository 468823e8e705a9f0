"""Converts Python values to JSON and JSON Lines text, in the same way for every file of a site."""

import json
from collections.abc import Iterable
from dataclasses import asdict, is_dataclass
from typing import Any

import numpy as np


def to_json(value: Any, indent: int | None = None) -> str:
    """Return a value as JSON, which is compact unless `indent` is given.

    Dataclasses and NumPy values are converted. NaN and infinity raise ValueError, since JSON has no
    way to write them.
    """
    separators = (",", ": " if indent else ":")
    text = json.dumps(
        value,
        ensure_ascii=False,
        allow_nan=False,
        default=_to_json_types,
        indent=indent,
        separators=separators,
    )
    # Some programs would mistake Unicode's next-line, line and paragraph separators for line ends.
    for character in "\x85\u2028\u2029":
        text = text.replace(character, f"\\u{ord(character):04x}")
    return text


def json_lines(records: Iterable[Any]) -> str:
    """Return the records as JSON Lines: one compact JSON value on each line."""
    return "".join(to_json(record) + "\n" for record in records)


def _to_json_types(value: Any) -> Any:
    """Convert a dataclass or a NumPy value to types that `json.dumps` can write."""
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"{type(value)} has no JSON form")
