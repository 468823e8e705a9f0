"""Reads and corrects tables in which each row has a list of tokens and parallel lists of tags.

This is the usual layout of token-labelling data sets on Hugging Face, with columns such as `tokens`
and `ner_tags`. The lists may also be written as text with spaces between the items.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from wordstrata.core.records import Instance
from wordstrata.sources.files.cell_editing import Unwritable
from wordstrata.sources.files.class_labels import dataset_files
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rewriting import CellChange
from wordstrata.sources.files.rows import Row, TableFile, is_binary_table, is_json
from wordstrata.sources.files.values import cell_text, is_scalar, leaves, parsed, whole
from wordstrata.sources.readers import bio
from wordstrata.sources.readers.reader import Edit, Reader
from wordstrata.sources.readers.reading import Found, Reading
from wordstrata.sources.readers.row_tags import MACHINE_COLUMN, RowTags
from wordstrata.sources.readers.table_columns import (
    first_rows,
    lacking_column,
    renamed_columns,
    with_our_names,
)
from wordstrata.sources.readers.targets import RowFault
from wordstrata.sources.readers.token_edits import column_with, lone_prefix_of
from wordstrata.sources.readers.tokens import Phrases, TokenRun, TokenSentence, sentence_instances
from wordstrata.sources.readers.writing_back import WritableUse, Writes, rewrite_uses
from wordstrata.sources.spans import Span

_TOKEN_COLUMNS = ("tokens", "words", "text", "sentence", "token", "word", "forms", "form")
_TEXT_COLUMNS = ("text", "sentence")


@dataclass
class _ListedSentence(TokenSentence):
    """The sentence of one row, which may also be given as ordinary text."""

    written: str = ""
    """The sentence from the row's text column, or "" if it has none."""

    def layout(self) -> tuple[str, list[Span]]:
        """Return the row's own text if the tokens fit it, or else joined tokens, with the spans."""
        spans, end = [], 0
        for form in (token["form"] for token in self.tokens):
            if (start := self.written.find(form, end)) < 0 or self.written[end:start].strip():
                return super().layout()
            spans.append((start, end := start + len(form)))
        return self.written, spans


def _list_in(row: Row, name: str) -> list[str] | None:
    """Return the items of a cell that holds a flat list, or None for any other cell."""
    value = parsed(row.values.get(name, row.cells.get(name)))
    is_flat = isinstance(value, list) and all(map(is_scalar, value))
    return [cell_text(item) for item in value] if is_flat else None


def _items_in(row: Row, name: str) -> list[str] | None:
    """Return the items of a cell's list, or else its space-separated words, or None if empty."""
    items = _list_in(row, name)
    return items if items is not None else row.cells.get(name, "").split() or None


def _spaced_columns(rows: list[Row], text: str) -> list[str]:
    """Return the column `text` and those with a space-separated BIO tag for each of its words.

    The result is empty if there are no such columns of tags.
    """
    sized = [(row, size) for row in rows if (size := len(row.cells.get(text, "").split()))]
    parallel = [
        name
        for name in (sized[0][0].cells if any(size > 1 for _, size in sized) else ())
        if 2 * sum(len(row.cells.get(name, "").split()) == size for row, size in sized) > len(sized)
        and bio.are_span_tags(tag for row in rows for tag in row.cells.get(name, "").split())
    ]
    return [text, *parallel] if parallel else []


def _list_columns(source: SourceFile, reading: Reading) -> list[str]:
    """Return the column of tokens and then its parallel columns, or [] if there are none."""
    rows, renamed = first_rows(source, reading), renamed_columns(reading)
    for name in (renamed.get("text", "text"), *_TOKEN_COLUMNS):
        sized = [(row, len(tokens)) for row in rows if (tokens := _list_in(row, name))]
        if any(size > 1 for _, size in sized):
            break
    else:
        spaced = (
            _spaced_columns(rows, column)
            for column in (renamed.get("text", "text"), *_TOKEN_COLUMNS)
        )
        return next(filter(None, spaced), [])
    tokens = [token for row, _ in sized for token in _list_in(row, name) or ()]
    if sum(" " in token.strip() for token in tokens) > len(tokens) / 2:
        return []  # They are whole texts.
    # A table whose rows locate their own target is for the ordinary table reader.
    if {"start", "token", "token_index"} & {*rows[0].cells, *renamed} - {name}:
        return []
    parallel = [
        other
        for other in sized[0][0].cells
        if other != name
        and 2 * sum(len(_list_in(row, other) or ()) == size for row, size in sized) >= len(sized)
    ]
    return [name, *parallel] if parallel else []


def recognises(head: str, source: SourceFile, reading: Reading) -> bool:
    """Whether a file is a table with a list of tokens and at least one parallel list."""
    if reading.whole_rows or reading.settings.fields or head.lstrip().startswith("<"):
        return False
    may_be = is_json(head) or is_binary_table(head) or "['" in head or '["' in head
    may_be = may_be or bool(re.search(r"\bO [BIOSU]\b", head))
    return may_be and bool(_list_columns(source, reading))


