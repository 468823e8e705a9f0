"""Holds all uses of an audit across words in memory, as compact columns of numbers.

A million `Instance` objects would be too large, so each distinct text is stored once and rows hold
its number.
"""

from array import array
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.shared_labels.boundaries import BEGINS, INSIDE, OUTSIDE
from wordstrata.core.review_sample import Key
from wordstrata.core.roles import Roles
from wordstrata.sources.corpus.audit_scope import AuditScope
from wordstrata.sources.corpus.store import StoredUse
from wordstrata.sources.readers import bio

Integers = NDArray[np.int32]

NO_STATE = -1
"""The `state` of a row that is not a single token in a corpus of spans."""
# A tag with more values than this, such as the lemma, is too fine to serve as evidence.
_MOST_VALUES, _MOST_COLUMNS = 300, 20


class TextColumn:
    """A column of texts that stores each distinct text once, and a number for each row.

    Its length is the number of distinct texts. Add every row before reading `names` or `codes`.
    """

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._codes = array("i")

    def add(self, name: str, row: int | None = None) -> None:
        """Append a text. If `row` lies beyond the next row, the rows between get ""."""
        if row and row > len(self._codes):
            self._codes.extend([self._number("")] * (row - len(self._codes)))
        self._codes.append(self._number(name))

    def _number(self, name: str) -> int:
        return self._numbers.setdefault(name, len(self._numbers))

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, row: int) -> str:
        return self.names[self._codes[row]]

    @cached_property
    def names(self) -> list[str]:
        """The distinct texts, in the order of their first appearance."""
        return list(self._numbers)

    @cached_property
    def codes(self) -> Integers:
        """(rows,): each row's position in `names`."""
        return np.array(self._codes, np.int32)


@dataclass
class UseTable:
    """A table with a row for each labelled use. In a corpus of spans, every token has a row too."""

    tag: str
    """The tag under review."""
    has_tokens: bool
    """Whether the tag marks spans, so that tokens have rows."""
    roles: Roles
    ids: list[str] = field(default_factory=list)
    words: TextColumn = field(default_factory=TextColumn)
    values: TextColumn = field(default_factory=TextColumn)
    """Each row's label as the corpus spells it, or "" in the row of a token."""
    texts: TextColumn = field(default_factory=TextColumn)
    documents: TextColumn = field(default_factory=TextColumn)
    columns: dict[str, TextColumn] = field(default_factory=dict)
    """The corpus's other tags, which may serve as evidence."""
    units: dict[str, TextColumn] = field(default_factory=dict)
    """The tags that name documents or writers, however many values they have."""
    parts: dict[tuple[int, str], list[int]] = field(default_factory=lambda: defaultdict(list))
    """The rows of words that share one written token, such as "de" and "le" in French "du". The key
    is the word's position in the token, and the word."""
    own: int = 0
    """The number of rows from the corpus itself. Later rows come from the reference corpus."""
    _numbers: dict[str, "array[int]"] = field(
        default_factory=lambda: defaultdict(lambda: array("i"))
    )
    _too_varied: set[str] = field(default_factory=set)

    def __getitem__(self, column: str) -> Integers:
        """Return a (rows,) column of numbers by its name.

        `position` is the use's position in the store, and `copy` its sentence's number there.
        `start` and `end` are character offsets. `token` is the number of the use's first token,
        counted by spaces if the corpus lists no tokens. `state` says whether a token begins a span,
        is inside one or is outside.
        """
        return np.frombuffer(self._numbers[column], np.int32)

    def rows_of(self, keys: Collection[Key]) -> dict[int, Key]:
        """Find the rows of the corpus's uses with these words and ids.

        A span of one token has two rows, and the span's row is returned.
        """
        names = {name for _, name in keys}
        rows = (row for row in range(self.own * bool(keys)) if self.ids[row] in names)
        last = {(self.words[row], self.ids[row]): row for row in rows}
        return {row: key for key, row in last.items() if key in keys}

    def target(self, row: int) -> str:
        """Return the text of a row's use, without its context."""
        return self.texts[row][self._numbers["start"][row] : self._numbers["end"][row]]

    def add(self, use: StoredUse, value: str, **changes: Any) -> None:
        """Append a row for a use with the label `value`. `changes` override its numeric columns."""
        instance, row = use.instance, len(self.ids)
        numbers = {"position": use.position, "start": instance.start, "end": instance.end}
        tokens = instance.tokens or [instance.text.count(" ", 0, instance.start)]
        numbers |= {"copy": use.sentence, "token": tokens[0], "state": NO_STATE}
        for name, number in (numbers | changes).items():
            self._numbers[name].append(number)
        self.ids.append(instance.id)
        self.words.add(use.word)
        self.values.add(value)
        self.texts.add(instance.text)
        document = self.roles.first(instance.tags, "document")
        self.documents.add(instance.tags[document] if document else "")
        for tag in self.roles.among(instance.tags, "document", "writer"):
            self.units.setdefault(tag, TextColumn()).add(instance.tags[tag], row)
        self.own += not instance.is_reference
        for tag in () if self.has_tokens else instance.tags:
            if (
                tag not in (self.tag, document)
                and tag not in self._too_varied
                and self.roles.of(tag) != "ignored"
            ):
                self.columns.setdefault(tag, TextColumn()).add(instance.tags[tag], row)
                if len(self.columns[tag]) > _MOST_VALUES:
                    self._too_varied.add(tag)
                    del self.columns[tag]

    def finish(self) -> None:
        """Pad the columns of tags to full length, and keep only the best-filled `_MOST_COLUMNS`."""
        for column in (*self.columns.values(), *self.units.values()):
            column.add("", len(self.ids))

        def filled(tag: str) -> int:
            column = self.columns[tag]
            return int((column.codes != column.names.index("")).sum())

        kept = sorted(self.columns, key=lambda tag: (-filled(tag), tag))[:_MOST_COLUMNS]
        self.columns = {tag: self.columns[tag] for tag in kept}


