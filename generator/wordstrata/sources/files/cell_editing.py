"""Changes one label in the text of a CSV row or a JSON record, and leaves all else as it is.

A corrected copy of a corpus should differ from the original only in its labels. Parsing a file and
saving it again would change its quoting and spacing, so these functions edit the text itself.
"""

import json
import re

from wordstrata.core.records import split_labels
from wordstrata.sources.files.delimited import DelimitedLayout, column_name
from wordstrata.sources.files.values import STRING, KeyPath, is_scalar, parsed, without_types

_TOKEN = re.compile(rf"""{STRING}|[\[\](){{}}]|[^\s\[\](){{}},:'"]+""")
_BARE = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?|true|false")


class Unwritable(Exception):
    """Raised when a file's format cannot hold a corrected label. The message gives the reason."""


def record_end(lines: list[str], start: int, layout: DelimitedLayout) -> int:
    """Return the index of the line after the CSV row that starts at `lines[start]`.

    A row takes several lines if a quoted cell holds a line break.
    """
    reader = layout.reader(lines[at] for at in range(start, len(lines)))
    next(reader)
    return start + int(reader.line_num)


def set_delimited_cell(record: str, layout: DelimitedLayout, column: int, value: str) -> str | None:
    """Return the text of a CSV or TSV row with the cell at index `column` set to `value`.

    The result is None if the value needs quotation marks and the file does not use them.
    """
    plain = f"[^{layout.delimiter}\r\n]*"
    padding = " *" if layout.padded else ""
    cell = re.compile(f'{padding}("(?:[^"]++|"")*"|{plain})' if layout.quoted else f"({plain})")
    start = end = position = missing = 0
    searched = layout.doubled(record)
    for number in range(column + 1):
        match = cell.match(searched, position)
        assert match is not None
        start, end = match.span(1)
        if number < column and not record.startswith(layout.delimiter, end):
            start, missing = end, column - number
            break
        position = end + 1
    splits = re.search(f"[{layout.delimiter}\r\n]", value)
    if splits and not layout.quoted:
        return None
    needs_quotes = splits or '"' in value or (value == "NA" and '"' in record)
    if layout.quoted and (needs_quotes or record.startswith('"', start, end)):
        value = '"' + value.replace('"', '\\"' if layout.escaped else '""') + '"'
    return record[:start] + layout.delimiter * missing + value + record[end:]


def relabelled_text(old: str, path: KeyPath, label: str) -> str:
    """Return a cell's text with a new label in it, written in the style of the `old` text.

    With an empty `path`, the label replaces the whole value. Otherwise `path` leads to one item of
    a printed list or object, or to one of several tags that are separated by spaces.
    """
    if path and isinstance(path[0], int) and is_scalar(parsed(old)):
        start, end = [tag.span() for tag in re.finditer(r"\S+", old)][path[0]]
        return old[:start] + label + old[end:]
    if path or isinstance(parsed(old), list):
        if parsed(old) == [] and old.strip()[0].isalpha():
            old = "{}" if old.strip() == "set()" else "c()"
        call = "".join(re.findall(r"^\s*(?:c|list)(?=\()", old))
        return call + set_label(without_types(old[len(call) :]), path, label)
    return f"{label}.0" if re.fullmatch(r"-?\d+\.0", old) and label.isdecimal() else label


def set_label(text: str, path: KeyPath, label: str, numbered: bool = False) -> str:
    """Return JSON text, or a printed Python value, with the label at `path` replaced or added.

    A list stays a list, and a number stays a number if the label is one. With `numbered`, the label
    is always written as a number.
    """
    is_ascii = text.isascii() and ("\\u" in text or text.lstrip().startswith('{"'))
    start, end = len(text) - len(text.lstrip()), len(text.rstrip())
    while path and text[start] not in "'\"":
        members = _members(text, start)
        if text[start] != "{":
            start, end = members[int(path[0])]
        elif member := _member_named(text, members, str(path[0])):
            start, end = member
        else:
            value = label if numbered else json.dumps(label, ensure_ascii=is_ascii)
            added = f"{', ' * bool(members)}{json.dumps(path[0])}: {value}"
            at = members[-1][1] if members else start + 1
            return text[:at] + added + text[at:]
        path = path[1:]
    old = text[start:end]
    if old[0] in "'\"":
        new = _quoted(relabelled_text(_unquoted(old), path, label), old[0], is_ascii)
    elif old[-1] in "])}":
        new = _relabelled_list(old, split_labels(label), is_ascii, numbered)
    else:
        new = _written_like(old, label, is_ascii, numbered)
    return text[:start] + new + text[end:]


def _members(text: str, start: int) -> list[tuple[int, int]]:
    """Return the spans of the items, or of the keys and values, in the brackets at `start`."""
    members, depth, opened = [], 0, 0
    for token in _TOKEN.finditer(text, start):
        if token[0] in "[({":
            depth += 1
            opened = token.start() if depth == 2 else opened
        elif token[0] in "])}":
            if (depth := depth - 1) == 0:
                break
            if depth == 1:
                members.append((opened, token.end()))
        elif depth == 1:
            members.append(token.span())
    return members


def _member_named(text: str, members: list[tuple[int, int]], key: str) -> tuple[int, int] | None:
    """Return the span of a key's value among an object's `members`, or None if it is absent."""
    pairs = zip(members[::2], members[1::2], strict=True)
    by_key = {_unquoted(text[slice(*name)]): value for name, value in pairs}
    return by_key.get(key) or next(
        (by_key[written] for written in by_key if column_name(written) == key), None
    )


def _relabelled_list(old: str, labels: tuple[str, ...], is_ascii: bool, numbered: bool) -> str:
    """Return the printed list `old` with `labels` as its items, in the same style."""
    if not (items := _members(old, 0)):
        written = (_written_like("null", label, is_ascii, numbered) for label in labels)
        return old[:-1] + ", ".join(written) + old[-1]
    before, after = old[: items[0][0]], old[items[-1][1] :]
    indent = before[1:] if "\n" in before else " "
    between = old[items[0][1] : items[1][0]] if items[1:] else "," + indent
    written = (_written_like(old[slice(*items[0])], label, is_ascii, numbered) for label in labels)
    return before + between.join(written) + after


def _written_like(old: str, label: str, is_ascii: bool, numbered: bool) -> str:
    """Write a label as the value `old` is written: bare like a number, or in the same quotes."""
    if numbered or (_BARE.fullmatch(old) and _BARE.fullmatch(label)):
        return relabelled_text(old, (), label)
    return _quoted(label, old[0], is_ascii)


def _quoted(text: str, mark: str, is_ascii: bool) -> str:
    """Write text as a Python string if `mark` is a single quote, and otherwise as a JSON string."""
    return repr(text) if mark == "'" else json.dumps(text, ensure_ascii=is_ascii)


def _unquoted(token: str) -> str:
    """Return the text that a quoted JSON or Python string stands for."""
    return str(parsed(f"[{token}]")[0]) if token[0] in "'\"" else token
