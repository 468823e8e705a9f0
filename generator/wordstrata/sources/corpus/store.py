"""A corpus's sentences and uses, kept on disk so that memory does not grow with the corpus."""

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
    """Numbers the sentences of a stream of uses, from 0.

    Neighbouring uses with the same text share a sentence. When a target comes a second time, the
    corpus has repeated the sentence.
    """

    def __init__(self) -> None:
        self._number, self._sentence, self._targets = -1, ("", ""), set[tuple[int, int]]()

    def number(self, use: Instance) -> int:
        sentence, target = (use.text, use.place.file), use.tokens or (use.start, use.end)
        if sentence != self._sentence or target in self._targets or self._number < 0:
            self._number, self._sentence, self._targets = self._number + 1, sentence, set()
        self._targets.add(target)
        return self._number


class StoredUse(NamedTuple):
    position: int
    word: str
    sentence: int
    instance: Instance


class CorpusStore:
    """A table of sentences and a table of uses, in a temporary file and in corpus order.

    It holds only what is added: the uses of the wanted words with their sentences, or the bare
    sentences from which a vocabulary is taken.
    """

    def __init__(self) -> None:
        self.totals = Counter[str]()
        """The number of uses of each word, in the order in which the words first came."""
        self._counter, self._last_sentence = SentenceCounter(), -1
        self._database = sqlite3.connect("")
        weakref.finalize(self, self._database.close)
        self._database.executescript(_SCHEMA)

    def add_sentence(self, text: str, file: str = "", bounds: bytes = b"") -> None:
        """Add a sentence. `bounds` may say where its words start and end."""
        self._last_sentence += 1
        row = self._last_sentence, text, file, bounds
        self._database.execute("INSERT INTO sentences VALUES (?, ?, ?, ?)", row)

    def add(self, word: str, use: Instance) -> None:
        if (sentence := self._counter.number(use)) > self._last_sentence:
            self.add_sentence(use.text, use.place.file)
        self.totals[word] += 1
        fields = use.id, use.start, use.end, dict(use.tags), use.place.line, use.row, use.tokens
        row = word, sentence, marshal.dumps((*fields, use.is_reference))
        self._database.execute("INSERT INTO uses VALUES (NULL, ?, ?, ?)", row)

    def uses(self) -> Iterator[StoredUse]:
        return self._select("ORDER BY position")

    def use_at(self, position: int) -> StoredUse:
        return next(self._select("WHERE position = ?", position))

    def uses_between(self, first: int, last: int) -> Iterator[StoredUse]:
        return self._select("WHERE position BETWEEN ? AND ? ORDER BY position", first, last)

    def uses_of(self, word: str) -> Iterator[Instance]:
        self._database.execute("CREATE INDEX IF NOT EXISTS by_word ON uses (word)")
        return (use.instance for use in self._select("WHERE word = ? ORDER BY position", word))

    def distinct_sentences(self, seed: int) -> Iterator[tuple[str, bytes]]:
        """Yield the text and bounds of each sentence but its copies, in a seeded order."""

        def lot(text: str) -> bytes:
            return blake2b(f"{seed} {wording(text)}".encode(), digest_size=8).digest()

        self._database.create_function("lot", 1, lot)
        query = "SELECT text, bounds, lot(text) AS lot, min(number) FROM sentences GROUP BY lot"
        return (row[:2] for row in self._database.execute(f"{query} ORDER BY lot"))

    def _select(self, clause: str, *values: object) -> Iterator[StoredUse]:
        rows = self._database.execute(f"{_USES} {clause}", values)
        for position, word, sentence, text, file, fields in rows:
            name, start, end, tags, line, row, *facts = marshal.loads(fields)
            use = Instance(name, text, start, end, tags, Place(file, line), row, None, *facts)
            yield StoredUse(position, word, sentence, use)
