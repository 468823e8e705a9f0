"""Reads and corrects WebAnno TSV 3, which the annotation tools INCEpTION and WebAnno export.

A project has one file, or *version*, for each document and annotator. The versions of a document
are read together, so that a use gets every annotator's label. `webanno_tsv` parses a file, and
`inception` knows a project's folders.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath

from wordstrata.core.records import Instance, split_labels
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rewriting import encoded
from wordstrata.sources.files.text import preview
from wordstrata.sources.readers.inception import Project, annotator_of, document_of, project_of
from wordstrata.sources.readers.labelled_spans import AnnotatedText, Mark, marked_instances
from wordstrata.sources.readers.reader import Edit, Editing, FileEdits, Reader, encodable, splice
from wordstrata.sources.readers.reading import Found, Match, Reading
from wordstrata.sources.readers.webanno_tsv import escaped, sentences

_VERSION_2 = re.compile(r"\s*# (de\.tudarmstadt|webanno\.custom)\.")
_TYPED_VALUES = {
    "uima.cas.Integer": r"-?\d+",
    "uima.cas.Float": r"-?\d+(\.\d+)?",
    "uima.cas.Boolean": "true|false",
}


def recognises(head: str, *_: object) -> bool:
    """Whether a file starts with WebAnno's header.

    Version 2 is accepted only to be refused later.
    """
    return head.lstrip().startswith("#FORMAT=WebAnno TSV 3") or bool(_VERSION_2.match(head))


def _project(source: SourceFile, reading: Reading) -> Project | None:
    """Return the exported project that this file is part of, or None if it stands alone."""
    folder = PurePath(source.location).parent
    root = project_of(source) or (folder.parent if folder.name == "source" else None)
    return Project.at(root, source, reading) if root else None


def _versions(source: SourceFile, reading: Reading) -> list[SourceFile]:
    """Return the versions that count for this file's document.

    A notice is added if this file is ignored, or may be unfinished.
    """
    if (project := _project(source, reading)) is None:
        return [source]
    if project_of(source):
        versions, state = project.versions(document_of(source)), project.state(source)
    else:
        versions, state = [] if project.has_versions(source.base_name) else [source], None
    if state == "unfinished" and source in versions:
        message = "A document is not marked as finished, but is read, as it has no finished version"
    elif state == "unfinished":
        message = "Ignored: a curation or an annotator's version that is still in progress"
    elif source not in versions:
        message = "Ignored: a version of a document that was later annotated or curated"
    elif state is None and PurePath(source.location).parent.parent.name == "curation":
        message = "A curated document is taken as final, although it may be unfinished"
        remedy = "Give the whole project export, which records whether it is finished"
        reading.notices.add(message, source.place(), remedy=remedy)
        return versions
    else:
        return versions
    reading.notices.add(message, source.place())
    return versions


def _marked(source: SourceFile, reading: Reading) -> Iterator[tuple[Match, Instance, list[Mark]]]:
    """Yield the uses in a document, each with its marks from all versions that count.

    Only the document's first version yields anything, so that no use comes twice. `Mark.where` is
    (the version's file, the places of the label in it).
    """
    versions = _versions(source, reading)
    if [source] != versions[:1]:
        return
    in_project = project_of(source) is not None
    name = document_of(source) if in_project else source.name.removesuffix(".gz")
    first, *others = ([*sentences(reading.text(file), reading)] for file in versions)
    for file, theirs in zip(versions[1:], others, strict=True):
        if [sentence.text for sentence in theirs] != [sentence.text for sentence in first]:
            raise file.fault(None, f"its sentences differ from {source.name}'s. Export both again.")
    for number, same in enumerate(zip(first, *others, strict=True), 1):
        marks = [
            replace(mark, annotator=annotator_of(file) * in_project, where=(file, mark.where))
            for file, sentence in zip(versions, same, strict=True)
            for mark in sentence.marks
        ]
        lemmas = {mark.span: mark.label for mark in marks if mark.span and mark.tag == "lemma"}
        tags = {"document": name}
        document = AnnotatedText(
            f"{name}:{number}", same[0].text, marks, same[0].line, tags, lemmas=lemmas
        )
        for match, instance, given in marked_instances(document, source, reading):
            start, end = given[0].span or (0, 0) if given else (instance.start, instance.end)
            yield match, replace(instance, id=f"{document.id}:{start}-{end}"), given


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words, with the labels of all annotators whose work counts."""
    if _VERSION_2.match(preview(source)):
        raise source.fault(None, "it is WebAnno TSV 2. Export it as WebAnno TSV 3.")
    return ((match, instance) for match, instance, _ in _marked(source, reading))


def _fits(edit: Edit, project: Project) -> bool:
    """Whether a new label has the type that the project requires, such as a number."""
    types = project.value_types(edit.tag.rpartition(".")[2])
    patterns = [_TYPED_VALUES.get(name, ".*") for name in types]
    return not patterns or any(re.fullmatch(pattern, edit.label) for pattern in patterns)


def rewrite(by_file: FileEdits, reading: Reading, editing: Editing) -> dict[SourceFile, bytes]:
    """Return the changed files, with each new label written for every annotator who gave one."""
    splices: dict[SourceFile, dict[int, set[tuple[int, int, str]]]] = {}
    again = reading.quiet()
    for source, edits in by_file.items():
        given = {instance.id: marks for _, instance, marks in _marked(source, again)}
        project = _project(source, again)
        if project and project.settings and not project_of(source):
            editing.decline(edits, "the project has no annotated version of its document")
            continue
        for edit in encodable(edits, reading.text(source), editing):
            places = [
                mark.where for mark in given.get(edit.instance.id, ()) if mark.tag == edit.tag
            ]
            if not places or len(dict(places)) < len(places) or not all(dict(places).values()):
                editing.decline(
                    [edit], "its span does not have exactly one label of this tag to replace"
                )
            elif re.search("[\t\r\n]", edit.label) or len(split_labels(edit.label)) != 1:
                editing.decline([edit], "a WebAnno feature holds one label, on one line")
            elif project and not _fits(edit, project):
                editing.decline([edit], "the project allows only a number, or true or false, here")
            else:
                for holder, parts in places:
                    for line, start, end in parts:
                        on_line = splices.setdefault(holder, {}).setdefault(line, set())
                        on_line.add((start, end, escaped(edit.label)))
    contents = {}
    for holder, by_line in splices.items():
        file = reading.text(holder)
        lines = (splice(line, by_line.get(at, ())) for at, line in enumerate(file.lines(), 1))
        contents[holder] = encoded("".join(lines), file)
    return contents


READER = Reader(name="WebAnno TSV 3", recognises=recognises, read=read, rewrite=rewrite)
