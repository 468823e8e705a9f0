"""Reads the key files in `corpus.key`, which give labels to a corpus table's rows by id.

A key file is a table with a column `id`, or has lines with an id and then its senses.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from wordstrata.core.records import LABEL_SEPARATOR
from wordstrata.sources.files.delimited import DelimitedLayout, find_header
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rows import Row, TableFile, is_binary_table, is_json
from wordstrata.sources.files.text import preview
from wordstrata.sources.readers.reading import Reading


class KeyEntry(NamedTuple):
    """The labels that a key file gives to one id, and where they are, for writing corrections."""

    row: Row
    source: SourceFile
    table: TableFile | None
    """The key file as a table, or None if its lines are an id and senses separated by spaces."""


def read_keys(reading: Reading) -> dict[str, KeyEntry]:
    """Return the entries of all the config's key files, by id."""
    answers: dict[str, KeyEntry] = {}
    for source in reading.keys:
        table = _as_table(source, reading)
        for row in table or _spaced_rows(source, reading):
            if (name := row.cells["id"].strip()) in answers:
                detail = f"{name!r} already has an answer. Keep one line for it."
                reading.reject(source, row.line, "a second answer for an id", detail)
            elif name:
                answers[name] = KeyEntry(row, source, table)
    return answers


def _as_table(source: SourceFile, reading: Reading) -> TableFile | None:
    """Return a key file as a table, or None if it is separated by spaces."""
    head, encoding = preview(source), reading.settings.encoding
    if is_binary_table(head) or is_json(head) or find_header(head.splitlines(), ["id"]):
        return TableFile(source, ["id"], reading.notices, encoding)
    lines = [line for line in islice(reading.text(source).lines(), 50) if line.strip()]
    for delimiter in "\t,;":
        if lines and all(re.match(rf"[^\s{delimiter}]+{delimiter}[^\t]*$", line) for line in lines):
            layout = DelimitedLayout(0, delimiter, names=("id", "sense"))
            return TableFile(source, ["id"], reading.notices, encoding, layout=layout)
    return None


def _spaced_rows(source: SourceFile, reading: Reading) -> Iterator[Row]:
    """Yield the lines of a key file as rows with `id` and `sense`. "!!" starts a comment."""
    for number, line in enumerate(reading.text(source).lines(), 1):
        if fields := line.partition("!!")[0].split():
            yield Row(number, {"id": fields[0], "sense": LABEL_SEPARATOR.join(fields[1:])})
