"""Converts the records that the annotation tool Label Studio exports into `AnnotationTask`s.

There are three layouts. The *full* JSON has a record for each task, with all its annotations. A
storage folder has a *stored* record for each annotation, with its task inside. JSON-MIN and CSV
have a *flat* record for each annotation, with labels and data side by side.
"""

from typing import Any

from wordstrata.sources.files.delimited import column_name
from wordstrata.sources.files.values import cell_text
from wordstrata.sources.readers.exports.answers import (
    MODEL_NOTE,
    AnnotationTask,
    AnnotationTool,
    Record,
    answers_in,
    fields_of,
    holds_spans,
    structure_in,
)

_BOOKKEEPING = ("annotation_id", "created_at", "updated_at", "lead_time", "agreement")


def _is_full(record: Record) -> bool:
    """Whether a record is a task of the full JSON export."""
    has_work = any(name in record for name in ("annotations", "completions", "predictions"))
    return has_work and isinstance(record.get("data"), dict)


def _full_task(record: Record) -> AnnotationTask:
    """Convert a task of the full export. Predictions, drafts and rejected work are left out."""
    task = AnnotationTask(fields_of(record["data"]))
    task.fields.setdefault("id", record.get("id"))
    task.notes += [MODEL_NOTE] * bool(record.get("predictions"))
    task.notes += ["Ignored: a draft that was never submitted"] * bool(record.get("drafts"))
    key = "completions" if "completions" in record else "annotations"
    for number, annotation in enumerate(record.get(key) or ()):
        if annotation.get("was_cancelled") or annotation.get("skipped"):
            task.notes.append("Ignored: an annotation that was cancelled")
            continue
        if annotation.get("last_action") == "rejected":
            task.notes.append("Ignored: an annotation that a reviewer rejected")
            continue
        for at, result in enumerate(annotation["result"] or ()):
            shown = column_name(result.get("to_name") or "")
            if shown in task.fields:
                task.text_name = task.text_name or shown
            if "value" not in result or result.get("type") == "textarea":
                task.notes.append("Ignored: a relation or a free text, which is not a label")
            elif shown in task.fields and shown != task.text_name:
                task.notes.append(f"Ignored: a label of the second text, {shown!r}")
            else:
                name, path = column_name(result["from_name"]), (key, number, "result", at, "value")
                who = _person(annotation.get("completed_by"))
                task.answers += answers_in(result["value"], path, name, who)
    return task


def _is_stored(record: Record) -> bool:
    """Whether a record is one annotation with its task inside it."""
    return isinstance(record.get("task"), dict) and "data" in record["task"] and "result" in record


def _stored_task(record: Record) -> AnnotationTask:
    """Convert one annotation with its task inside it, as a cloud or local storage keeps them."""
    task = _full_task({**record["task"], "annotations": [record]})
    task.answers = [
        answer._replace(path=answer.path and answer.path[2:]) for answer in task.answers
    ]
    return task


def _person(user: Any) -> str:
    """Return a user's number, or the e-mail address that some exports give in its place."""
    return cell_text(user.get("id") if isinstance(user, dict) else user).removesuffix(".0")


def _is_flat(record: Record) -> bool:
    """Whether a record is a row of the JSON-MIN or CSV export."""
    # Early releases wrote no lead_time. A row that numbers its token is a table's.
    is_early = "id" in record and not {"token", "token_index", "lemma"} & record.keys()
    return {"annotation_id", "annotator"} <= record.keys() and (is_early or "lead_time" in record)


def _holds_answers(value: Any) -> bool:
    """Whether a field of a flat record is clearly an answer, such as spans or choices."""
    items = value if isinstance(value, list) else [value]
    return holds_spans(value) or any(
        isinstance(item, dict) and item.keys() & {"choices", "taxonomy", "rating", "number"}
        for item in items
    )


def _flat_task(record: Record) -> AnnotationTask:
    """Convert a row of JSON-MIN or CSV.

    Simple labels look like data there, so they stay as fields.
    """
    who = _person(record["annotator"])
    task = AnnotationTask({}, annotator=who)
    for name, written in record.items():
        value = structure_in(written, name)
        if _holds_answers(value):
            task.answers += answers_in(value, (name,), name, who)
        elif name not in (*_BOOKKEEPING, "annotator"):
            task.fields |= fields_of({name: written})
    return task


TOOLS = (
    AnnotationTool("Label Studio's JSON", _is_full, _full_task),
    AnnotationTool("Label Studio's stored annotations", _is_stored, _stored_task),
    AnnotationTool("Label Studio's JSON-MIN or CSV", _is_flat, _flat_task),
)
