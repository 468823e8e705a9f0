"""Understands a project exported from INCEpTION or WebAnno, and makes a corrected copy importable.

An export has a TSV file for each *version* of a document: annotation/<document>/<annotator>.tsv for
each annotator, and one under curation/ for the adjudicated result. `webanno` reads those files, and
asks `Project` which versions count.

INCEpTION's importer ignores the TSV files. It restores a document from serialised Java objects
(.ser), or if there are none, from the document's file under source/. So `importable` drops the .ser
files of a corrected document, and puts the corrected TSV under source/.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePath, PurePosixPath
from typing import Any

from wordstrata.sources.files.finding import SourceFile, find_files
from wordstrata.sources.readers.reading import Reading

_STAGES = ("curation", "annotation")
_SERIALISED = ("annotation_ser", "curation_ser")
_OTHER_FOLDERS = ("source", *_SERIALISED, "guideline", "log", "kb", "META-INF")
_SETTINGS = "exportedproject*.json"
_UNANNOTATED_VERSION = "INITIAL_CAS"
"""INCEpTION's name for a document as it was uploaded, before anyone worked on it."""
_TSV_FORMAT = "ctsv3"
_BY = "--by-"
"""Joins a document's name to an annotator's, where that annotator's version becomes a document."""


def project_of(file: SourceFile) -> PurePath | None:
    """Return the export's top folder, if the file is a version of a document in one, or None."""
    stage = PurePath(file.location).parent.parent
    return stage.parent if stage.name in _STAGES else None


def document_of(file: SourceFile) -> str:
    """Return the name of the document of which this file is a version."""
    return PurePath(file.location).parent.name


def annotator_of(file: SourceFile) -> str:
    """Return the name of the annotator whose version this file is."""
    return PurePath(file.base_name).stem


def project_files(read: Sequence[SourceFile], files: Sequence[SourceFile]) -> list[SourceFile]:
    """Return the other `files` of the exports that were `read`: settings, sources and logs."""
    roots = {root for file in read if (root := project_of(file))}
    roots |= {path.parent for file in files if (path := PurePath(file.location)).match(_SETTINGS)}
    folders = {root / name for root in roots for name in _OTHER_FOLDERS}
    return [
        file
        for file in files
        if not folders.isdisjoint((path := PurePath(file.location)).parents)
        or (path.parent in roots and path.match(_SETTINGS))
    ]


class Project:
    """One exported project: its settings, and the versions of each of its documents.

    `root` is the location of the export's top folder, and `file` is any file in it.
    """

    def __init__(self, root: PurePath, file: SourceFile, reading: Reading) -> None:
        self._root, self._reading = root, reading
        self._by_folder: dict[PurePath, list[SourceFile]] = {}
        for other, _ in reading.files:
            if project_of(other) == root:
                self._by_folder.setdefault(PurePath(other.location).parent, []).append(other)
        self.settings = self._read_settings(file)
        if self.settings and not self._by_folder:
            raise file.fault(
                None,
                "its project has the annotators' work only in INCEpTION's own format. "
                "Export the project with WebAnno TSV 3 as its secondary format.",
            )
        self._states = {
            (entry.get("name"), entry.get("user")): str(entry.get("state"))
            for key in ("source_documents", "annotation_documents")
            for entry in self.settings.get(key) or ()
        }

    @classmethod
    def at(cls, root: PurePath, file: SourceFile, reading: Reading) -> "Project":
        """Return the project at `root`, which is made only once for each reading of the corpus."""
        return reading.once((cls, root), lambda: cls(root, file, reading))

    def _read_settings(self, file: SourceFile) -> dict[str, Any]:
        """Return the content of the export's exportedproject.json, or {} if it has none."""
        paths = [file.path] if file.member else sorted(Path(self._root).glob(_SETTINGS))
        for found in (found for path in paths for found in find_files(path, "corpus.path")):
            if (path := PurePath(found.location)).parent == self._root and path.match(_SETTINGS):
                try:
                    with found.open() as stream:
                        return dict(json.load(stream))
                except (ValueError, TypeError):
                    raise found.fault(None, "it is damaged. Export the project again.") from None
        return {}

    def files(self, stage: str, document: str) -> list[SourceFile]:
        """Return a document's versions at one stage, which is "annotation" or "curation"."""
        return self._by_folder.get(self._root / stage / document, [])

    def has_versions(self, source_name: str) -> bool:
        """Whether the document in a file under source/ also has annotated or curated versions."""
        return any(self.files(stage, source_name.partition(_BY)[0]) for stage in _STAGES)

    def state(self, file: SourceFile) -> str | None:
        """Return "finished" or "unfinished" for a version, or None if the export does not say."""
        is_curation = PurePath(file.location).parent.parent.name == "curation"
        state = self._states.get((document_of(file), None if is_curation else annotator_of(file)))
        if state is None:
            return None
        # ANNOTATION_FINISHED means that the annotators are done but curation has not begun.
        is_unfinished = "PROGRESS" in state or state == "ANNOTATION_FINISHED"
        return "unfinished" if is_unfinished else "finished"

    def versions(self, document: str) -> list[SourceFile]:
        """Return the versions of a document that count.

        These are a finished curation, or else the annotators' finished versions, or else whatever
        there is.
        """
        curated, annotated = (self.files(stage, document) for stage in _STAGES)
        made = [file for file in annotated if annotator_of(file) != _UNANNOTATED_VERSION]
        finished = (
            [file for file in files if self.state(file) != "unfinished"]
            for files in (curated, made)
        )
        return next(filter(None, finished), made or curated or annotated)

    def value_types(self, feature: str) -> set[str]:
        """Return the UIMA types, such as uima.cas.Integer, of the features with this name."""
        layers = self.settings.get("layers") or ()
        features = (entry for layer in layers for entry in layer.get("features") or ())
        return {entry.get("type") for entry in features if entry.get("name") == feature}


