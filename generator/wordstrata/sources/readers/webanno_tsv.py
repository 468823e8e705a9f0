"""Parses a WebAnno TSV 3 file into sentences with labelled spans.

The header declares annotation *layers*, such as named entities, and each of a layer's *features*
has a column. Each sentence has a `#Text=` line and then a row for each token. Only layers of spans
are read, and not relations or chains.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate, groupby

from wordstrata.sources.files.text import TextFile
from wordstrata.sources.readers.labelled_spans import Mark
from wordstrata.sources.readers.reading import Reading
from wordstrata.sources.spans import Span

_ROW = re.compile(r"\d+-\d+(\.\d+)?\t(\d{1,12})-(\d{1,12})\t")
_VALUE = re.compile(r"((?:\\.|[^\\|\[]|\[(?!\d+\]))+)(?:\[(\d+)\])?")
_RESERVED = re.compile(r"[\\\[\]|_;*]|->")
_ESCAPES = {"t": "\t", "n": "\n", "r": "\r", "f": "\f", "b": "\b"}
# Up to version 3.1, a text was escaped as in Java, with a number for each UTF-16 unit.
_ESCAPE = re.compile(r"\\([^a-zA-Z0-9]|[tnrfb])|(?:\\u[0-9a-fA-F]{4})+")


@dataclass(frozen=True)
class _Feature:
    """One column of labels: its index in a row, its layer, and the tag that it becomes."""

    column: int
    layer: str
    tag: str
    is_bare: bool
    """Whether the layer has no features, so that its name is the label."""


@dataclass
class AnnotatedSentence:
    """One sentence, with the line number of its first token and its labelled spans."""

    line: int
    text: str
    marks: list[Mark] = field(default_factory=list)
    """Its labels. `Mark.where` lists the (line, start, end) of each place where one is written."""


def escaped(label: str) -> str:
    """Return a label with backslashes before the characters that the format reserves."""
    return _RESERVED.sub(r"\\\g<0>", label)


def _unescaped(written: str) -> str:
    """Undo the format's backslash escapes."""

    def letters(found: re.Match[str]) -> str:
        if found[1]:
            return _ESCAPES.get(found[1], found[1])
        return bytes.fromhex(found[0].replace("\\u", "")).decode("utf-16-be", "replace")

    return _ESCAPE.sub(letters, written)


def _features(file: TextFile) -> tuple[list[_Feature], int]:
    """Return the features of the file's span layers, and the number of columns in a token's row."""
    found, column = [], 3
    for line in file.lines():
        if line.startswith("#Text="):
            break
        if header := re.match(r"#T_(SP|CH|RL)=(.*)", line.strip()):
            layer, *names = header[2].rstrip("|").split("|")
            for before, name in zip(["", *names], names or [""], strict=False):
                # A link to another span takes two columns: its role, and its target.
                if header[1] == "SP" and not any(
                    cell.startswith("ROLE_") for cell in (before, name)
                ):
                    found.append((column, layer.rpartition(".")[2], name))
                column += 1
    names = ["lemma" if feature[1:] == ("Lemma", "value") else feature[2] for feature in found]
    return [
        _Feature(
            at,
            layer,
            f"{layer}.{name}" if name and names.count(name) > 1 else name or "label",
            not name,
        )
        for (at, layer, _), name in zip(found, names, strict=True)
    ], column


def sentences(file: TextFile, reading: Reading) -> Iterator[AnnotatedSentence]:
    """Yield the sentences of a file with their labels, and reject those with a faulty row."""
    features, width = _features(file)
    numbered = ((n, line.rstrip("\r\n")) for n, line in enumerate(file.lines(), 1))
    for _, group in groupby(numbered, key=lambda entry: bool(entry[1].strip())):
        block = list(group)
        texts = [_unescaped(line[6:]) for _, line in block if line.startswith("#Text=")]
        rows = [(n, line) for n, line in block if line.strip() and not line.startswith("#")]
        if not rows:
            continue
        sentence = AnnotatedSentence(rows[0][0], "\n".join(texts))
        spans = _spans(sentence.text, [line for _, line in rows], width)
        if len(spans) < len(rows):
            number, line = rows[len(spans)]
            cause = f"it is not a token's number, offsets and {width - 2} more cells, between tabs"
            if _is_token(line, width):
                cause = "its offsets do not select its token in the #Text above"
            detail = f"{cause}. Export the file again."
            reading.reject(file.source, number, "a faulty sentence", detail)
            continue
        for feature in features:
            sentence.marks += _marks(feature, rows, spans)
        yield sentence


def _is_token(line: str, width: int) -> bool:
    """Whether a line is a token's row with `width` columns."""
    cells = line.split("\t")
    return bool(_ROW.match(line)) and len(cells) >= width and not "".join(cells[width:]).strip()


def _spans(text: str, rows: list[str], width: int) -> list[Span]:
    """Return each row's span in the sentence's text, stopping before the first faulty row."""
    # Offsets count UTF-16 units from the document's start. Scripts may count characters instead.
    units = list(accumulate((1 + (letter > "\uffff") for letter in text), initial=0))
    best: list[Span] = []
    for starts in (units, range(len(text) + 1)):
        spans: list[Span] = []
        origin = None
        for line in rows:
            row, cells = _ROW.match(line), line.split("\t")
            if row is None or not _is_token(line, width):
                break
            if origin is None:
                origin = int(row[2]) - (len(text) - len(text.lstrip()))
            start, end = (bisect_left(starts, int(offset) - origin) for offset in row.groups()[1:])
            if text[start:end] not in (cells[2], _unescaped(cells[2])) and start != end:
                break
            if start == end and row[2] != row[3]:
                break
            spans.append((start, end))
        best = max(best, spans, key=len)
        if len(best) == len(rows):
            break
    return best


def _marks(feature: _Feature, rows: list[tuple[int, str]], spans: list[Span]) -> Iterator[Mark]:
    """Yield one feature's labelled spans in a sentence.

    A span of several tokens is written on each of them with the same number, as in LOC[3].
    """
    parts: dict[tuple[object, str], list[tuple[Span, tuple[int, int, int]]]] = {}
    for (number, line), span in zip(rows, spans, strict=True):
        cells = line.split("\t")
        column = sum(len(cell) + 1 for cell in cells[: feature.column])
        for value in _VALUE.finditer(cells[feature.column]):
            if value[1] != "_" and (value[1] != "*" or feature.is_bare):
                place = (number, column + value.start(1), column + value.end(1))
                parts.setdefault((value[2] or span[:1], value[1]), []).append((span, place))
    for (_, written), found in parts.items():
        covered = [span for span, _ in found]
        # A token also shows the annotation of a part of it, which has a row of its own.
        inner = [a for a in covered if not any(_holds(a, b) for b in covered)]
        label = feature.layer if feature.is_bare else _unescaped(written)
        places = [] if feature.is_bare else [place for _, place in found]
        yield Mark((min(inner)[0], max(inner)[1]), feature.tag, label, where=places)


def _holds(outer: Span, inner: Span) -> bool:
    """Whether `inner` is a smaller span inside `outer`."""
    return outer != inner and outer[0] <= inner[0] and inner[1] <= outer[1]
