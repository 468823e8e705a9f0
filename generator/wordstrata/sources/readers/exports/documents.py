"""Turns the records of an annotation tool's export into texts with labelled spans.

A tool's own module has converted each record to an `AnnotationTask`. This module finds the task's
text, checks its offsets, and builds an `AnnotatedText`, here called a document. `merged_documents`
then combines the records in which different annotators labelled the same text.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.limits import shortened
from wordstrata.sources.files.rows import Row, TableFile
from wordstrata.sources.files.values import cell_text, is_scalar, leaves, parsed, whole
from wordstrata.sources.readers.exports.answers import (
    AnnotationTask,
    AnnotationTool,
    AnnotatorAnswer,
)
from wordstrata.sources.readers.labelled_spans import AnnotatedText, Mark
from wordstrata.sources.readers.offsets import OffsetClaim, Offsets, plain_lines
from wordstrata.sources.readers.reading import Reading
from wordstrata.sources.readers.row_tags import RowTags, note_markup
from wordstrata.sources.readers.table_columns import (
    USUAL_NAMES,
    lacking_column,
    renamed_columns,
    with_our_names,
)
from wordstrata.sources.readers.targets import RowFault, marked_targets
from wordstrata.sources.spans import Span, fold

_ABOUT_THE_TARGET = ("text", "id", "word", "start", "end")


class LabelSlot(NamedTuple):
    """Where an export holds a label, for writing a correction: the file, the row and the answer."""

    table: TableFile
    position: int
    answer: AnnotatorAnswer


class _ParsedRecord(NamedTuple):
    """One record of an export, with its place in the file, its task and its text."""

    row: Row
    task: AnnotationTask
    text: str


class ExportFile:
    """Reads one file of an export, whose records `tool` understands."""

    def __init__(self, source: SourceFile, tool: AnnotationTool, reading: Reading) -> None:
        self._source, self._tool, self._reading = source, tool, reading
        self._renamed = renamed_columns(reading)
        self._table = TableFile(
            source, [], reading.notices, reading.settings.encoding, self._reject
        )
        self._tags = RowTags(source, reading, self._table.quiet)

    def _reject(self, line: int, kind: str, detail: str) -> None:
        self._reading.reject(self._source, line, kind, detail)

    def documents(self) -> Iterator[tuple[AnnotatedText, bool]]:
        """Yield a document for each record, with whether the annotator rejected the record."""
        entries = list(self._entries())
        _keep_data_apart([entry.task for entry in entries])
        claims = [
            [self._claim(entry, answer) for answer in entry.task.answers] for entry in entries
        ]
        has_spans = any(map(any, claims))
        every = (claim for of_entry in claims for claim in of_entry if claim)
        offsets = Offsets(every, self._source, self._reading) if has_spans else None
        for entry, of_entry in zip(entries, claims, strict=True):
            try:
                spans = [offsets.span(claim) if offsets and claim else None for claim in of_entry]
                yield self._document(entry, spans, has_spans), entry.task.is_void
            except RowFault as fault:
                self._reject(entry.row.line, *fault.args)

    def _entries(self) -> Iterator[_ParsedRecord]:
        """Yield each record as a task, and reject the records that cannot be converted."""
        names = set[str]()
        for row in self._table:
            try:
                task = self._tool.task(row.record)
                names.update(task.fields, (answer.tag for answer in task.answers))
                text = self._prepare(task, row)
            except RowFault as fault:
                self._reject(row.line, *fault.args)
            except (AttributeError, KeyError, TypeError, ValueError):
                detail = f"a record is not laid out as in {self._tool.name}. Export it again."
                self._reject(row.line, "a record of another kind", detail)
            else:
                for note in task.notes:
                    self._reading.notices.add(note, self._source.place(row.line))
                yield _ParsedRecord(Row(row.line, {}, position=row.position), task, text)
        if names and (unseen := set(self._renamed.values()) - names - {""}):
            raise lacking_column(self._source, min(unseen), names)

    def _prepare(self, task: AnnotationTask, row: Row) -> str:
        """Rename a task's fields and answers as `corpus.columns` says, and return its text."""
        name = self._renamed.get("text") or task.text_name or _text_name(task.fields)
        text = task.fields.get(name)
        if name not in task.fields:
            others = f", only {', '.join(task.fields)[:200]}" if task.fields else ""
            detail = f"the record has no {name or 'text'!r}{others}."
            remedy = 'Name the field with the sentences, as in corpus.columns.text = "sentence".'
            raise RowFault("a record with no text", f"{detail} {remedy}")
        _check_text(name, text)
        renamed = self._renamed | {"text": name}
        task.fields = with_our_names(task.fields, renamed)
        ours = {theirs: ours for ours, theirs in renamed.items()}
        task.answers = [
            answer._replace(tag=ours.get(answer.tag, answer.tag))
            for answer in task.answers
            if answer.tag in ours or answer.tag not in renamed
        ]
        start, end = (whole(task.fields.get(key)) for key in ("start", "end"))
        if (
            start is not None
            and end is not None
            and not any(answer.offsets for answer in task.answers)
        ):
            task.answers.append(AnnotatorAnswer("label", [], "", None, offsets=(start, end)))
        if task.annotator is not None:
            task.answers += self._answers_in_fields(task, row, str(text), renamed)
        return str(text)

    def _answers_in_fields(
        self, task: AnnotationTask, row: Row, text: str, renamed: dict[str, str]
    ) -> list[AnnotatorAnswer]:
        """Turn a flat record's other fields into answers, so that they can be corrected."""
        values = {n: task.fields.pop(n) for n in list(task.fields) if n not in _ABOUT_THE_TARGET}
        paths = {name: path for name, path, _ in leaves(row.record)}
        return [
            AnnotatorAnswer(
                tag, label.split(";"), task.annotator or "", paths.get(renamed.get(tag, tag)), True
            )
            for tag, label in self._tags.of(values, text, self._source.place(row.line)).items()
        ]

    def _claim(self, entry: _ParsedRecord, answer: AnnotatorAnswer) -> OffsetClaim | None:
        """Return an answer's offsets with the words that they should select, or None if it has
        none."""
        if answer.offsets is None:
            return None
        named = answer.quote.strip() or _named_word(entry.task)
        words = [plain_lines(named).replace("\\n", "\n")] if named else self._reading.forms
        return OffsetClaim(entry.row.line, entry.text, *answer.offsets, words, bool(named))

    def _document(
        self, entry: _ParsedRecord, spans: list[Span | None], has_spans: bool
    ) -> AnnotatedText:
        """Build a record's document. `spans` has each answer's span in code points, or None."""
        row, task, text = entry
        reading, place, text = self._reading, self._source.place(row.line), plain_lines(text)
        for answer, span in zip(task.answers, spans, strict=True):
            _check_quote(answer.quote, text[slice(*span)] if span else "")
        marks = [
            Mark(
                span,
                answer.tag,
                label,
                answer.annotator,
                LabelSlot(self._table, row.position, answer),
            )
            for answer, span in zip(task.answers, spans, strict=True)
            for label in answer.labels or [""]
        ]
        word = "" if any(mark.span and mark.label for mark in marks) else _named_word(task)
        if not has_spans:
            stated = reading.settings.marker
            text, marked, marker = marked_targets(text, stated, word, reading.forms)
            marks += [Mark(span, "label", "") for span in marked]
            has_spans = bool(marked)
            if marker and not stated:
                reading.notices.add(
                    f"{' and '.join(marker)} are taken to mark the target word", place
                )
        marks = self._aimed(marks)
        note_markup(text, place, reading)
        values = {
            name: value for name, value in task.fields.items() if name not in _ABOUT_THE_TARGET
        }
        name, tags = cell_text(task.fields.get("id")).strip(), self._tags.of(values, text, place)
        return AnnotatedText(name, text, marks, row.line, tags, has_spans, word)

    def _aimed(self, marks: list[Mark]) -> list[Mark]:
        """Attach labels of the whole text to the record's spans, if those show what was asked.

        Another record with the same text may ask about a different use of the word.
        """
        spans = dict.fromkeys(mark.span for mark in marks if mark.span)
        is_question = self._tool.groups_by_text or not any(
            mark.span and mark.label for mark in marks
        )
        if not (spans and is_question):
            return marks
        return [
            replace(mark, span=span)
            for mark in marks
            for span in ([mark.span] if mark.span else spans)
        ]


