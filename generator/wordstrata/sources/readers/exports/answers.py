"""The tool-neutral form of an annotation tool's record, and helpers to extract labels from records.

Each tool's module converts a record of its export to an `AnnotationTask`: the text that was shown,
and the annotators' answers. Tools write labels and spans in many JSON shapes, and `answers_in`
understands the usual ones.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from wordstrata.sources.files.delimited import column_name
from wordstrata.sources.files.values import (
    KeyPath,
    Number,
    Unparsed,
    cell_text,
    is_scalar,
    leaves,
    parsed,
    whole,
)
from wordstrata.sources.readers.targets import RowFault

Record = Mapping[str, Any]

_STARTS = ("start", "start_offset", "startOffset", "start_char", "begin")
_ENDS = ("end", "end_offset", "endOffset", "end_char")
_LABELS = ("labels", "label", "choices", "taxonomy", "rating", "number", "type", "tag", "entity")
_ANNOTATORS = ("user", "username", "annotator")
_PAIRS = ("offsets", "offset", "span")
_QUOTES = ("text", "word", "quote", "mention", "surface", "form", "token")
_NOT_LABELS = re.compile(r"(^|_)(id|start|end|begin|offsets?|at|source|answer|origin)$|Offset")


class AnnotatorAnswer(NamedTuple):
    """The labels that one annotator gave to a span, or to the whole text if `offsets` is None."""

    tag: str
    labels: list[str]
    annotator: str
    path: KeyPath | None
    """Where the record holds the labels, or None if a correction cannot be written there."""
    is_list: bool = False
    """Whether the record holds a list there, so that several labels can be written."""
    offsets: tuple[int, int] | None = None
    quote: str = ""
    """The span's text, if the record repeats it."""
    codes: Mapping[str, str] | None = None
    """The option id that the record writes for each label, if it numbers its options."""
    is_path: bool = False
    """Whether the label is written as a list of steps through a taxonomy, such as noun, river."""
    is_number: bool = False
    """Whether the tool would reject a label that is not a number, as for a rating."""


@dataclass
class AnnotationTask:
    """One record of an export: what annotators were shown, and what they answered."""

    fields: dict[str, Any]
    """The data that was annotated, by name. It includes the text and any id."""
    answers: list[AnnotatorAnswer] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Notices for the user, mostly about parts of the record that are left out."""
    text_name: str = ""
    """The field that holds the text, if the record says which."""
    annotator: str | None = None
    """The annotator of a flat record, in which answers look like data, so that any field may be an
    answer. It is None for records that keep the two apart."""
    is_void: bool = False
    """Whether the annotator rejected it. It then gives no use, unless another has its text."""


class AnnotationTool(NamedTuple):
    """One export format of an annotation tool: how to recognise its records and convert them."""

    name: str
    recognises: Callable[[Record], bool]
    task: Callable[[Record], AnnotationTask]
    """Converts a record. It may raise RowFault, or KeyError and the like for a wrong shape."""
    groups_by_text: bool = False
    """Whether records with no id and the same text are answers about the same item."""


MODEL_NOTE = "Ignored: a model's prediction, which is not a label"


def fields_of(record: Record, *left_out: str) -> dict[str, Any]:
    """Return a record's values by flattened column name, without the keys in `left_out`."""
    return {n: value for n, path, value in leaves(record) if path[0] not in left_out}


def structure_in(value: Any, name: str) -> Any:
    """Return a field's value, parsed if it is a list printed as text, or raise RowFault."""
    if isinstance(value := parsed(value), Unparsed):
        detail = f"{name} holds a list that is cut short, or printed as NumPy prints it."
        raise RowFault("a list that cannot be read", f"{detail} Export it as JSON or Parquet.")
    return value


def holds_spans(value: Any) -> bool:
    """Whether a value is a span with start and end offsets, or a list that has one."""
    return any(_offsets(item) for _, item in _items(parsed(value), ()))


def answers_in(
    value: Any, path: KeyPath, tag: str, annotator: str = ""
) -> Iterator[AnnotatorAnswer]:
    """Yield the answers in a record's value: one label, a list of labels, or labelled spans.

    `path` is where the value is in the record, and `tag` is the tag that its labels are to have.
    """
    value = structure_in(value, tag)
    if is_scalar(value) or (isinstance(value, list) and all(map(is_scalar, value))):
        items = value if isinstance(value, list) else [value]
        if labels := [label for item in items if (label := cell_text(item).strip())]:
            yield AnnotatorAnswer(tag, labels, annotator, path, isinstance(value, list))
        return
    for locate, item in _items(value, path):
        offsets = _offsets(item)
        if isinstance(item, list) and offsets:
            at = 2 if whole(item[0]) is not None else 0
            labels = [cell_text(label) for label in item[at : at + 1]]
            yield AnnotatorAnswer(
                tag, labels, annotator, locate(at) if labels else None, False, offsets
            )
        elif isinstance(item, dict):
            yield from _from_object(item, locate, tag, annotator)
        else:
            raise RowFault("a span with no offsets", f"{tag} holds a span that lacks its offsets.")


