"""Vectors for any number of words, a chunk of sentences at a time, cached where possible."""

import pickle
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wordstrata.compute.cache import Arrays, Cache, digest
from wordstrata.core.errors import UserError
from wordstrata.core.records import Instance, Word
from wordstrata.encoding.model import Model
from wordstrata.encoding.setups import Setup
from wordstrata.encoding.spreading import encode_chunks
from wordstrata.encoding.studies import (
    REMARKS,
    Study,
    Vectors,
    is_sound,
    study_file,
    vector_entry,
    vector_key,
)
from wordstrata.settings import Config

if TYPE_CHECKING:
    from wordstrata.encoding.encoder import Encoder

SENTENCES_PER_CHUNK = 256


class _Use(NamedTuple):
    word: str
    row: int
    rows: int
    instance: Instance


class Extraction:
    """One model's vectors, from layer 0 to `depth`."""

    def __init__(
        self, model: Model, depth: int, config: Config, cache: Cache, scratch: Path
    ) -> None:
        self._setup, self._depth = Setup.of(model, config), depth
        self._model = model
        self._method = (
            self._setup.key if model.readout == "word" else digest(self._setup.key, model.readout)
        )
        self._cache, self._scratch = cache, scratch
        self.unsaved: dict[str, Arrays] = {}
        """By key, entries that are at hand though the cache could not take them."""
        self._remarks: dict[str, Counter[str]] = defaultdict(Counter)

    def study(self, word: Word, layers: tuple[int, ...]) -> Study:
        model, remarks = self._model, dict(sorted(self._remarks[word.name].items()))
        return Study(word, model, layers, study_file(word.name, model, self._scratch), remarks)

    def extract(self, words: Iterable[Word]) -> None:
        """Write each word's (instances, layers, dimensions) file, encoding what is not cached."""
        with closing(sqlite3.connect(self._scratch / "uses")) as spool:
            spool.executescript(
                "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
                "DROP TABLE IF EXISTS uses; CREATE TABLE uses (length, text, use);"
                "DROP TABLE IF EXISTS chunks; CREATE TABLE chunks (uses);"
            )
            count = 0
            for chunk in _chunks(words, spool):
                if uncached := self._take_from_cache(chunk):
                    spool.execute("INSERT INTO chunks VALUES (?)", [pickle.dumps(uncached)])
                    count += len(uncached)
            if count:
                rows = spool.execute("SELECT uses FROM chunks ORDER BY rowid")
                self._encode((pickle.loads(uses) for (uses,) in rows), count)

    def _key(self, use: _Use) -> str:
        return vector_key(self._method, use.instance)

    def _take_from_cache(self, chunk: list[_Use]) -> list[_Use]:
        """Write out the chunk's cached vectors, and return the uses that must be encoded."""
        keys = [self._key(use) for use in chunk]
        entries = [self.unsaved.get(key) or self._cache.get("vectors", key) for key in keys]
        usable = {
            at: entry
            for at, entry in enumerate(entries)
            if entry is not None and len(entry["vectors"]) > self._depth
        }
        if missing := set(range(len(chunk))) - set(usable):
            # A vector's last digits depend on its batch. After a kill or damage, the same
            # sentences are therefore run together again.
            if (earlier := self._cache.get("chunks", digest(keys))) is not None:
                missing.update(earlier["together"].tolist())
            self._cache.put("chunks", digest(keys), {"together": sorted(missing)})
        for at in usable.keys() - missing:
            self._keep(chunk[at], usable[at])
        return [chunk[at] for at in sorted(missing)]

    def _keep(self, use: _Use, entry: Arrays) -> None:
        file = study_file(use.word, self._model, self._scratch)
        _write_row(file, use.row, use.rows, entry["vectors"][: self._depth + 1])
        self._remarks[use.word].update(REMARKS[name] for name in entry["remarks"].tolist())

    def _encode(self, chunks: Iterator[list[_Use]], count: int) -> None:
        def keep(encoded: list[tuple[_Use, Arrays]]) -> int:
            for use, entry in encoded:
                self._cache.put("vectors", self._key(use), entry)
                self._keep(use, entry)
            return len(encoded)

        work = partial(_encode_chunk, self._depth, self._model.readout)
        encode_chunks(self._setup, self._cache, work, chunks, keep, count)


def _chunks(words: Iterable[Word], spool: sqlite3.Connection) -> Iterator[list[_Use]]:
    """Yield the uses in chunks: sentences of like length, each with all its uses by any word."""
    for word in words:
        uses = (
            _Use(word.name, row, len(word.instances), replace(instance, tags={}))
            for row, instance in enumerate(word.instances)
        )
        rows = (
            (len(use.instance.text), digest(use.instance.text), pickle.dumps(use)) for use in uses
        )
        spool.executemany("INSERT INTO uses VALUES (?, ?, ?)", rows)
    ordered = spool.execute("SELECT text, use FROM uses ORDER BY length DESC, text, rowid")
    by_text = groupby(ordered, itemgetter(0))
    sentences = ([pickle.loads(use) for _, use in group] for _, group in by_text)
    while chunk := list(islice(sentences, SENTENCES_PER_CHUNK)):
        yield [use for sentence in chunk for use in sentence]


def _encode_chunk(
    depth: int, readout: str, encoder: "Encoder", uses: list[_Use]
) -> list[tuple[_Use, Arrays]]:
    model, results = encoder.model, []
    for encoded in encoder.encode([it.instance for it in uses], depth, readout):
        use = uses[encoded.number]
        if not is_sound(encoded.vectors):
            raise UserError(
                f"{use.instance.place}: {model.name} gives a NaN or zero vector for "
                f'{use.instance.id}. Check its weights, or set precision = "float32".'
            )
        results.append((use, vector_entry(encoded.vectors, encoded.remarks)))
    return results


def _write_row(file: Path, row: int, rows: int, vectors: Vectors) -> None:
    """Write (layers, dimensions) vectors as one row of a .npy file that has `rows` of them."""
    # A plain write, since a full disk would crash a memory map instead of raising an error.
    header = {"descr": "<f4", "fortran_order": False, "shape": (rows, *vectors.shape)}
    file.touch()
    with file.open("r+b") as stream:
        np.lib.format.write_array_header_1_0(stream, header)
        stream.seek(row * vectors.nbytes, 1)
        stream.write(vectors.astype("<f4").tobytes())
