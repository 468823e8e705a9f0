"""Reads a file with one line for each precomputed vector, and no header.

This is the Embedding Projector's format for metadata with a single column. Each line is a label or
a sentence. Only the number of vectors shows that the first line is no header, so `CorpusFiles`
picks this reader itself, and `recognises` always says no.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from wordstrata.core.records import Instance
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.text import TextFile, preview
from wordstrata.sources.readers.reader import Edit, Editing, Reader
from wordstrata.sources.readers.reading import Found, Match, Reading

_HEADERS = ("text", "id", "word", "label", "labels", "sense", "name", "class")


def _cells(file: TextFile) -> list[str]:
    """Return the file's stripped lines, without empty lines at the end."""
    cells = [line.strip() for line in file.lines()]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def count_vectors(path: Path) -> int | None:
    """Return the number of vectors in a NumPy file.

    The result is None if the file is unreadable or has several arrays, such as vectors and ids.
    """
    try:
        loaded = np.load(path, mmap_mode="r")
        if isinstance(loaded, np.ndarray):
            return len(loaded)
        with loaded:
            return len(loaded[loaded.files[0]]) if len(loaded.files) == 1 else None
    except Exception:  # Whatever is wrong with it is reported when it is opened as a model.
        return None


def has_line_for_each(vectors: int, source: SourceFile, reading: Reading) -> bool:
    """Whether a file has a single column with exactly `vectors` lines, none of them a header."""
    if not source.base_name.endswith((".tsv", ".txt")) or "\t" in preview(source):
        return False
    cells = _cells(reading.quiet().text(source))
    # A file with a header and one row too few has the right length too, but must still be an error.
    return len(cells) == vectors and (cells[0].lower() not in _HEADERS or cells[0] in cells[1:])


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield a use for each line. The line is its sentence if most are long, or else its label."""
    cells = _cells(reading.text(source))
    are_texts = sum(len(cell.split()) > 2 for cell in set(cells)) > len(cells) / 2
    what = "a text" if are_texts else "a label"
    message = (
        f"The file has one line for each vector, and so no header. Each line is read as {what}"
    )
    reading.notices.add(message, source.place())
    for row, cell in enumerate(cells):
        reading.rows += 1
        text = cell if are_texts and cell else f"Row {row + 1}"
        hits = reading.occurrences(text, None)[:1] if are_texts else []
        if not reading.words:
            matches = reading.matches(source.base_name.partition(".")[0])
        elif len(reading.words) == 1:
            matches = [Match(reading.words[0].name, reading.words[0].name)]
        else:
            matches = [match for match, _ in hits] if are_texts else reading.matches(cell)
        span = hits[0][1] if hits else (0, len(text))
        tags = {"label": cell} if cell and not are_texts else {}
        for match in matches:
            yield match, Instance("", text, *span, tags, source.place(row + 1), row)


def correct(file: TextFile, edits: Sequence[Edit], _: Reading, editing: Editing) -> str:
    """Return the file's text with corrected labels on their lines."""
    lines = list(file.lines())
    for edit in edits:
        if edit.tag != "label" or "label" not in edit.instance.tags:
            editing.decline([edit], f"its file has no column {edit.tag!r}")
        elif set(edit.label) & set("\t\r\n"):
            editing.decline([edit], "the label holds a tab or a line break")
        else:
            at = edit.instance.row
            lines[at] = lines[at].replace(lines[at].strip(), edit.label, 1)
    return "".join(lines)


READER = Reader(name="a column", recognises=lambda *_: False, read=read, correct=correct)
