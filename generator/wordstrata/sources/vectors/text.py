"""Reads word vectors from text files: word2vec, GloVe, fastText, CSV and the Embedding Projector.

In most of these, a line has a word and then its numbers. The Projector keeps the numbers in one TSV
file and the words in another. Lines are handled as bytes, because published files often have words
that are not valid UTF-8.
"""

import codecs
import csv
import re
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from wordstrata.core.records import Notices
from wordstrata.sources.files import finding
from wordstrata.sources.files.finding import SourceFile, beside
from wordstrata.sources.files.text import MAX_LINE_LENGTH, open_text, read_text
from wordstrata.sources.vectors.rows import COPY_AGAIN, VectorCollector, Vectors, WordVectors

Line = tuple[int, bytes]
"""A line's number, from 1, and its bytes."""

HEADER = re.compile(rb"[ \t]*(\d{1,12})[ \t]+(\d{1,9})\s*")
"""The first line of a word2vec or fastText file: the numbers of words and of dimensions."""

_NUMBERS_PER_BLOCK = 300_000
_LABEL_COLUMNS = ("word", "words", "label", "labels", "token", "term", "name")
_QUOTED = re.compile(r'"((?:[^"\t]|"")*)"')
# "web 2.0" may be a word, but "web -0.31" is a word with one number too many.
_STRAY_NUMBER = re.compile(rb"\s(-\d*\.?\d+|0\.\d+|\d*\.\d\d+|[\d.]+e[-+]?\d+)$")


def read_text_vectors(
    source: SourceFile, labels: SourceFile | None, notices: Notices
) -> WordVectors:
    """Read a text file of word vectors, or raise UserError if it is damaged or cut short.

    `labels` is the Projector's file of words, if the config names one.
    """
    lines = _table_rows(source, notices)
    first = list(islice(lines, 50))
    if not first:
        raise source.fault(None, "it is empty. Copy or download it again.")
    if labels or all(b"\t" in text and _is_number(text.split()[0]) for _, text in first):
        dimensions = len(first[0][1].split())
        return _read_projector(source, labels, dimensions, chain(first, lines), notices)
    header = HEADER.fullmatch(first[0][1])
    first = first[1:] if header else first
    dimensions = int(header[2]) if header else _usual_width(source, first)
    separator = b"\t" if first and b"\t" in first[0][1] else b" "
    rows = VectorCollector(source, dimensions, notices)
    for block in _blocks(chain(first, lines), dimensions):
        words, numbers = [], []
        for line, text in block:
            word, _, rest = text.partition(separator)
            if rest.count(separator) != dimensions - 1 or not word:
                word, rest = _split_with_care(source, line, text, dimensions)
            words.append(word)
            numbers.append((line, rest))
        rows.add(words, _parsed(source, numbers, dimensions), [line for line, _ in block])
    if header and rows.count != int(header[1]):
        remedy = COPY_AGAIN if rows.count < int(header[1]) else "Correct the header."
        counts = f"promises {int(header[1]):,} words, but it has {rows.count:,}"
        raise source.fault(None, f"its header {counts}. {remedy}")
    return rows.finish("word2vec or fastText text" if header else "GloVe text")


def _table_rows(source: SourceFile, notices: Notices) -> Iterator[Line]:
    """Yield the file's lines, with CSV converted to tabs and any row of column names skipped."""
    lines = _lines(source, notices)
    first = list(islice(lines, 50))
    lines, below = chain(first, lines), [text for _, text in first[1:]]
    for delimiter in ",;":
        ending = re.compile(rf"({delimiter} ?-?\d[\d.,eE+-]*){{2}}$".encode())
        if below and all(ending.search(text[-80:]) for text in below):
            lines = ((line, _tabbed(text, delimiter)) for line, text in lines)
            break
    if below:
        (line, text), second = next(lines), next(lines)
        if _names_columns(text, second[1]):
            notices.add("Skipped: a row that names the dimensions", source.place(line))
        else:
            yield line, text
        yield second
    yield from lines


def _tabbed(text: bytes, delimiter: str) -> bytes:
    """Convert a line of CSV to one with tabs, and with points for decimal commas."""
    cells = next(csv.reader([text.decode("latin-1")], delimiter=delimiter))
    numbers = (cell.replace(",", ".") for cell in cells[1:])
    return "\t".join([*cells[:1], *numbers]).encode("latin-1")


