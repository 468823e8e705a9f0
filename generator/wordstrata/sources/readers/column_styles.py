"""Converts unusual ways of marking spans in a CoNLL column to ordinary BIO tags, and back.

The usual tag is B-LOC. The "suffixed" style writes LOC-B, and the "bare" style just B. The
"brackets" style, as in (NP*, holds parse trees or coreference, and is recognised only to be
ignored.
"""

import re
from collections.abc import Iterable
from typing import Literal

from wordstrata.sources.readers import bio

Style = Literal["suffixed", "bare", "brackets"]

UNNAMED = "span"
"""The label that a span gets in the bare style, which has no labels."""

_SUFFIXED = re.compile(r"(\S+)([-_])([BIELSU])")
# A piece of a parse tree, such as (NP*, or of a coreference chain, such as (3|5).
_BRACKETS = re.compile(r"(\([^\s()*]+)*\*\)*|\([^\s()]+\)|[(\d)|]+")


def style_of(cells: Iterable[str]) -> Style | None:
    """Return the style of a column's cells, or None if they are BIO tags or mark no spans."""
    values = set(cells) - bio.OUTSIDE
    if {"B", "I"} <= values <= set("BIELSU") or values == set("BMES"):
        return "bare"
    parts = [_SUFFIXED.fullmatch(value) for value in values]
    if all(parts) and {"B", "I"} <= {match[3] for match in parts if match}:
        return None if bio.are_span_tags(values) else "suffixed"
    is_open = any(len(value) > 1 and value.count("(") != value.count(")") for value in values)
    is_marked = is_open or ("*" in values and any("(" in value for value in values))
    return "brackets" if is_marked and all(map(_BRACKETS.fullmatch, values)) else None


def as_prefixed(cell: str, style: Style) -> str:
    """Return a cell in this style as a BIO tag. The brackets style gives ""."""
    if style == "brackets" or cell in bio.OUTSIDE:
        return "" if style == "brackets" else cell
    if style == "bare":
        return f"{cell}-{UNNAMED}"
    return parts.expand(r"\3\2\1") if (parts := _SUFFIXED.fullmatch(cell)) else cell


def as_written(tag: str, style: Style | None) -> str:
    """Undo `as_prefixed`: return a BIO tag in the style of its file."""
    if style is None or not bio.is_span_tag(tag):
        return tag
    return tag[0] if style == "bare" else tag[2:] + tag[1] + tag[0]
