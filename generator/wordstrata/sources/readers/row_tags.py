"""Turns the cells of a corpus table's row into tags, which are the labels of a use by column.

Every column other than the text and the word's position becomes a tag. But data sets also have
columns of offsets, vectors or tokens. Such values are recognised and left out with a notice.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import PurePosixPath
from typing import Any

from wordstrata.core.records import LABEL_SEPARATOR, Place
from wordstrata.sources.files import limits
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.json_rows import SPLIT_NAMES
from wordstrata.sources.files.rows import Row
from wordstrata.sources.files.values import cell_text, is_scalar, parsed, whole
from wordstrata.sources.readers import bio
from wordstrata.sources.readers.reading import Reading
from wordstrata.sources.readers.targets import RowFault
from wordstrata.sources.spans import fold

_MARKUP = re.compile(r"</[A-Za-z][\w:-]{0,30}>|<[A-Za-z][\w:-]{0,30}( [\w-]+=[^<>]{1,300}| ?/)>")
_LONGEST_MARKED_LABEL = 200

MACHINE_COLUMN = re.compile(
    r"offset|spans?$|position|ind(ex|ices)|(input|type|word)_ids|_mask|vector|embedding|logits"
)
"""Matches the names of columns that hold numbers for a program, such as `input_ids`."""
TARGET_COLUMN = re.compile(
    r"((target|char(acter)?|span|position|offset|label)s?[ _]?)+|entities|annotations?"
)
"""Matches the names of columns that locate the studied word itself, as `span` does and `cue_span`
does not."""
_SPLIT = re.compile(rf"(?:^|[-_./])({'|'.join(SPLIT_NAMES)})(?=[-_./]|$)")
_SHARD = re.compile(r"(\w+)-\d{5}-of-\d{5}")


class RowTags:
    """Makes tags from the rows of one file, and adds the tag `split` if the file's name gives one.

    `rows` reads the file again, which is needed only to decide whether a label 1.0 means 1.
    """

    def __init__(
        self, source: SourceFile, reading: Reading, rows: Callable[[], Iterable[Row]] | None = None
    ) -> None:
        self._reading, self._rows = reading, rows
        self._fractional: set[str] | None = None
        split = _split_of(source.name)
        splits = reading.once("splits", lambda: {_split_of(file.name) for file, _ in reading.files})
        is_one_of_several = len(splits - {""}) > 1 or _SHARD.match(source.base_name)
        self._shared = {"split": split} if split and is_one_of_several else {}

    def of(self, values: Mapping[str, Any], text: str, place: Place) -> dict[str, str]:
        """Return the tags for a row's `values`, or raise RowFault if one exceeds a size limit.

        `text` is the row's sentence, by which columns that repeat it or point into it are known.
        """
        tags = {}
        for name, written in values.items():
            value = parsed(written)
            if kind := _structure(name, value, text):
                message = f"Ignored: the column {name!r} where it holds {kind}, not labels"
                self._reading.notices.add(message, place)
            elif label := cell_text(value).strip():
                _check_size(name, label)
                if kind := _unsplit_list(name, label, values):
                    message = f"In the column {name!r}, {kind} is read as one label"
                    self._reading.notices.add(message, place, remedy="Write several as a;b")
                if _has_markup(label):
                    message = f"In the column {name!r}, a label holds markup, which is kept as text"
                    self._reading.notices.add(message, place)
                tags[name] = self._without_point(name, label, place) if ".0" in label else label
        return tags | {name: label for name, label in self._shared.items() if name not in tags}

    def _without_point(self, name: str, label: str, place: Place) -> str:
        """Return "1" for "1.0", unless the column has other decimals.

        pandas writes whole numbers like this in a column that has an empty cell.
        """
        if self._rows is None or not re.fullmatch(r"-?\d+\.0", label):
            return label
        if self._fractional is None:
            self._fractional = {
                column
                for row in self._rows()
                for column, cell in row.cells.items()
                if "." in cell and not re.fullmatch(r"\s*-?\d+\.0\s*", cell)
            }
        if name in self._fractional:
            return label
        self._reading.notices.add(
            f"In the column {name!r}, a label such as 1.0 is read as 1", place
        )
        return label.removesuffix(".0")


def note_markup(
    text: str,
    place: Place,
    reading: Reading,
    remedy: str = "If it marks the target, set corpus.marker",
) -> None:
    """Add a notice if a sentence contains HTML or XML tags, which the model would read as text."""
    if _has_markup(text):
        reading.notices.add(
            "A text holds markup, which is kept as part of it", place, remedy=remedy
        )


def _has_markup(value: str) -> bool:
    return "<" in value and bool(_MARKUP.search(value))


def _is_marked_copy(value: str, text: str) -> bool:
    """Whether a cell repeats the sentence, or a phrase of it, with HTML or XML tags added."""
    plain = re.sub(r"<[^<>]*>", "", value).split()
    return len(plain) > 2 and value not in text and "".join(plain) in "".join(text.split())


def _split_of(name: str) -> str:
    """Return the split that a file's path names, such as "train", or ""."""
    shard = _SHARD.match(PurePosixPath(name).name)
    if shard and shard[1] != "data":
        return shard[1]
    if shard and (folder := PurePosixPath(name).parent.name):
        return folder
    return ["", *_SPLIT.findall(name.lower())][-1]