def _names_columns(first: bytes, second: bytes) -> bool:
    """Whether the `first` line is a row of column names, or of column numbers 0, 1, 2 and so on."""
    names = first.split(b"\t")[1:]
    if len(names) < 2 or second.count(b"\t") - len(names) not in (0, 1):
        return False
    counted = [str(at).encode() for at in range(len(names) + 1)]
    is_counted = names in (counted[:-1], counted[1:]) and b"." in second.rpartition(b"\t")[2]
    return is_counted or not any(map(_is_number, names))


def _lines(source: SourceFile, notices: Notices) -> Iterator[Line]:
    """Yield the lines that are not blank, and check at the end that the file is not cut short."""
    number, last = 0, deque([b"\n"], maxlen=50)
    for number, text in enumerate(_raw_lines(source), 1):
        last.append(text)
        if stripped := (text.removeprefix(codecs.BOM_UTF8) if number == 1 else text).rstrip():
            yield number, stripped
    if not last[-1][-1:].isspace():
        if _ends_within_a_number(list(last)):
            remedy = f"{COPY_AGAIN} If it is whole, add a line end."
            raise source.fault(number, f"the file ends in the middle of a number. {remedy}")
        message = "A vector file has no final line end, so its last number may be cut short"
        notices.add(message, source.place(number))


def _ends_within_a_number(last: Sequence[bytes]) -> bool:
    """Whether a file with no final line end was clearly cut in the middle of its last number.

    `last` has the file's last lines. The sign is a final number with fewer decimals than all
    others, or without the space that ends every other line.
    """
    whole = [line for line in last[:-1] if line.strip() and not HEADER.fullmatch(line)]
    # word2vec and fastText put a space after every number.
    if whole and all(line.rstrip(b"\r\n").endswith(b" ") for line in whole):
        return True
    numbers = [
        field for line in (*whole, last[-1]) for field in re.split(rb"[\s,;]+", line.strip())[1:]
    ]
    *others, final = [len(field.partition(b".")[2]) for field in numbers] or [0]
    # Where numbers vary in length, it takes more of them to show that the last is too short.
    enough = 8 if len(set(others)) == 1 else 200
    return len(others) >= enough and final < min(others)


def _raw_lines(source: SourceFile) -> Iterator[bytes]:
    """Yield the file's lines as bytes, converting UTF-16 to UTF-8."""
    head = source.head()
    is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in head[:2]
    if is_wide or (b"\r" in head and b"\n" not in head):
        yield from (line.encode() for line in open_text(source, None, None).lines())
        return
    with source.open() as stream:
        size = 0
        while line := stream.readline(MAX_LINE_LENGTH):
            size += len(line)
            if size > finding.MAX_UNPACKED_BYTES:
                raise finding.too_large(source)
            yield line


