"""The uses that an audit judges across words, as columns of numbers for the analysis."""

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

Numbers = NDArray[np.int32]

NO_STATE = -1
# A tag with more values names things, as a lemma does, and is no class.
_MOST_VALUES, _MOST_COLUMNS = 300, 20


class TextColumn:
    """A column of texts, as numbers in the order in which the texts first came."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._codes = array("i")

    def add(self, name: str, row: int | None = None) -> None:
        """Append a text. If it is for a later `row`, the rows between are empty."""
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
        return list(self._numbers)

    @cached_property
    def codes(self) -> Numbers:
        return np.array(self._codes, np.int32)


@dataclass
class UseTable:
    """One row for each labelled use. Where a tag marks spans, each token has one more."""

    tag: str
    has_tokens: bool
    roles: Roles
    ids: list[str] = field(default_factory=list)
    words: TextColumn = field(default_factory=TextColumn)
    values: TextColumn = field(default_factory=TextColumn)
    """The tag as it is written, and empty in the row of a span's token."""
    texts: TextColumn = field(default_factory=TextColumn)
    documents: TextColumn = field(default_factory=TextColumn)
    columns: dict[str, TextColumn] = field(default_factory=dict)
    """The corpus's other tags."""
    units: dict[str, TextColumn] = field(default_factory=dict)
    """The tags that name documents or writers, however many values they have."""
    parts: dict[tuple[int, str], list[int]] = field(default_factory=lambda: defaultdict(list))
    """The words that share one written token, by their place in it and their name."""
    own: int = 0
    """The rows before this one are the corpus's, and the rest the reference's."""
    _numbers: dict[str, "array[int]"] = field(
        default_factory=lambda: defaultdict(lambda: array("i"))
    )
    _too_varied: set[str] = field(default_factory=set)

    def __getitem__(self, column: str) -> Numbers:
        """Return `position` in the store, `start`, `end`, `copy`, `token` or `state`.

        `copy` is the sentence's number in the store, and `token` is the number of the use's first
        token. Where a corpus lists no tokens, spaces part them.
        """
        return np.frombuffer(self._numbers[column], np.int32)

    def rows_of(self, keys: Collection[Key]) -> dict[int, Key]:
        """Find instances of the corpus. A span of one token is found in its row as a span."""
        names = {name for _, name in keys}
        rows = (row for row in range(self.own * bool(keys)) if self.ids[row] in names)
        last = {(self.words[row], self.ids[row]): row for row in rows}
        return {row: key for key, row in last.items() if key in keys}

    def target(self, row: int) -> str:
        return self.texts[row][self._numbers["start"][row] : self._numbers["end"][row]]

    def add(self, use: StoredUse, value: str, **changes: Any) -> None:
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
        """Keep the columns that most uses have, and fill them to the end."""
        for column in (*self.columns.values(), *self.units.values()):
            column.add("", len(self.ids))

        def filled(tag: str) -> int:
            column = self.columns[tag]
            return int((column.codes != column.names.index("")).sum())

        kept = sorted(self.columns, key=lambda tag: (-filled(tag), tag))[:_MOST_COLUMNS]
        self.columns = {tag: self.columns[tag] for tag in kept}


def read_table(scope: AuditScope, roles: Roles) -> UseTable:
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