def _structure(name: str, value: Any, text: str) -> str | None:
    """Return a phrase for what a cell holds if that is not labels, such as "offsets", or None."""
    if isinstance(value, list) and all(map(is_scalar, value)):
        items = [cell_text(item) for item in value]
        if items and all(re.fullmatch(r"-?\d[\d.e+-]*", item) for item in items):
            is_measured = any(whole(item) is None for item in items) and len(items) > 8
            if is_measured or MACHINE_COLUMN.search(name):
                return "positions or vectors"
        if len(items) > 2 and len(items) > len(set(items)) + 1:
            return "a value for each token"
        if items[1:] and fold("".join("".join(items).split())) == fold("".join(text.split())):
            return "the text's tokens"
        return "offsets" if _are_offsets(items, text) else None
    if not is_scalar(value):
        return "lists or objects"
    if not isinstance(value, str):
        return "binary data" if isinstance(value, bytes) and b"\0" in value else None
    if _has_markup(value) and (len(value) > _LONGEST_MARKED_LABEL or _is_marked_copy(value, text)):
        return "markup"
    if " " in value and len(items := value.split()) > 2 and bio.are_span_tags(items):
        return "a value for each token"
    pair = MACHINE_COLUMN.search(name) and re.fullmatch(r"\s*\d+\s*[-:,; ]\s*\d+\s*", value)
    return "offsets" if pair else None


def _unsplit_list(name: str, label: str, row: Mapping[str, Any]) -> str | None:
    """Return a phrase for a label that may really be several, such as [a, b], or None."""
    if label[0] == "[" and label[-1] == "]" and "," in label:
        return "a list with no quotes"
    return "doccano's a#b" if name == "label" and "#" in label and "comments" in row else None


def _are_offsets(items: list[str], text: str) -> bool:
    """Whether a list is a start and an end in the text, perhaps followed by a label."""
    if len(items) not in (2, 3) or None in (ends := [whole(item) for item in items[:2]]):
        return False
    start, end = (number or 0 for number in ends)
    if len(items) == 3:
        return whole(items[2]) is None and start < end <= len(text)
    return start + 2 < end <= len(text) and bool(
        re.compile(rf"(?<!\w)\w.{{{end - start - 2}}}\w(?!\w)").match(text, start)
    )


def _check_size(name: str, label: str) -> None:
    """Raise RowFault if a cell is too long, or has too many labels, to be a tag."""
    if len(label) > limits.MAX_LABEL_LENGTH:
        over = f"is longer than the limit of {limits.MAX_LABEL_LENGTH:,} characters for a tag"
    elif label.count(LABEL_SEPARATOR) >= limits.MAX_LABELS_IN_CELL:
        over = f"has more than the limit of {limits.MAX_LABELS_IN_CELL:,} labels"
    else:
        return
    remedy = f'Shorten it, or leave it out with corpus.columns = {{"{name}" = ""}}.'
    raise RowFault("a tag that is over a limit", f"{name} {over}. {remedy}")