Locate = Callable[[str | int], KeyPath]
"""A function that returns the path in the record of one key or index of an item."""


def _items(value: Any, path: KeyPath) -> Iterator[tuple[Locate, Any]]:
    """Yield each item of a list, with the function that gives the paths of its members.

    A lone object counts as one item. Arrow may store a list of objects as an object of lists.
    """
    if isinstance(value, list):
        for at, item in enumerate(value):
            yield partial(_between, (*path, at), ()), item
    elif isinstance(value, dict) and isinstance(_first(value, _STARTS), list):
        for at, cells in enumerate(zip(*value.values(), strict=True)):
            yield partial(_between, path, (at,)), dict(zip(value, cells, strict=True))
    elif isinstance(value, dict):
        yield partial(_between, path, ()), value


def _between(before: KeyPath, after: KeyPath, key: str | int) -> KeyPath:
    """Return the path that has `key` between two partial paths."""
    return (*before, key, *after)


def _first(item: Record, names: tuple[str, ...]) -> Any:
    """Return the value of the first of these keys that the item has, or None."""
    return next((item[name] for name in names if item.get(name) is not None), None)


def _offsets(item: Any) -> tuple[int, int] | None:
    """Return the (start, end) of a span that is written as an object or a list, or None."""
    if isinstance(item, dict):
        if isinstance(pair := _first(item, _PAIRS), list) and len(pair) == 2:
            return _offsets(pair)
        start, end = whole(_first(item, _STARTS)), whole(_first(item, _ENDS))
    elif isinstance(item, list) and all(map(is_scalar, item)) and _is_span_sized(item):
        start, end = map(whole, item[:2] if whole(item[0]) is not None else [*item, None][1:3])
    else:
        return None
    return None if start is None or end is None else (start, end)


def _is_span_sized(item: list[Any]) -> bool:
    """Whether a list may be two offsets and a label. Four numbers would be a box in an image."""
    return len(item) in (2, 3) or (len(item) == 4 and whole(item[2]) is None is whole(item[3]))


def _from_object(
    item: Record, locate: Locate, tag: str, annotator: str
) -> Iterator[AnnotatorAnswer]:
    """Yield the answers in one JSON object, such as {"start": 4, "end": 8, "label": "LOC"}."""
    offsets = _offsets(item)
    if offsets is None and any(name in item for name in (*_STARTS, *_ENDS)):
        detail = f"a span of {tag} has no whole numbers for its start and end, as in HTML or audio."
        raise RowFault("a span with no offsets", f"{detail} Export plain text.")
    if usual := next((name for name in _LABELS if item.get(name) is not None), None):
        keys = {tag: usual}
    else:
        keys = {column_name(name): name for name in item if offsets and _is_feature(name, item)}
    for name, key in (keys or {tag: ""}).items():
        yield from _labelled(
            item, key, locate, AnnotatorAnswer(name, [], annotator, None, False, offsets)
        )


def _is_feature(name: str, span: Record) -> bool:
    """Whether a span's key holds a label under a name of the user's choice, such as "sense"."""
    is_other = name in (*_STARTS, *_ENDS, *_QUOTES, *_ANNOTATORS) or _NOT_LABELS.search(name)
    return not is_other and isinstance(span[name], str) and not isinstance(span[name], Number)


def _labelled(
    item: Record, key: str, locate: Locate, blank: AnnotatorAnswer
) -> Iterator[AnnotatorAnswer]:
    """Yield answers with the labels in `item[key]`.

    `blank` has their tag, annotator and offsets.
    """
    offsets = blank.offsets
    value = item[key] if key else []
    items = value if isinstance(value, list) else [value]
    # A taxonomy gives each label as a path from its root.
    labels = [
        "/".join(map(cell_text, entry)) if isinstance(entry, list) else cell_text(entry)
        for entry in items
    ]
    if any(isinstance(entry, dict) for entry in items) or not (labels or offsets):
        return
    path = locate(key) if key and all(map(is_scalar, items)) else None
    quote = item.get("text") if isinstance(item.get("text"), str) else ""
    who = cell_text(_first(item, _ANNOTATORS)) or blank.annotator
    if key == "taxonomy" and all(isinstance(entry, list) for entry in items):
        for at, label in enumerate(labels):
            yield AnnotatorAnswer(
                blank.tag, [label], who, (*locate(key), at), False, offsets, is_path=True
            )
    else:
        answer = AnnotatorAnswer(
            blank.tag, labels, who, path, isinstance(value, list), offsets, quote or ""
        )
        yield answer._replace(is_number=key in ("rating", "number"))
