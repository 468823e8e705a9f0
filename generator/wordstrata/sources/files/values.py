"""Converts between a table cell's text and its value, which may be a number, a list or an object.

A CSV file from pandas or R often holds a list printed as text, such as `['a', 'b']` or
`c("a", "b")`. `parsed` recovers the list, and `cell_text` turns any value into a label's text.
"""

import ast
import datetime
import json
import math
import re
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from wordstrata.core.records import LABEL_SEPARATOR
from wordstrata.sources.files.delimited import column_name
from wordstrata.sources.files.limits import MAX_NESTING, MAX_TEXT_LENGTH

KeyPath = tuple[str | int, ...]
"""The keys and list indices that lead to one value inside a nested record."""

STRING = r"""'(?:[^'\\]++|\\.)*+'|"(?:[^"\\]++|\\.)*+\""""
_ITEM = re.compile(rf"{STRING}|-?\d[\d.e+-]*+")
# Python's and NumPy's lists, tuples and sets, and R's c(). NumPy writes no commas.
_FLAT_LIST = re.compile(rf"(?:(?:c|list)\(|[\[({{])\s*+(?:(?:{_ITEM.pattern})[,\s]*+)*+[\])}}]")
# These look like lists but are single values: "(1)", "('a')", and intervals such as "(0, 5]".
_ONE_VALUE = re.compile(rf"\((?:{_ITEM.pattern})?\)|\([^'\"]*\]|\[[^'\"]*\)")
# NumPy 2 prints each item of a list with its type.
_TYPED_ITEM = re.compile(rf"np\.(?:str_|u?int\d+|float\d+)\(({_ITEM.pattern})\)")
_EMPTY_LISTS = ("set()", "list()", "character(0)", "integer(0)", "numeric(0)", "logical(0)")
# How a list or an object starts, and a sentence does not.
_NESTED = re.compile(
    rf"(?:array\(|list\()\[|\[\s*(?:array|list)\(|\[?\s*\{{\s*(?:{STRING})\s*:"
    rf"|(?:\[\s*[\[(]|\(\()\s*(?:(?:{STRING}|-?\d+)\s*[,\s\]]\s*['\"\d,\[\]]|[\]{{\[])"
    rf"|\[(?:{STRING})[,\s]\s*(?:['\"\d]|None|null|nan)|\[\s*(?:None|null|nan|True|False)[,\]]"
    rf"|\[\s*-?\d[\d.e+,\s-]*\]?\.\.\.|\[\{{\}}"
)


class Number(str):
    """A JSON number that is kept as its text, since the labels 1.10 and 1.1 are different."""

    __slots__ = ()


class Unparsed(str):
    """Text that is clearly a printed list or object, but is cut short or in an unknown notation."""

    __slots__ = ()


def load_json(text: str, **options: Any) -> Any:
    """Parse JSON, keeping each number as a `Number`. Too deep a nesting raises RecursionError."""
    value = json.loads(
        text, parse_float=Number, parse_int=Number, parse_constant=lambda _: None, **options
    )
    if text.count("[") + text.count("{") > MAX_NESTING:
        level = [value]
        for _ in range(MAX_NESTING):
            inner = (
                container.values() if isinstance(container, dict) else container
                for container in level
            )
            level = [item for items in inner for item in items if isinstance(item, dict | list)]
        if level:
            raise RecursionError
    return value


def parsed(value: Any) -> Any:
    """Return the list or object that a cell's text spells out, or else the value unchanged.

    Text that starts like a list or an object but cannot be parsed is returned as `Unparsed`.
    """
    if not isinstance(value, str) or not (text := value.strip()).startswith(tuple("[({calsin")):
        return value
    if text in _EMPTY_LISTS:
        return []
    text = without_types(text)
    if _FLAT_LIST.fullmatch(text) and not _ONE_VALUE.fullmatch(text):
        try:
            return load_json(text)
        except ValueError:
            return [
                _literal(item) if item[0] in "'\"" else Number(item) for item in _ITEM.findall(text)
            ]
    if not _NESTED.match(text):
        return value
    try:
        return load_json(text)
    except (ValueError, RecursionError):
        return _literal(text)


def without_types(printed: str) -> str:
    """Remove NumPy's type names from a printed list, so that [np.str_('a')] becomes ['a']."""
    return _TYPED_ITEM.sub(r"\1", printed) if "np." in printed else printed


def _literal(text: str) -> Any:
    """Parse a printed Python value, or return it as `Unparsed`."""
    try:
        # Python warns of an unknown escape such as \d, and keeps it as it is written.
        with warnings.catch_warnings(action="ignore"):
            value = ast.literal_eval(text) if len(text) < MAX_TEXT_LENGTH else Unparsed(text)
        return value if isinstance(value, str) else load_json(json.dumps(value))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return Unparsed(text)


def leaves(record: Mapping[str, Any]) -> Iterator[tuple[str, KeyPath, Any]]:
    """Flatten a record into columns, and yield the name, key path and value of each.

    A member of a nested object becomes a column named `outer.inner`.
    """
    for key, value in record.items():
        if not isinstance(value, dict):
            yield column_name(key), (key,), value
            continue
        for name, path, inner in leaves(value):
            # Two wrappers add no prefix: `tags` in a site's instances.jsonl, and `row` from the
            # Hub's viewer.
            if key != "tags" and not (key == "row" and "row_idx" in record):
                yield f"{column_name(key)}.{name}", (key, *path), inner
            elif name not in record:
                yield name, (key, *path), inner


def is_scalar(value: Any) -> bool:
    """Whether a value is a single value, and not a list or an object."""
    return not isinstance(value, dict | list | tuple | Unparsed)


def whole(value: Any) -> int | None:
    """Return a value such as "12" or 12.0 as an integer, or None if it is no whole number."""
    # One or two zeros only: 12.000 and 1,000 may be thousands.
    written = cell_text(value).strip() if is_scalar(value) else ""
    number = re.fullmatch(r"(-?\d{1,12})([.,]00?)?", written)
    return int(number[1]) if number else None


def cell_text(value: Any) -> str:
    """Return any value as the text of a cell. A flat list becomes labels joined by ";"."""
    if isinstance(value, str):
        return str(value)
    if value is None:
        return ""
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, list) and all(map(is_scalar, value)):
        return LABEL_SEPARATOR.join(filter(None, map(cell_text, value)))
    if isinstance(value, bool | dict | list):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)
