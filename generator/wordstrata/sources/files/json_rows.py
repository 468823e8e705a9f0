"""Splits a JSON file into its records, which become the rows of a table.

The file may be JSON Lines, one list of objects, or an object with such a list inside it. It is read
piece by piece, so that a large file is never held in memory. Each record keeps its position, so
that a corrected label can be written back.
"""

import json
import re
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sources.files.delimited import column_name
from wordstrata.sources.files.limits import DEEP_NESTING, MAX_RECORD_LENGTH
from wordstrata.sources.files.text import TextFile, preview
from wordstrata.sources.files.values import load_json

SPLIT_NAMES = ("train", "validation", "valid", "val", "dev", "test", "eval")

_COMMENTS = r"\s*+(?:(?:#|//)[^\r\n]*+\s*+)*+"
_ROW_LISTS = ("data", "rows", "records", "examples", "items", "instances", "tasks", "sentences")
_SPACE = re.compile(_COMMENTS)
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str)


class JsonRecord(NamedTuple):
    """The unparsed text of one record, which starts `offset` characters into its file."""

    line: int
    offset: int
    text: str
    split: str = ""
    """"train", "test" or the like, if the record is in a list of that name."""


def is_json_lines(head: str) -> bool:
    """Whether a file's text starts with a JSON object, as JSON Lines does."""
    return bool(re.match(_COMMENTS + r'\{\s*"', head))


def is_json_list(head: str) -> bool:
    """Whether a file's text starts with a JSON list of objects."""
    return bool(re.match(_COMMENTS + r'\[\s*\{\s*"', head))


def json_records(
    file: TextFile, columns: Collection[str], notices: Notices
) -> Iterator[JsonRecord]:
    """Yield each record of a JSON file.

    `columns` are the keys that a record is expected to have. A top-level object with one of them is
    itself a record, and not a wrapper around a list of records.
    """
    head, scanner = preview(file.source), _Scanner(file)
    if is_json_list(head):
        while scanner.peek():
            yield from scanner.items()
    elif wanted := _row_lists(file, {*columns, "text", "tokens", "fields"}, notices):
        for key in scanner.keys():  # noqa: SIM118
            for record in scanner.items() if scanner.peek() == "[" else [scanner.value()]:
                if key in wanted:
                    yield record._replace(split=key if key in SPLIT_NAMES else "")
    elif re.match(_COMMENTS + r'\{([^\r\n]*[,\[{])?[ \t]*[\r\n]+([ \t]+\S|")', head):
        while scanner.peek():
            yield scanner.value()
    else:
        offset = 0
        for number, line in enumerate(file.lines(), 1):
            if line.lstrip().startswith(("#", "//")):
                notices.add("Skipped: a comment line", file.place(number))
            else:
                yield JsonRecord(number, offset, line)
            offset += len(line)


def _row_lists(file: TextFile, columns: Collection[str], notices: Notices) -> list[str]:
    """Return the keys of the lists that hold the records, or [] if no object wraps the records."""
    scanner, lists = _Scanner(file), []
    try:
        for key in scanner.keys():  # noqa: SIM118
            if column_name(key) in columns or (key == "data" and scanner.peek() != "["):
                return []
            if key == "task" and scanner.peek() == "{" and "result" in lists:
                return []  # One of Label Studio's stored annotations.
            if scanner.peek() != "[":
                scanner.value()
                continue
            for number, record in enumerate(scanner.items()):
                if number == 0 and record.text.startswith("{"):
                    lists.append(key)
    except UserError:
        if lists:
            raise
    if not lists or scanner.peek():
        return []
    wanted = [key for key in lists if key in SPLIT_NAMES]
    wanted = wanted or [key for key in lists if key in _ROW_LISTS] or lists
    if wanted[1:] and wanted[0] not in SPLIT_NAMES:
        names = " or ".join(map(repr, wanted[:5]))
        raise file.fault(
            None, f"its rows may be the list {names}. Save the right list as a file of its own."
        )
    for key in lists:
        if key not in wanted:
            notices.add(f"Ignored: the list {key!r}, as the rows are {wanted[0]!r}", file.place())
    return wanted


