"""Converts the records that the annotation tool Argilla exports into `AnnotationTask`s.

It reads version 2, and both kinds of data set of version 1. Annotators' submitted *responses*
become labels. Drafts and a model's *suggestions* are left out.
"""

from collections.abc import Iterator
from typing import Any

from wordstrata.sources.files.delimited import column_name
from wordstrata.sources.files.values import KeyPath, Number, cell_text, parsed
from wordstrata.sources.readers.exports.answers import (
    MODEL_NOTE,
    AnnotationTask,
    AnnotationTool,
    Record,
    answers_in,
    fields_of,
    structure_in,
)

Response = tuple[str, KeyPath, Any, Any, Any]
"""One annotator's response, as (question, path to the answer, answer, user, status)."""

_BOOKKEEPING = (
    "_server_id", "status", "inserted_at", "updated_at", "vectors", "external_id", "metadata",
    "fields", "responses", "suggestions", "score",
)  # fmt: skip
_OLD_BOOKKEEPING = (
    "annotation", "annotation_agent", "prediction", "prediction_agent", "multi_label", "tokens",
    "explanation", "event_timestamp", "metrics", "search_keywords", "inputs",
)  # fmt: skip


def _is_suggestion(name: str) -> bool:
    """Whether a column holds a model's suggestions."""
    return name == "suggestions" or ".suggestion" in name or "-suggestion" in name


def _recognises(record: Record) -> bool:
    """Whether a record has keys that only Argilla writes."""
    return (
        (isinstance(record.get("fields"), dict) and "responses" in record)
        or "_server_id" in record
        or "annotation_agent" in record
        or any(name.endswith((".responses", "-suggestion-metadata")) for name in record)
        or ("external_id" in record and any(map(_feedback, record.values())))
    )


def _feedback(value: Any) -> list[tuple[KeyPath, Record]]:
    """Return the responses in a cell of a version 1 feedback data set, with their paths."""
    value = parsed(value)
    if isinstance(value, dict) and {"user_id", "value"} <= value.keys():
        rows = enumerate(zip(*value.values(), strict=True))
        return [(("value", at), dict(zip(value, row, strict=True))) for at, row in rows]
    items = value if isinstance(value, list) else []
    return [
        ((at, "value"), item)
        for at, item in enumerate(items)
        if isinstance(item, dict) and {"user_id", "value"} <= item.keys()
    ]


def _responses(record: Record) -> Iterator[Response]:
    """Yield all responses in a record, in whichever of Argilla's layouts it has them."""
    nested = record.get("responses")
    if isinstance(nested, dict):
        for name, given in nested.items():
            for at, response in enumerate(given or ()):
                path = ("responses", name, at, "value")
                yield name, path, response["value"], response.get("user_id"), response.get("status")
    for at, response in enumerate(nested if isinstance(nested, list) else ()):
        for name, given in (response["values"] or {}).items():
            answer_path = ("responses", at, "values", name, "value")
            yield name, answer_path, given["value"], response.get("user_id"), response.get("status")
    for name, value in record.items():
        if name.endswith(".responses"):
            users, states = (
                parsed(record.get(f"{name}.{part}")) or [] for part in ("users", "status")
            )
            for at, given in enumerate(structure_in(value, name) or ()):
                user, status = (
                    values[at] if at < len(values) else None for values in (users, states)
                )
                yield name.removesuffix(".responses"), (name, at), given, user, status
        elif name != "responses":
            for inner, response in _feedback(value):
                yield (
                    name,
                    (name, *inner),
                    response["value"],
                    response["user_id"],
                    response.get("status"),
                )
    if "annotation_agent" in record:
        # Until a record is validated, its annotation may be only a copy of the prediction.
        status = "submitted" if record.get("status") in ("Validated", None, "") else "draft"
        yield "label", ("annotation",), record.get("annotation"), record["annotation_agent"], status


def _task(record: Record) -> AnnotationTask:
    """Convert one record to a task, with its submitted responses as the answers."""
    responses = list(_responses(record))
    left_out = [name for name in record if _is_suggestion(name) or ".responses" in name]
    left_out += [str(path[0]) for _, path, *_ in responses]
    left_out += _OLD_BOOKKEEPING * ("annotation_agent" in record)
    task = AnnotationTask({})
    for part in ("metadata", "inputs", "fields"):
        if isinstance(inner := parsed(record.get(part)), dict):
            task.fields |= fields_of(inner)
    plain = fields_of(record, *_BOOKKEEPING, *left_out)
    task.fields |= {name: value for name, value in plain.items() if value is not None}
    task.fields.setdefault("id", record.get("external_id"))
    if record.get("prediction") or any(record[name] for name in record if _is_suggestion(name)):
        task.notes.append(MODEL_NOTE)
    for name, path, value, user, status in responses:
        if status in ("submitted", None):
            answers = answers_in(value, path, column_name(name), cell_text(user))
            is_rating = isinstance(value, int | Number)
            task.answers += [answer._replace(is_number=is_rating) for answer in answers]
        elif value:
            task.notes.append("Ignored: a response that is a draft, or was discarded")
    # A record is completed once enough responses are submitted, so its only response is no draft.
    users = {
        cell_text(user)
        for *_, value, user, status in responses
        if status is None and value is not None
    }
    if users and not (record.get("status") == "completed" and len(users) == 1):
        task.notes.append(
            "A response counts as a label but may be a draft, as this export does not tell. "
            "To leave drafts out, export with to_datasets()"
        )
    return task


TOOL = AnnotationTool("Argilla's records", _recognises, _task)