def importable(
    edited: Mapping[SourceFile, bytes], companions: Sequence[SourceFile], reading: Reading
) -> dict[SourceFile, bytes | None]:
    """Return the changes to an export that make INCEpTION import the corrected labels.

    `edited` has the new content of the corrected TSV files. The result has the content of each
    further file to add or replace, and None for each file to leave out. Each corrected document
    becomes a new document, whose source is its corrected TSV file.
    """
    changes: dict[SourceFile, bytes | None] = {}
    for settings in (file for file in companions if PurePath(file.location).match(_SETTINGS)):
        root = PurePath(settings.location).parent
        if not (documents := {document_of(file) for file in edited if project_of(file) == root}):
            continue
        project, sources = Project.at(root, settings, reading), dict[str, bytes]()
        for document in sorted(documents):
            versions = project.versions(document)
            sources |= _as_sources(document, versions, edited)
            for file in (file for stage in _STAGES for file in project.files(stage, document)):
                # The copy resets every state, so a version left out as unfinished must be removed.
                if file not in versions and project.state(file) == "unfinished":
                    changes[file] = None
        stale = {root / folder / document for folder in _SERIALISED for document in documents}
        changes |= {file: None for file in companions if PurePath(file.location).parent in stale}
        changes |= {_source_file(settings, name): data for name, data in sources.items()}
        changes[settings] = _with_new_documents(project.settings, list(sources))
        what = "the copy's zip" if settings.member else "a zip of the copy's files"
        reading.notices.add(
            f"To load the corrections into INCEpTION, choose Import project and give it {what}. "
            "Each corrected document arrives as a new document, with its annotations in place and "
            "no annotators assigned. To update the existing project instead, upload the copy's "
            "TSV files through INCEpTION's remote API, as docs/corrected-copies.md explains",
            settings.place(),
        )
    return changes


def _as_sources(
    document: str, versions: Sequence[SourceFile], edited: Mapping[SourceFile, bytes]
) -> dict[str, bytes]:
    """Return the source files that replace a document's versions, as {name: content}. The first
    version keeps the document's name.

    Each version that differs becomes a further document.
    """
    names: dict[bytes, str] = {}
    for file in versions:
        with file.open() as stream:
            content = edited.get(file) or stream.read()
        names.setdefault(content, f"{document}{_BY}{annotator_of(file)}.tsv" if names else document)
    return {name: content for content, name in names.items()}


def _source_file(settings: SourceFile, document: str) -> SourceFile:
    """Return the file source/<document> in the export that has this settings file."""

    def moved(name: str) -> str:
        return str(PurePosixPath(name).parent / "source" / document)

    if settings.member:
        return replace(settings, name=moved(settings.name), member=moved(settings.member))
    path = settings.path.parent / "source" / document
    return replace(settings, name=moved(settings.name), path=path)


def _with_new_documents(settings: dict[str, Any], names: Sequence[str]) -> bytes:
    """Return a project's settings as JSON, with the named documents marked as new TSV documents."""
    documents = {entry["name"]: entry for entry in settings.get("source_documents") or ()}
    for name in names:
        documents[name] = documents.get(name, {"name": name}) | {
            "format": _TSV_FORMAT,
            "state": "NEW",
        }
    work = settings.get("annotation_documents") or ()
    changed = {
        "source_documents": list(documents.values()),
        "annotation_documents": [entry for entry in work if entry.get("name") not in names],
    }
    return json.dumps(settings | changed, indent=2).encode()
