"""What an annotation tool's record holds, and the shapes that tools give to labels and spans."""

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
    """Labels that a person gave to a span, or with no `offsets` to the whole text."""

    tag: str
    labels: list[str]
    annotator: str
    path: KeyPath | None
    """Where the record holds them, if they can be changed there."""
    is_list: bool = False
    offsets: tuple[int, int] | None = None
    quote: str = ""
    """The span's text, if the record repeats it."""
    codes: Mapping[str, str] | None = None
    """What the record writes for each label, if it numbers them."""
    is_path: bool = False
    """Whether the label is written as the list of its steps, as in a taxonomy."""
    is_number: bool = False
    """Whether the tool would reject a label that is not a number, as for a rating."""


@dataclass
class AnnotationTask:
    """One record of an export."""

    fields: dict[str, Any]
    """What the annotators were shown, and data about it. The text and any id are among them."""
    answers: list[AnnotatorAnswer] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Notices of what is left out."""
    text_name: str = ""
    annotator: str | None = None
    """Who made a flat record, in which any field may be an answer. None for other records."""
    is_void: bool = False
    """Whether it was rejected, so that it gives no instance unless another record has its text."""


class AnnotationTool(NamedTuple):
    name: str
    recognises: Callable[[Record], bool]
    task: Callable[[Record], AnnotationTask]
    """May raise RowFault, or one of Python's errors for a record of another shape."""
    groups_by_text: bool = False
    """Whether records with no id are about the same thing if they have the same text."""


MODEL_NOTE = "Ignored: a model's prediction, which is not a label"


def fields_of(record: Record, *left_out: str) -> dict[str, Any]:
    return {n: value for n, path, value in leaves(record) if path[0] not in left_out}


def structure_in(value: Any, name: str) -> Any:
    """Return a value, parsed if it is printed. Raise RowFault if that cannot be done."""
    if isinstance(value := parsed(value), Unparsed):
        detail = f"{name} holds a list that is cut short, or printed as NumPy prints it."
        raise RowFault("a list that cannot be read", f"{detail} Export it as JSON or Parquet.")
    return value


def holds_spans(value: Any) -> bool:
    return any(_offsets(item) for _, item in _items(parsed(value), ()))


def answers_in(
    value: Any, path: KeyPath, tag: str, annotator: str = ""
) -> Iterator[AnnotatorAnswer]:
    """Yield the answers in a value: one label, a list of them, or spans in any usual layout."""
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


def _items(value: Any, path: KeyPath) -> Iterator[tuple[Locate, Any]]:
    """Yield each item of a list, and the way to its keys. Arrow may keep a list for each key."""
    if isinstance(value, list):
        for at, item in enumerate(value):
            yield partial(_between, (*path, at), ()), item
    elif isinstance(value, dict) and isinstance(_first(value, _STARTS), list):
        for at, cells in enumerate(zip(*value.values(), strict=True)):
            yield partial(_between, path, (at,)), dict(zip(value, cells, strict=True))
    elif isinstance(value, dict):
        yield partial(_between, path, ()), value


def _between(before: KeyPath, after: KeyPath, key: str | int) -> KeyPath:
    return (*before, key, *after)


def _first(item: Record, names: tuple[str, ...]) -> Any:
    return next((item[name] for name in names if item.get(name) is not None), None)


def _offsets(item: Any) -> tuple[int, int] | None:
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
    """Tell whether a list may be two offsets and a label. Four numbers are a box."""
    return len(item) in (2, 3) or (len(item) == 4 and whole(item[2]) is None is whole(item[3]))


def _from_object(
    item: Record, locate: Locate, tag: str, annotator: str
) -> Iterator[AnnotatorAnswer]:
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
    """Tell whether a span's key holds a label under a name of its own, such as "sense"."""
    is_other = name in (*_STARTS, *_ENDS, *_QUOTES, *_ANNOTATORS) or _NOT_LABELS.search(name)
    return not is_other and isinstance(span[name], str) and not isinstance(span[name], Number)


def _labelled(
    item: Record, key: str, locate: Locate, blank: AnnotatorAnswer
) -> Iterator[AnnotatorAnswer]:
    """Yield `blank` with what an object holds under `key`, unless it has no label or offsets."""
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
