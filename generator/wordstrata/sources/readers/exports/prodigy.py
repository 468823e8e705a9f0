"""Converts the records that the annotation tool Prodigy exports with `db-out` into
`AnnotationTask`s.

Each record is one question that one annotator accepted, rejected or ignored. Only accepted
questions give labels.
"""

from wordstrata.core.records import LABEL_SEPARATOR
from wordstrata.sources.files.values import cell_text
from wordstrata.sources.readers.exports.answers import (
    AnnotationTask,
    AnnotationTool,
    AnnotatorAnswer,
    Record,
    answers_in,
    fields_of,
)

_ANSWERS = ("accept", "reject", "ignore")
_NOT_DATA = (
    "answer", "accept", "label", "spans", "tokens", "options", "config", "relations", "versions",
    "sessions", "view_id", "flagged", "html", "score", "priority",
)  # fmt: skip


def _recognises(record: Record) -> bool:
    """Whether a record has Prodigy's hashes, or a question with its accept or reject answer."""
    has_own_keys = "_input_hash" in record or "_task_hash" in record
    is_question = any(name in record for name in ("label", "spans", "accept"))
    return has_own_keys or (is_question and record.get("answer") in _ANSWERS)


def _task(record: Record) -> AnnotationTask:
    """Convert one record to a task, with its accepted spans, choices or label as the answers."""
    task = AnnotationTask(
        fields_of(record, *_NOT_DATA, *(name for name in record if name[:1] == "_"))
    )
    task.fields.pop("meta.score", None)
    if record.get("answer") != "accept":
        task.notes.append("Ignored: a question that was rejected, ignored or not answered")
        task.is_void = True
        return task
    who = cell_text(record.get("_annotator_id") or record.get("_session_id"))
    for at, span in enumerate(record.get("spans") or ()):
        if span.get("answer", "accept") == "accept":
            task.answers += answers_in(span, ("spans", at), "label", who)
        else:
            task.notes.append("Ignored: a span that was rejected")
    if record.get("_view_id") == "choice":  # Its spans are only shown, whatever they are called.
        task.answers = [answer._replace(labels=[], path=None) for answer in task.answers]
    # A span with a label is what was asked about. With none, it only shows the target.
    tag = "choice" if any(answer.labels for answer in task.answers) else "label"
    if "accept" in record:
        chosen = answers_in(record["accept"], ("accept",), tag, who)
        task.answers += [_by_option(answer, record.get("options") or []) for answer in chosen]
    elif tag == "label" or record.get("_view_id") == "classification":
        task.answers += answers_in(record.get("label"), ("label",), tag, who)
    return task


def _by_option(answer: AnnotatorAnswer, options: list[Record]) -> AnnotatorAnswer:
    """Return an answer with the options' texts as its labels, if their ids are just numbers."""
    texts = {
        cell_text(option.get("id")): cell_text(option.get("text")).strip() for option in options
    }
    codes = {text: code for code, text in texts.items() if code.isdecimal() and text}
    if len(codes) < len(texts) or not texts.keys() >= set(answer.labels):
        return answer
    if any(LABEL_SEPARATOR in text for text in codes):
        return answer
    return answer._replace(labels=[texts[code] for code in answer.labels], codes=codes)


TOOL = AnnotationTool("Prodigy's JSON Lines", _recognises, _task, groups_by_text=True)