def _keep_data_apart(tasks: list[AnnotationTask]) -> None:
    """Rename a data field to `data.<name>` if annotators answer a question of the same name.

    Otherwise the data would pass for the answer in records that have none.
    """
    asked = {answer.tag for task in tasks for answer in task.answers if answer.labels}
    for task in (task for task in tasks if task.annotator is None):
        for name in asked.intersection(task.fields).difference(_ABOUT_THE_TARGET):
            task.fields[f"data.{name}"] = task.fields.pop(name)


def _check_text(name: str, text: Any) -> None:
    """Raise RowFault unless the field `name` holds one usable text."""
    if not is_scalar(parsed(text)):
        detail = (
            f"{name} is a list or an object, such as a dialogue. Export one text for each task."
        )
    elif not isinstance(text, str) or not text.strip():
        detail = f"{name} is empty, or is not a sentence. Fill it in."
    elif re.fullmatch(r"(/data/|[a-z][\w-]*://)\S+\.(txt|html?)(\?\S*)?", text):
        detail = f"{name} is only a file's address, {shortened(text)}. Put the file's text there."
    else:
        return
    raise RowFault("a record with no text", detail)


def _check_quote(quote: str, selected: str) -> None:
    """Raise RowFault if the text that a span quotes is not the text that its offsets select."""
    # Label Studio writes a line break in a span's text as a backslash and n.
    quoted, found = ("".join(fold(side).replace("\\n", "").split()) for side in (quote, selected))
    if quoted and found and quoted != found:
        detail = f"a span says {shortened(quote)}, but its offsets select {shortened(selected)}."
        raise RowFault("a span that is not where it says", f"{detail} Was the text changed?")