def _blocks(lines: Iterator[Line], dimensions: int) -> Iterator[list[Line]]:
    """Group the lines into lists that are small enough to parse at once."""
    while block := list(islice(lines, max(1, _NUMBERS_PER_BLOCK // dimensions))):
        yield block


def _is_number(field: bytes) -> bool:
    try:
        float(field)
    except ValueError:
        return False
    return b"_" not in field


def _usual_width(source: SourceFile, lines: Sequence[Line]) -> int:
    """Return the number of dimensions: how many numbers most of the lines end with.

    A single line could mislead, since a word such as "web 2.0" ends in a number itself.
    """
    widths = Counter[int]()
    for _, text in lines:
        fields = text.split()[:0:-1]
        widths[next((n for n, f in enumerate(fields) if not _is_number(f)), len(fields))] += 1
    if (width := widths.most_common(1)[0][0]) < 2:
        raise source.fault(
            lines[0][0],
            "this is not a word followed by numbers. Separate them with spaces or tabs, and write "
            "decimals with a point.",
        )
    return width


def _split_with_care(
    source: SourceFile, line: int, text: bytes, dimensions: int
) -> tuple[bytes, bytes]:
    """Split a line into its word and its numbers, allowing for extra spaces in either."""
    fields = text.rsplit(None, dimensions)
    if len(fields) == dimensions and text[:1].isspace() and _is_number(fields[0]):
        return b"", text
    if len(fields) <= dimensions:
        raise source.fault(
            line,
            f"the line has {len(fields) - 1} of {dimensions} numbers. If it is the last, the file "
            "is cut short: copy or download it again. Otherwise repair or remove the line.",
        )
    if _STRAY_NUMBER.search(fields[0]):
        raise source.fault(
            line, f"the line has more than {dimensions} numbers. Repair or remove it."
        )
    return fields[0].strip(), b" ".join(fields[1:])


def _parsed(source: SourceFile, lines: Sequence[Line], dimensions: int) -> Vectors:
    """Parse lines of numbers into an array of shape (lines, dimensions), or raise UserError."""
    try:
        texts = [text for _, text in lines]
        block = np.loadtxt(texts, np.float32, comments=None, ndmin=2, encoding="latin-1")
        if block.shape == (len(lines), dimensions):
            return block
    except ValueError:
        pass
    for line, text in lines:
        fields = text.split()
        if wrong := next((field for field in fields if not _is_number(field)), None):
            shown = wrong[:30].decode(errors="replace")
            raise source.fault(
                line, f"{shown!r} is not a number. Repair the line, or copy a cut file again."
            )
        if len(fields) != dimensions:
            raise source.fault(
                line,
                f"the line has {len(fields)} numbers, not {dimensions}. Repair it, or copy the "
                "file again if it is cut short.",
            )
    raise source.fault(lines[0][0], "the numbers from here on cannot be read. Repair the file.")


def _read_projector(
    source: SourceFile,
    labels: SourceFile | None,
    dimensions: int,
    lines: Iterator[Line],
    notices: Notices,
) -> WordVectors:
    """Read the Embedding Projector's format: `lines` of bare numbers, and words from `labels`."""
    labels = labels or _labels_beside(source)
    words = _read_labels(labels, notices)
    rows = VectorCollector(source, dimensions, notices)
    # Whether a lone column has a heading shows only in the number of vectors.
    if words and words[0].lower() in _LABEL_COLUMNS:
        words = words[len(words) == sum(1 for _ in _table_rows(source, Notices())) + 1 :]
    total = 0
    for block in _blocks(lines, dimensions):
        numbers = _parsed(source, block, dimensions)
        total += len(block)
        if total <= len(words):
            rows.add(words[rows.count : total], numbers, [line for line, _ in block])
    if total < len(words) and not any(words[total:]):
        words = words[:total]
    if total != len(words):
        raise source.fault(
            None,
            f"it has {total:,} vectors, but {labels.name} has {len(words):,} words. One of them is "
            "cut short, or from another export. Export both again.",
        )
    return rows.finish("Projector TSV")


def _labels_beside(source: SourceFile) -> SourceFile:
    """Return the Projector's file of words beside its file of numbers, or raise UserError."""
    vector_words = re.compile(r"tensors?|vectors?|vecs|embeddings?")
    renamed = [vector_words.sub(word, source.base_name) for word in ("metadata", "meta")]
    for name in (*renamed, "metadata.tsv", "meta.tsv", "labels.tsv"):
        if name != source.base_name and (labels := beside(source, name)):
            return labels
    raise source.fault(
        None, "it has numbers but no words. Name the file of its words in spaces.labels."
    )


def _read_labels(labels: SourceFile, notices: Notices) -> list[str]:
    """Return the words in the Projector's metadata file, which has one or several columns."""
    lines = read_text(labels, notices).removesuffix("\n").split("\n")
    # R quotes every word. Elsewhere, a quotation mark is part of one.
    if all(line.startswith('"') and line.count('"') > 1 for line in lines):
        lines = [_QUOTED.sub(lambda quoted: quoted[1].replace('""', '"'), line) for line in lines]
    if "\t" not in lines[0]:
        return [line.strip(" ") for line in lines]
    names = [name.strip().lower() for name in lines[0].split("\t")]
    column = next((names.index(name) for name in _LABEL_COLUMNS if name in names), 0)
    return [(line.split("\t") + [""] * column)[column].strip(" ") for line in lines[1:]]
