"""Reads and corrects DWUG data sets (Diachronic Word Usage Graphs), used to study change of
meaning.

Each word has a table `uses.csv` with its sentences. A second table assigns each use to a cluster,
which stands for a sense and becomes the tag `cluster`. The cluster -1 means none.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import PurePath, PurePosixPath

from wordstrata.core.records import Instance, Notices, is_numeric
from wordstrata.sources.files.cell_editing import set_delimited_cell
from wordstrata.sources.files.delimited import find_header, find_layout, header_names
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rows import Row, TableFile
from wordstrata.sources.files.text import TextFile
from wordstrata.sources.readers.offsets import OffsetClaim, Offsets, plain_lines
from wordstrata.sources.readers.reader import Edit, Editing, Reader
from wordstrata.sources.readers.reading import Found, Reading
from wordstrata.sources.readers.targets import RowFault

_COLUMNS = ["context", "lemma", "identifier", "indexes_target_token"]
_CLUSTER_COLUMNS = ["identifier", "cluster"]
_NOISE = "-1"
# The English release has no column of documents. Its ids are like fic_1975_780106.txt-271-3.
_LOCATED_ID = re.compile(r"(.+\.txt)-\d+-\d+")
_RELEASE_FOLDERS = ("clusters", "graphs", "guidelines", "labels", "misc", "plots", "stats")
_RELEASE_FILE = re.compile(r"(judge?ments|annotators|instances|senses|stats|guidelines)[\w-]*\.")


def recognises(head: str, _: SourceFile, reading: Reading) -> bool:
    """Whether a file is a table with the columns of DWUG's `uses.csv`."""
    return not reading.settings.columns and find_header(head.splitlines(), _COLUMNS) is not None


def cluster_files(source: SourceFile, reading: Reading) -> list[SourceFile]:
    """Return the table of clusters for a table of uses, usually clusters/opt/<word>.csv."""
    word = (PurePosixPath(source.member) if source.member else source.path.absolute()).parent.name
    released = (
        f"../../clusters/{folder}{word}.{ending}"
        for folder in ("opt/", "")
        for ending in ("csv", "tsv")
    )
    return reading.keys_for(source, "clusters.csv", "clusters.tsv", *released)


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words in a `uses.csv`, each with its cluster as a tag."""
    notices, encoding = reading.notices, reading.settings.encoding
    clusters = {
        row.cells["identifier"].strip(): row.cells["cluster"].strip().removesuffix(".0")
        for file in cluster_files(source, reading)
        for row in TableFile(file, _CLUSTER_COLUMNS, notices, encoding)
    }
    for match, use in read_uses(source, reading):
        if clusters.get(use.id, _NOISE) != _NOISE:
            yield match, replace(use, tags={**use.tags, "cluster": clusters[use.id]})
        else:
            why = "it is not clustered" if clusters else "no clusters were found. Set corpus.key"
            notices.add(f"A use has no cluster, because {why}", use.place)
            yield match, use


def read_uses(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words in a `uses.csv`, without looking up their clusters."""
    notices, encoding = reading.notices, reading.settings.encoding
    offsets = cache(partial(_offsets, source, reading))
    for row in TableFile(source, _COLUMNS, notices, encoding, partial(reading.reject, source)):
        cells, place = row.cells, source.place(row.line)
        text, lemma, claim = plain_lines(cells["context"]), cells["lemma"].strip(), _claim(row)
        try:
            form = text[claim.start : claim.end] if claim else ""
            if claim and reading.settings.match == "form":
                form = text[slice(*offsets().span(claim))]
            if not (
                matches := reading.matches(form, plain_lemma(lemma)) or reading.matches(form, lemma)
            ):
                continue
            if claim is None:
                raise RowFault("a use with no offsets", "write indexes_target_token as start:end.")
            span = offsets().span(claim)
        except RowFault as fault:
            reading.reject(source, row.line, *fault.args)
            continue
        identifier = cells["identifier"].strip()
        tags = {name: cells.get(name, "").strip() for name in ("grouping", "pos", "date")}
        if located := _LOCATED_ID.fullmatch(identifier):
            tags["document"] = located[1]
        for match in matches:
            filled = {tag: value for tag, value in tags.items() if value}
            yield match, Instance(identifier, text, *span, filled, place)


def plain_lemma(lemma: str) -> str:
    """Return a lemma without the part of speech that English DWUG appends, as in plane_nn."""
    return re.sub(r"_(nn|vb|jj|rb)$", "", lemma.strip())


def _claim(row: Row) -> OffsetClaim | None:
    """Return a row's offsets with its text and lemma, or None if they are not start:end."""
    ends = re.fullmatch(r"(\d{1,12}):(\d{1,12})", row.cells["indexes_target_token"].strip())
    if ends is None:
        return None
    words = [plain_lemma(row.cells["lemma"])]
    return OffsetClaim(
        row.line, row.cells["context"], int(ends[1]), int(ends[2]), words, is_named=True
    )


def _offsets(source: SourceFile, reading: Reading) -> Offsets:
    """Work out how this file counts its offsets, from all of its rows."""
    rows = TableFile(source, _COLUMNS, Notices(), reading.settings.encoding, lambda *_: None)
    return Offsets(filter(None, map(_claim, rows)), source, reading)


def release_files(uses: Sequence[SourceFile], files: Sequence[SourceFile]) -> list[SourceFile]:
    """Return those of `files` that are other parts of a DWUG release, such as its judgments."""
    folders = {PurePath(file.location).parent for file in uses}
    roots = {folder.parent.parent for folder in folders if folder.parent.name == "data"}
    parts = {root / name for root in roots for name in _RELEASE_FOLDERS}
    return [
        file
        for file in files
        if not parts.isdisjoint((path := PurePath(file.location)).parents)
        or (path.parent in folders | roots and _RELEASE_FILE.match(path.name))
    ]


def correct(file: TextFile, edits: Sequence[Edit], reading: Reading, editing: Editing) -> str:
    """Return the text of a table of clusters with corrected clusters, and decline other edits."""
    lines, layout = list(file.lines()), find_layout(file, _CLUSTER_COLUMNS)
    if layout is None:
        editing.decline(edits, "it has no table of clusters")
        return "".join(lines)
    column = header_names(file, layout).index("cluster")
    table = TableFile(file.source, _CLUSTER_COLUMNS, Notices(), reading.settings.encoding)
    rows = {row.cells["identifier"].strip(): row for row in table}
    for edit in edits:
        if edit.tag != "cluster":
            editing.decline([edit], "only a use's cluster can be written")
        elif (row := rows.get(edit.instance.id)) is None:
            editing.decline([edit], f"{file.source.base_name} has no row for it")
        elif is_numeric(row.cells["cluster"]) and not re.fullmatch(r"-1|\d+", edit.label):
            editing.decline([edit], "a DWUG cluster must be one whole number")
        else:
            label = edit.label + ".0" * row.cells["cluster"].strip().endswith(".0")
            if changed := set_delimited_cell(lines[row.line - 1], layout, column, label):
                lines[row.line - 1] = changed
            else:
                editing.decline([edit], "the label holds a tab or a line break")
    return "".join(lines)


READER = Reader(
    name="DWUG uses", recognises=recognises, read=read, correct=correct, keys=cluster_files
)