def _named_word(task: AnnotationTask) -> str:
    """Return the word that a task is about, from its field `word`, or ""."""
    word = task.fields.get("word")
    return word.strip() if isinstance(word, str) else ""


def _text_name(fields: dict[str, Any]) -> str:
    """Guess the field that holds the text: one with a usual name, or the only one with spaces."""
    texts = [name for name, value in fields.items() if isinstance(value, str) and name != "id"]
    usual = ["text"] * ("text" in fields) + [name for name in USUAL_NAMES["text"] if name in texts]
    spaced = [name for name in texts if " " in fields[name]] or texts
    return usual[0] if usual else spaced[0] if len(spaced) == 1 else ""


def merged_documents(
    files: dict[SourceFile, AnnotationTool], reading: Reading
) -> dict[SourceFile, list[AnnotatedText]]:
    """Return each file's documents, with the records about the same text merged into one.

    Records are merged across files too. The merged document has all their labels, and belongs to
    the first file that has it.
    """
    groups: dict[object, list[tuple[SourceFile, AnnotatedText, bool]]] = {}
    for source, tool in files.items():
        reading.notices.add(f"Read as {tool.name}", source.place())
        for document, is_void in ExportFile(source, tool, reading).documents():
            is_known = document.id or tool.groups_by_text
            key = (tool, document.id, document.text, document.word) if is_known else len(groups)
            groups.setdefault(key, []).append((source, document, is_void))
    by_file: dict[SourceFile, list[AnnotatedText]] = {source: [] for source in files}
    for group in groups.values():
        source, first, _ = next((entry for entry in group if not entry[2]), group[0])
        # doccano writes each annotator's work into a file of that name.
        is_spread = len({file for file, *_ in group}) > 1
        marks = [
            replace(mark, annotator=mark.annotator or _stem(file) * is_spread)
            for file, document, _ in group
            for mark in document.marks
        ]
        spans_only = first.spans_only or all(is_void for *_, is_void in group)
        row = len(by_file[source])
        by_file[source].append(replace(first, marks=marks, spans_only=spans_only, row=row))
    return by_file


def _stem(file: SourceFile) -> str:
    """Return a file's name without its last extension."""
    return file.base_name.rpartition(".")[0] or file.base_name