class _TokenTable:
    """Reads the uses in one such table, and locates their labels for corrections."""

    def __init__(self, source: SourceFile, reading: Reading) -> None:
        self._source, self._reading = source, reading
        self._forms, *lists = _list_columns(source, reading)
        self._renamed = {n: theirs for n, theirs in renamed_columns(reading).items() if n != "text"}
        names = {name for row in first_rows(source, reading) for name in row.cells}
        if unseen := set(renamed_columns(reading).values()) - names - {""}:
            raise lacking_column(source, min(unseen), names)
        # By tag, the file's name for each list.
        self._lists = with_our_names({name: name for name in lists}, self._renamed)
        if "lemmas" in self._lists and "lemma" not in self._lists:
            self._lists["lemma"] = self._lists.pop("lemmas")
        self._lists = {
            n: theirs for n, theirs in self._lists.items() if not MACHINE_COLUMN.search(n)
        }
        encoding, reject = reading.settings.encoding, partial(reading.reject, source)
        self._table = TableFile(source, [self._forms], reading.notices, encoding, reject)
        self._prefix = cache(self._lone_prefix)

    def _quiet_rows(self) -> Iterator[Row]:
        return iter(self._table.quiet())

    def _span_tags(self) -> list[str]:
        """Return the tags whose lists mark spans, as B-LOC does, and add notices about them.

        Rows are read until every list has shown some value other than O.
        """
        seen = {tag: set[str]() for tag in self._lists}
        for number, row in enumerate(self._quiet_rows()):
            for tag, name in self._lists.items():
                seen[tag].update(_items_in(row, name) or ())
            if number > 100 and all(labels - bio.OUTSIDE for labels in seen.values()):
                break
        place, notices = self._source.place(), self._reading.notices
        for tag, labels in seen.items():
            if labels and all(label.lstrip("-").isdecimal() for label in labels) and tag != "head":
                remedy = "Where they stand for names, save the data set as Parquet, which has them"
                notices.add(f"The labels in {tag!r} are numbers", place, remedy=remedy)
        tags = [
            tag
            for tag, labels in seen.items()
            if tag != "lemma" and 2 * sum(map(bio.is_span_tag, labels)) > len(labels - bio.OUTSIDE)
        ]
        for tag in tags:
            notices.add(f"The tags in {tag!r} are read as spans, without their B- or I-", place)
        return tags

    def uses(self) -> Iterator[WritableUse]:
        """Yield each use of a wanted word, with its token's tags and its row's other columns."""
        source, reading = self._source, self._reading
        span_tags, phrases = self._span_tags(), Phrases(reading)
        row_tags = RowTags(source, reading, self._quiet_rows)
        taken = {self._forms, "id", *_TEXT_COLUMNS, *self._lists, *self._lists.values()}
        for number, row in enumerate(self._table):
            cells = with_our_names({**row.cells, **row.values}, self._renamed)
            name = cell_text(cells.get("id")).strip() or f"{source.base_name}:{number + 1}"
            try:
                sentence = self._sentence(name, row)
                found = list(sentence_instances(sentence, span_tags, phrases, source, reading))
                values = {tag: value for tag, value in cells.items() if tag not in taken}
                place = source.place(row.line)
                shared = row_tags.of(values, found[0][1].text, place) if found else {}
            except RowFault as fault:
                reading.reject(source, row.line, *fault.args)
                continue
            for match, instance, run in found:
                instance = replace(instance, tags={**instance.tags, **shared}, row=number)
                writes = partial(self._writes, row, instance, run, span_tags)
                yield WritableUse(match, instance, writes, writes)

    def _sentence(self, name: str, row: Row) -> _ListedSentence:
        """Return a row as a sentence of tagged tokens, or raise RowFault if its lists differ."""
        if (forms := _items_in(row, self._forms)) is None:
            raise RowFault("a row with no tokens", f"{self._forms} is not a list of tokens.")
        tokens = [{"form": form} for form in forms]
        for tag, column in self._lists.items():
            labels = _items_in(row, column) or []
            if labels and len(labels) != len(forms):
                detail = f"{self._forms} has {len(forms)} items, but {column} has {len(labels)}."
                raise RowFault("lists of unequal length", f"{detail} Give each token one tag.")
            are_whole = all(whole(label) is not None for label in labels if label)
            for token, label in zip(tokens, labels, strict=False):
                # Training code gives -100 to a token that has no label.
                label = label.removesuffix(".0") if are_whole else label
                token[tag] = "" if label == "-100" else label.strip()
        texts = (row.cells.get(column, "") for column in _TEXT_COLUMNS if column != self._forms)
        return _ListedSentence(
            name, [row.line] * len(tokens), tokens, next(filter(None, texts), "")
        )

    def _lone_prefix(self, tag: str) -> str:
        """Return the prefix that this table gives a span of one token, which tells its scheme."""
        return lone_prefix_of(
            [_items_in(row, self._lists[tag]) or [] for row in self._quiet_rows()]
        )

    def _writes(
        self,
        row: Row,
        instance: Instance,
        run: TokenRun,
        span_tags: list[str],
        tag: str,
        label: str,
        beside: Sequence[Edit] = (),
    ) -> Writes:
        """Return the cell changes that relabel the tokens in `run`, or raise Unwritable."""
        paths = {name: path for name, path, _ in leaves(row.record)}
        column = self._lists.get(tag) or self._renamed.get(tag, tag)
        path = paths.get(column, (column,))
        if tag not in self._lists:
            return [(self._table, CellChange(row.position, path, label))]
        if not (old := _items_in(row, column)):
            raise Unwritable(f"its row has no list {column!r}")
        prefix = self._prefix(tag) if tag in span_tags else None
        new = column_with(old, run, Edit(instance, tag, label), beside, prefix)
        if _list_in(row, column) is None and any(cell.split()[1:] for cell in new.values()):
            raise Unwritable("the label holds white space, which separates the column's tags")
        return [(self._table, CellChange(row.position, (*path, at), new[at])) for at in new]


def _uses(source: SourceFile, reading: Reading) -> Iterator[WritableUse]:
    return _TokenTable(source, reading).uses()


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words in a table of token lists."""
    return ((use.match, use.instance) for use in _uses(source, reading))


READER = Reader(
    name="lists of tokens and tags",
    recognises=recognises,
    read=read,
    rewrite=partial(rewrite_uses, _uses),
    keys=lambda source, _: dataset_files(source),
)
