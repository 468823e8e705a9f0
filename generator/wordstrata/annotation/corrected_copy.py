"""Writes a copy of the corpus that differs from the original only in the corrected labels.

Each reader edits the text of its own format. This module finds the files to edit, and puts them
back into their folders, gzip files and zip archives.
"""

import gzip
import shutil
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from os.path import normpath
from pathlib import Path

from wordstrata.core.label_origins import origin_tag
from wordstrata.core.records import NAMED_SENSE
from wordstrata.sources.corpus.corpus_files import CorpusFiles, CorpusSource
from wordstrata.sources.corpus.glosses import sense_numbers
from wordstrata.sources.corpus.ids import id_in_file
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rewriting import encoded
from wordstrata.sources.files.rows import is_binary_table
from wordstrata.sources.files.text import preview
from wordstrata.sources.readers import inception, semcor
from wordstrata.sources.readers.reader import Edit, Editing, FileEdits, Reader, encodable
from wordstrata.sources.readers.reading import Reading

Changes = dict[str | None, bytes | None]
"""New content by the name of a zip's member, or under the key None for a plain file. A value of
None leaves the file out of the copy."""


def write_corrected_copy(
    corpus: CorpusFiles, edits: Sequence[Edit], folder: Path
) -> list[tuple[Edit, str]]:
    """Copy the corpus into `folder` and apply the edits.

    Return the edits that the files' formats cannot hold, each with the reason.
    """

    @cache
    def numbers() -> Mapping[str, str]:
        tagfiles = (reading.text(file) for file, reading in corpus.files_of(semcor.READER))
        return semcor.sense_numbers(tagfiles) | sense_numbers(corpus.glosses)

    editing = Editing(numbers)
    original = corpus.addresses.original
    in_files = [
        Edit(corpus.addresses.restore(edit.instance), original(edit.tag), original(edit.label))
        for edit in edits
    ]
    for source in corpus.sources:
        edited = {
            file: data
            for reader, by_file in _by_reader(source, in_files).items()
            for file, data in _corrected(reader, by_file, source.reading, editing).items()
        }
        contents = {
            file: gzip.compress(data, mtime=0) if file.is_gzipped() else data
            for file, data in edited.items()
        } | inception.importable(edited, source.companions, source.reading)
        # Paths are normalised, since one file may be reached both with and without "..".
        changed: dict[str, Changes] = {}
        for file, content in contents.items():
            changed.setdefault(normpath(file.path), {})[file.member] = content
        copied = [*contents, *(file for file, _ in source.recognised), *source.companions]
        for path, name in {file.path: file.name_on_disk for file in copied}.items():
            # A key file of labels may lie above the corpus, but its copy must stay in the folder.
            inside = (part for part in name.split("/") if part != "..")
            _copy(path, folder.joinpath(*inside), changed.get(normpath(path), {}))
    # If a sense's name could not be written, do not also report the tag that gives its origin.
    unnamed = [edit.instance for edit, _ in editing.declined if edit.tag == NAMED_SENSE]
    places = {(use.id, use.fingerprint) for use in unnamed}
    return [
        (edit, reason)
        for edit, reason in editing.declined
        if edit.tag != origin_tag(NAMED_SENSE)
        or (edit.instance.id, edit.instance.fingerprint) not in places
    ]


def _by_reader(source: CorpusSource, edits: Sequence[Edit]) -> Mapping[Reader, FileEdits]:
    """Group the edits that concern one source by reader and by file."""
    grouped: dict[Reader, dict[SourceFile, list[Edit]]] = {}
    for file, reader in source.recognised:
        file_edits = [
            replace(edit, instance=replace(use, id=id_in_file(use, source.name)))
            for edit in edits
            if (use := edit.instance).place.file == file.name
        ]
        if file_edits:
            grouped.setdefault(reader, {})[file] = file_edits
    return grouped


def _corrected(
    reader: Reader, by_file: FileEdits, reading: Reading, editing: Editing
) -> Mapping[SourceFile, bytes]:
    """Return the unpacked content of each file that holds the labels of these edits."""
    if reader.rewrite:
        return reader.rewrite(by_file, reading, editing)
    by_holder: dict[SourceFile, list[Edit]] = {}
    for source, edits in by_file.items():
        holder, *others = reader.keys(source, reading) or [source]
        if reader.correct is None or is_binary_table(preview(holder)):
            editing.decline(edits, f"its format ({reader.name}) cannot be written")
        elif others:
            editing.decline(edits, "its labels are spread over several key files")
        else:
            by_holder.setdefault(holder, []).extend(edits)
    contents = {}
    for holder, edits in by_holder.items():
        assert reader.correct is not None
        file = reading.text(holder)
        text = reader.correct(file, encodable(edits, file, editing), reading, editing)
        contents[holder] = encoded(text, file)
    return contents


def _copy(original: Path, target: Path, changed: Changes) -> None:
    """Copy a plain file or a zip archive, with `changed` in place of the original content."""
    if changed == {None: None}:
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    if not changed:
        shutil.copyfile(original, target)
    elif (content := changed.get(None)) is not None:
        target.write_bytes(content)
    else:
        with zipfile.ZipFile(original) as old, zipfile.ZipFile(target, "w") as new:
            members = {member.filename: member for member in old.infolist()}
            for name in dict.fromkeys([*members, *filter(None, changed)]):
                if (content := changed[name] if name in changed else old.read(name)) is not None:
                    new.writestr(members.get(name) or zipfile.ZipInfo(name), content)
