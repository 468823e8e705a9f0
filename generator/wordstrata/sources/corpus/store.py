"""Keeps a corpus's sentences and uses in a temporary SQLite file, to bound a build's memory.

The corpus's files are read into the store once. Words are then chosen and sampled from it.
"""

import marshal
import sqlite3
import weakref
from collections import Counter
from collections.abc import Iterator
from hashlib import blake2b
from typing import NamedTuple

from wordstrata.core.records import Instance, Place
from wordstrata.sources.spans import wording

_SCHEMA = """
CREATE TABLE sentences (number INTEGER PRIMARY KEY, text, file, bounds);
CREATE TABLE uses (position INTEGER PRIMARY KEY, word, sentence, fields);
"""
_USES = """
SELECT position, word, sentence, text, file, fields FROM uses JOIN sentences ON number = sentence
"""


class SentenceCounter:
    """Numbers the sentences in a stream of uses, from 0.

    Consecutive uses with the same text are in one sentence. If the same position in that text comes
    again, the corpus has repeated the sentence, and the repeat gets a new number.
    """

    def __init__(self) -> None:
        self._number, self._sentence, self._targets = -1, ("", ""), set[tuple[int, int]]()

    def number(self, use: Instance) -> int:
        """Return the number of this use's sentence. Call it on each use in corpus order."""
        sentence, target = (use.text, use.place.file), use.tokens or (use.start, use.end)
        if sentence != self._sentence or target in self._targets or self._number < 0:
            self._number, self._sentence, self._targets = self._number + 1, sentence, set()
        self._targets.add(target)
        return self._number


class StoredUse(NamedTuple):
    """A use from the store, with its word and its place in corpus order."""

    position: int
    """Its number among all uses in the store, from 1."""
    word: str
    sentence: int
    """The number of its sentence, from 0."""
    instance: Instance


class CorpusStore:
    """A temporary database of sentences and of uses, in the order in which they were added.

    It usually holds the uses of the studied words with their sentences. It can also hold bare
    sentences, from which a vocabulary is taken.
    """

    def __init__(self) -> None:
        self.totals = Counter[str]()
        """The number of uses of each word, in the order in which the words first occurred."""
        self._counter, self._last_sentence = SentenceCounter(), -1
        self._database = sqlite3.connect("")
        weakref.finalize(self, self._database.close)
        self._database.executescript(_SCHEMA)

    def add_sentence(self, text: str, file: str = "", bounds: bytes = b"") -> None:
        """Add a sentence. `bounds` may hold its words' positions, packed as the caller likes."""
        self._last_sentence += 1
        row = self._last_sentence, text, file, bounds
        self._database.execute("INSERT INTO sentences VALUES (?, ?, ?, ?)", row)

    def add(self, word: str, use: Instance) -> None:
        """Add a use of `word`, and its sentence unless that is the previous use's."""
        if (sentence := self._counter.number(use)) > self._last_sentence:
            self.add_sentence(use.text, use.place.file)
        self.totals[word] += 1
        fields = use.id, use.start, use.end, dict(use.tags), use.place.line, use.row, use.tokens
        row = word, sentence, marshal.dumps((*fields, use.is_reference))
        self._database.execute("INSERT INTO uses VALUES (NULL, ?, ?, ?)", row)

    def uses(self) -> Iterator[StoredUse]:
        """Yield all uses in corpus order."""
        return self._select("ORDER BY position")

    def use_at(self, position: int) -> StoredUse:
        """Return the use with this `StoredUse.position`."""
        return next(self._select("WHERE position = ?", position))

    def uses_between(self, first: int, last: int) -> Iterator[StoredUse]:
        """Yield the uses from position `first` to `last`, both included."""
        return self._select("WHERE position BETWEEN ? AND ? ORDER BY position", first, last)

    def uses_of(self, word: str) -> Iterator[Instance]:
        """Yield the uses of one word in corpus order."""
        self._database.execute("CREATE INDEX IF NOT EXISTS by_word ON uses (word)")
        return (use.instance for use in self._select("WHERE word = ? ORDER BY position", word))

    def distinct_sentences(self, seed: int) -> Iterator[tuple[str, bytes]]:
        """Yield each distinct sentence's text and `bounds`, in an order that `seed` shuffles.

        Sentences that differ only in case, spacing or punctuation count as one.
        """

        def lot(text: str) -> bytes:
            return blake2b(f"{seed} {wording(text)}".encode(), digest_size=8).digest()

        self._database.create_function("lot", 1, lot)
        query = "SELECT text, bounds, lot(text) AS lot, min(number) FROM sentences GROUP BY lot"
        return (row[:2] for row in self._database.execute(f"{query} ORDER BY lot"))

    def _select(self, clause: str, *values: object) -> Iterator[StoredUse]:
        """Yield the uses that an SQL clause selects."""
        rows = self._database.execute(f"{_USES} {clause}", values)
        for position, word, sentence, text, file, fields in rows:
            name, start, end, tags, line, row, *facts = marshal.loads(fields)
            use = Instance(name, text, start, end, tags, Place(file, line), row, None, *facts)
            yield StoredUse(position, word, sentence, use)
