"""The values in a table's cells: text, numbers, and lists and objects, also printed as text."""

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
"""The keys and positions that lead to a value in a record."""

STRING = r"""'(?:[^'\\]++|\\.)*+'|"(?:[^"\\]++|\\.)*+\""""
_ITEM = re.compile(rf"{STRING}|-?\d[\d.e+-]*+")
# Python's and NumPy's lists, tuples and sets, and R's c(). NumPy writes no commas.
_FLAT_LIST = re.compile(rf"(?:(?:c|list)\(|[\[({{])\s*+(?:(?:{_ITEM.pattern})[,\s]*+)*+[\])}}]")
# One item in round brackets names a sense or quotes, and unlike brackets make an interval.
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
    """A JSON number as it was written, since the label 1.10 is not 1.1."""

    __slots__ = ()


class Unparsed(str):
    """Text that is plainly a list or an object, but is cut short or in no known notation."""

    __slots__ = ()


def load_json(text: str, **options: Any) -> Any:
    """Parse JSON, with each number as a `Number`. Raise RecursionError past the nesting limit."""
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
    """Return the list or object that a text prints, and any other value as it is."""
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
    """Return ['a'] for [np.str_('a')]."""
    return _TYPED_ITEM.sub(r"\1", printed) if "np." in printed else printed


def _literal(text: str) -> Any:
    try:
        # Python warns of an unknown escape such as \d, and keeps it as it is written.
        with warnings.catch_warnings(action="ignore"):
            value = ast.literal_eval(text) if len(text) < MAX_TEXT_LENGTH else Unparsed(text)
        return value if isinstance(value, str) else load_json(json.dumps(value))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return Unparsed(text)


def leaves(record: Mapping[str, Any]) -> Iterator[tuple[str, KeyPath, Any]]:
    """Yield the name, path and value of each column. An object's members are `outer.inner`."""
    for key, value in record.items():
        if not isinstance(value, dict):
            yield column_name(key), (key,), value
            continue
        for name, path, inner in leaves(value):
            # A site's own instances.jsonl nests its tags, and the Hub's viewer each row.
            if key != "tags" and not (key == "row" and "row_idx" in record):
                yield f"{column_name(key)}.{name}", (key, *path), inner
            elif name not in record:
                yield name, (key, *path), inner


def is_scalar(value: Any) -> bool:
    return not isinstance(value, dict | list | tuple | Unparsed)


def whole(value: Any) -> int | None:
    """Return a value as a whole number, or None if it is not one."""
    # One or two zeros only: 12.000 and 1,000 may be thousands.
    written = cell_text(value).strip() if is_scalar(value) else ""
    number = re.fullmatch(r"(-?\d{1,12})([.,]00?)?", written)
    return int(number[1]) if number else None


def cell_text(value: Any) -> str:
    """Return a value as a cell's text. A flat list holds several labels."""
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