def read_table(scope: AuditScope, roles: Roles) -> UseTable:
    """Read the uses of the corpus and of its reference into a table."""
    tag = scope.shared_tag
    assert tag
    table = UseTable(tag, tag in scope.span_tags, roles)
    for _, uses in groupby(scope.uses(), lambda use: use.sentence):
        if table.has_tokens:
            _add_spans(table, list(uses))
        else:
            _add_uses(table, [use for use in uses if scope.has_label(use.instance)])
    table.finish()
    return table


def _add_uses(table: UseTable, uses: list[StoredUse]) -> None:
    """Add a sentence's labelled uses, and note those that share a written token."""
    sharing: dict[tuple[int, int], list[tuple[int, str]]] = defaultdict(list)
    for use in uses:
        sharing[use.instance.start, use.instance.end].append((len(table.ids), use.word))
        table.add(use, use.instance.tags[table.tag])
    for words in (sharers for sharers in sharing.values() if sharers[1:]):
        for place, (row, word) in enumerate(words):
            table.parts[place, word].append(row)


def _add_spans(table: UseTable, uses: list[StoredUse]) -> None:
    """Add a sentence's tokens and then its spans, which corrections may have moved."""
    tokens = {own[0]: use for use in uses if (own := use.instance.tokens) and own[0] == own[1]}
    spans: dict[object, tuple[StoredUse, tuple[int, int] | None]] = {}
    for use in uses:
        label, extent = bio.split_extent(use.instance.tags.get(table.tag, ""))
        if label not in bio.OUTSIDE:
            run = extent if extent and {*extent} <= tokens.keys() else use.instance.tokens
            spans[run or use.position] = use, run
    states = dict.fromkeys(tokens, OUTSIDE)
    # Of spans that nest or overlap, the outermost counts.
    for first, last in sorted(
        (run for _, run in spans.values() if run), key=lambda run: (run[0], -run[1])
    ):
        covered = [at for at in range(first, last + 1) if at in tokens]
        if all(states[at] == OUTSIDE for at in covered):
            states |= {at: INSIDE if place else BEGINS for place, at in enumerate(covered)}
    for at, use in tokens.items():
        table.add(use, "", state=states[at])
    for use, run in spans.values():
        moved = {}
        if run and run != use.instance.tokens:
            moved = {"start": tokens[run[0]].instance.start, "end": tokens[run[1]].instance.end}
        table.add(use, use.instance.tags[table.tag], **moved)