class _Scanner:
    """Reads a JSON file one value at a time, so that a long list is never held whole."""

    def __init__(self, file: TextFile) -> None:
        self._file, self._blocks = file, file.blocks()
        self._buffer, self._at, self._dropped, self._line = "", 0, 0, 1

    def _read_more(self) -> bool:
        """Drop what is consumed from the buffer and read more. Return False at the file's end."""
        rest, added = self._buffer[self._at :], ""
        if len(rest) > MAX_RECORD_LENGTH:
            limit = f"the limit of {MAX_RECORD_LENGTH:,} characters"
            raise self._file.fault(self._line, f"a record is longer than {limit}, or is damaged.")
        for block in self._blocks:
            if len(added := added + block) > len(rest):
                break
        self._buffer, self._dropped, self._at = rest + added, self._dropped + self._at, 0
        return bool(added)

    def _advance(self, end: int) -> None:
        """Consume the buffer up to `end`, and count its lines."""
        self._line += self._buffer.count("\n", self._at, end)
        self._at = end

    def _damaged(self, lines_on: int = 0) -> UserError:
        detail = "the JSON is damaged or cut short here. Repair it."
        return self._file.fault(self._line + lines_on, detail)

    def peek(self) -> str:
        """Return the next character that is not space or comment, or "" at the end."""
        while True:
            space = _SPACE.match(self._buffer, self._at)
            assert space is not None
            length = space.end() - self._at
            if space.end() + 1 < len(self._buffer) or not self._read_more():
                self._advance(self._at + length)
                return self._buffer[self._at : self._at + 1]

    def _take(self, allowed: str) -> str:
        """Consume and return the next character, which must be one of `allowed`."""
        if not (character := self.peek()) or character not in allowed:
            raise self._damaged()
        self._at += 1
        return character

    def value(self) -> JsonRecord:
        """Consume the next JSON value, and return its text and position."""
        self.peek()
        while True:
            try:
                length = _DECODER.raw_decode(self._buffer, self._at)[1] - self._at
            except RecursionError:
                raise self._file.fault(self._line, DEEP_NESTING) from None
            except json.JSONDecodeError as error:
                lines_on = self._buffer.count("\n", self._at, error.pos)
                at_end = len(self._buffer) - error.pos < 20 or error.msg.startswith("Unterminated")
                if not (at_end and self._read_more()):
                    raise self._damaged(lines_on) from None
                continue
            # A number at the end of the buffer may go on.
            if self._at + length + 2 < len(self._buffer) or not self._read_more():
                text = self._buffer[self._at : self._at + length]
                record = JsonRecord(self._line, self._dropped + self._at, text)
                self._advance(self._at + length)
                return record

    def _members(self, brackets: str) -> Iterator[None]:
        """Step through a list or an object, and pause wherever the caller must read a member."""
        self._take(brackets[0])
        more = self.peek() != brackets[1] or not self._take(brackets[1])
        while more:
            yield
            more = self._take("," + brackets[1]) == ","

    def items(self) -> Iterator[JsonRecord]:
        """Consume a list, and yield each of its items."""
        return (self.value() for _ in self._members("[]"))

    def keys(self) -> Iterator[str]:
        """Consume an object, and yield each key. The caller must read the key's value."""
        for _ in self._members("{}"):
            if self.peek() != '"':
                raise self._damaged()
            key = json.loads(self.value().text)
            self._take(":")
            yield key


def parse_record(text: str) -> tuple[dict[str, Any], bool]:
    """Parse one record into a dict with normalised column names, or raise ValueError.

    The second result says whether a lone surrogate (half of an emoji) was replaced by U+FFFD.
    """
    halves = 0
    if re.search(r"\\u[dD][89a-fA-F]", text):
        escapes = r"\\\\|\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w|(\\u[dD][89a-fA-F]\w\w)"
        mended = re.sub(escapes, lambda escape: r"\ufffd" if escape[1] else escape[0], text)
        text, halves = mended, mended != text
    record = load_json(text, object_pairs_hook=_without_repeats)
    if not isinstance(record, dict):
        raise ValueError("each record must be a JSON object")
    return _without_repeats([(column_name(key), value) for key, value in record.items()]), bool(
        halves
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return the pairs as a dict, or raise ValueError if a key occurs twice."""
    if len(record := dict(pairs)) < len(pairs):
        raise ValueError("a key occurs twice")
    return record
