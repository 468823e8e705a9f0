"""Converts the records that the annotation tool doccano exports into `AnnotationTask`s.

A record has a text and a list of spans, such as [[0, 4, "LOC"]]. Many other data sets have the same
shape, and are read by this module too.
"""

import re
from contextlib import suppress
from typing import Any

from wordstrata.sources.files.values import cell_text, is_scalar, parsed
from wordstrata.sources.readers.exports.answers import (
    MODEL_NOTE,
    AnnotationTask,
    AnnotationTool,
    Record,
    answers_in,
    fields_of,
    holds_spans,
)
from wordstrata.sources.readers.row_tags import TARGET_COLUMN
from wordstrata.sources.readers.targets import RowFault

_BOOKKEEPING = ("comments", "relations", "annotation_approver", "username", "user", "annotator")
# Column names that say nothing about the labels, whose tag is therefore called `label`.
_GENERIC_NAMES = ("labels", "spans", "entities", "ents", "annotation", "annotations")
_PREDICTED = re.compile(r"predict|suggest|^preds?(_|$)")
_OTHER_NUMBERS = re.compile(r"token|word|mapping|relation|^deps|depend|edge|arcs")
_TARGETS = re.compile(r"span|target|position|offset|label|entit|annotation")
_SURROUNDINGS = re.compile(r"sent(ence|s?_)|context|paragraph|passage|clause")
_PAIR = re.compile(r"\W*\d+(\.0)?[^\w.]+\d+(\.0)?\W*")


def _span_columns(record: Record) -> list[str]:
    """Return the columns that hold annotators' spans.

    Spans with no labels count only if the column's name says that they are the target.
    """
    columns = [
        name
        for name, value in record.items()
        if holds_spans(value) and not (_PREDICTED.search(name) or _OTHER_NUMBERS.search(name))
    ]
    # A column such as `span` gives the target, even as [4, 8] or 4:8, which a table's reader reads.
    targets = [
        name
        for name, value in record.items()
        if TARGET_COLUMN.fullmatch(name) and (name in columns or _PAIR.fullmatch(cell_text(value)))
    ] or [name for name in columns if _TARGETS.search(name) and not _SURROUNDINGS.search(name)]
    return [name for name in columns if name in targets or _has_labels(record[name])]


def _has_labels(value: Any) -> bool:
    """Whether any of the spans in a value has a label."""
    with suppress(RowFault):
        return any(answer.labels for answer in answers_in(value, (), ""))
    return True


def _recognises(record: Record) -> bool:
    """Whether a record is doccano's, or another that has a list of spans beside its text."""
    spans = _span_columns(record)
    # A row that locates its own target or has its own label is for the ordinary table reader.
    given = (parsed(record.get(name)) for name in ("sense", "label"))
    is_labelled = any(is_scalar(value) and cell_text(value) for value in given)
    has_own_keys = isinstance(record.get("comments"), list) or "annotation_approver" in record
    if {"start", "token", "token_index"} & record.keys() or (
        is_labelled and not has_own_keys and any(_has_labels(record[name]) for name in spans)
    ):
        return False
    # Some releases call the text "data".
    has_own_keys |= "text" not in record and isinstance(record.get("data"), str) and "id" in record
    return bool(spans or (has_own_keys and {"label", "annotations"} & record.keys()))


def _task(record: Record) -> AnnotationTask:
    """Convert one record to a task, with its spans and its lists of labels as the answers."""
    who = cell_text(record.get("username") or record.get("user") or record.get("annotator"))
    spans = _span_columns(record)
    predicted = [name for name in record if _PREDICTED.search(name)]
    listed = [
        name
        for name in ("label", "labels", "cats", "annotations")
        if not is_scalar(record.get(name))
    ]
    task = AnnotationTask(
        fields_of(record, *_BOOKKEEPING, *spans, *listed, *predicted), annotator=who
    )
    task.text_name = "data" if "text" not in record and "data" in record else ""
    task.notes += [MODEL_NOTE] * bool(predicted)
    for name in dict.fromkeys(spans + listed):
        is_generic = name in _GENERIC_NAMES and (name in spans or name != "labels")
        tag = "label" if is_generic and "label" not in task.fields else name
        task.answers += answers_in(record[name], (name,), tag, who)
    if "annotations" in record and any(
        label.isdecimal() for a in task.answers for label in a.labels
    ):
        task.notes.append("Labels are numbers, as this export has no names. Export text labels")
    if "annotation_approver" in record and not record["annotation_approver"] and task.answers:
        task.notes.append("A record counts although nobody approved it, so it may be unfinished")
    elif isinstance(record.get("comments"), list) and task.answers:
        task.notes.append(
            "A record counts but may be unfinished, as doccano's export does not tell. "
            "To leave such records out, export only approved documents"
        )
    return task


TOOL = AnnotationTool("spans beside their text, as doccano writes them", _recognises, _task)
