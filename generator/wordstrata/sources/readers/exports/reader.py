"""The corpus reader for exports of the annotation tools Label Studio, Argilla, Prodigy and doccano.

An export may be saved as any kind of table. This module detects the tool, yields the labelled uses
of the wanted words, and says where in the export a corrected label must be written.
"""

import re
from collections.abc import Iterator, Sequence
from functools import partial

from wordstrata.core.records import LABEL_SEPARATOR, split_labels
from wordstrata.sources.files.cell_editing import Unwritable
from wordstrata.sources.files.class_labels import dataset_files
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rewriting import CellChange
from wordstrata.sources.files.rows import is_binary_table, is_json
from wordstrata.sources.readers.exports import argilla, doccano, label_studio, prodigy
from wordstrata.sources.readers.exports.answers import AnnotationTool, AnnotatorAnswer
from wordstrata.sources.readers.exports.documents import merged_documents
from wordstrata.sources.readers.labelled_spans import Mark, marked_instances
from wordstrata.sources.readers.reader import Reader
from wordstrata.sources.readers.reading import Found, Reading
from wordstrata.sources.readers.table_columns import first_rows
from wordstrata.sources.readers.writing_back import WritableUse, Writes, rewrite_uses

_TOOLS = (*label_studio.TOOLS, argilla.TOOL, prodigy.TOOL, doccano.TOOL)
_SIGNS = re.compile(r"""\[\]|\[[\[({]['"\d]|annotation_(id|agent)|\.responses""", re.IGNORECASE)


def _tool_of(source: SourceFile, reading: Reading) -> AnnotationTool | None:
    """Return the first tool that recognises one of the file's first records, or None."""
    rows = first_rows(source, reading)
    for tool in _TOOLS:
        for row in rows:
            try:
                if tool.recognises(row.record):
                    return tool
            except (TypeError, ValueError):  # The row has another shape than its keys suggest.
                continue
    return None


def recognises(head: str, source: SourceFile, reading: Reading) -> bool:
    """Whether a file is a table whose records come from a known annotation tool."""
    if reading.whole_rows or reading.settings.fields or head.lstrip().startswith("<"):
        return False
    may_be = is_json(head) or is_binary_table(head) or _SIGNS.search(head)
    return bool(may_be and _tool_of(source, reading))


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words in one file of an export, with all annotators' labels."""
    return ((use.match, use.instance) for use in _uses(source, reading))


def _uses(source: SourceFile, reading: Reading) -> Iterator[WritableUse]:
    """Yield each use in a file, together with the function that locates its labels.

    All of the export's files are read at the first call, since a text may recur in several.
    """

    def tools() -> dict[SourceFile, AnnotationTool]:
        files = (file for file, name in reading.files if name == READER.name)
        return {file: tool for file in files if (tool := _tool_of(file, reading))}

    for document in reading.once(READER.name, lambda: merged_documents(tools(), reading))[source]:
        for match, instance, marks in marked_instances(document, source, reading):
            yield WritableUse(match, instance, partial(_writes, marks))


def _writes(marks: list[Mark], tag: str, label: str) -> Writes:
    """Return the changes that give a use a new label, or raise Unwritable.

    The label replaces every annotator's answer, so that the copy no longer has a disagreement.
    """
    answers: dict[str, list[Mark]] = {}
    for mark in marks:
        if mark.tag == tag and mark.label:
            answers.setdefault(mark.annotator, []).append(mark)
    if not answers:
        raise Unwritable("the export has no annotator's label here to change")
    labels, writes = split_labels(label), Writes()
    if not labels:
        raise Unwritable("a label cannot be removed from an export")
    for given in answers.values():
        for at, mark in enumerate(given):
            table, position, answer = mark.where
            if answer.path is None:
                raise Unwritable("the export does not hold this label as plain text")
            if answer.is_number and not all(re.fullmatch(r"-?\d+(\.\d+)?", new) for new in labels):
                raise Unwritable("the export holds a number here, such as a rating")
            if not answer.is_list and len(labels) > len(given):
                raise Unwritable("the export holds one label here")
            new = labels if answer.is_list else [labels[min(at, len(labels) - 1)]]
            writes.append((table, CellChange(position, answer.path, _as_held(new, answer))))
    return writes


def _as_held(labels: Sequence[str], answer: AnnotatorAnswer) -> str:
    """Return labels as the record must store them, such as option ids or a taxonomy's steps."""
    if answer.is_path:
        return LABEL_SEPARATOR.join(labels[0].split("/"))
    if answer.codes is None:
        return LABEL_SEPARATOR.join(labels)
    if unknown := [label for label in labels if label not in answer.codes]:
        raise Unwritable(f"its question has no option {unknown[0]!r}")
    return LABEL_SEPARATOR.join(answer.codes[label] for label in labels)


READER = Reader(
    name="an annotation tool's export",
    recognises=recognises,
    read=read,
    rewrite=partial(rewrite_uses, _uses),
    keys=lambda source, _: dataset_files(source),
)
