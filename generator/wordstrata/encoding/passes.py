"""The one encoding pass: it takes sentences with spans, and feeds their vectors to consumers.

A consumer says which spans it wants, and what becomes of their vectors: studies keep each vector,
vocabularies keep running sums, and an audit across words keeps one pooled vector for each span.
The pass groups the sentences into chunks, skips what the consumers find in the cache, and runs a
sentence once for all consumers. It holds only a few chunks in memory.
"""

import pickle
import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from wordstrata.compute.cache import Cache, digest
from wordstrata.core.progress import step
from wordstrata.encoding.setups import Setup
from wordstrata.encoding.studies import Vectors
from wordstrata.encoding.windows import Window, merge_windows

if TYPE_CHECKING:
    from wordstrata.encoding.encoder import Encoder

SMALLEST_CHUNK = 24_000
"""In characters, of which a long text counts only `_LONG_TEXT`. The mean is a quarter more."""
_LONG_TEXT = 500


class Request(NamedTuple):
    text: str
    spans: list[tuple[int, int]]
    note: Any
    """Whatever tells the consumer where the vectors belong. It must be picklable."""


class Collector(Protocol):
    """Gathers one consumer's vectors from one chunk. On a cluster, it runs on a worker."""

    windows: list[Window]
    """What to run. The collector numbers its targets as it likes."""

    def add(self, target: int, vectors: Vectors) -> None:
        """Take the (consumer's layers, dimensions) mean over a target's tokens."""


MakeCollector = Callable[["Encoder", list[Request]], Collector]


class Consumer(Protocol):
    key: str
    """All that shapes its results, besides its requests."""
    layers: Sequence[int]
    collector: MakeCollector

    def requests(self) -> Iterable[Request]:
        """Yield all that it wants, cached or not, so that chunks never depend on the cache."""

    def restore(self, requests: list[Request]) -> Collection[int]:
        """Take what the cache has, and return the positions of the requests that it lacks."""

    def keep(self, requests: list[Request], collector: Any) -> None:
        """Cache what its collector gathered. That may include requests that were restored."""


_Chunk = dict[int, list[Request]]
"""By each consumer's position."""


def run_pass(setup: Setup, consumers: Sequence[Consumer], cache: Cache, label: str = "") -> None:
    """Serve the consumers, which finish in the order given unless they run on a cluster.

    `label` names the model in the progress bar, where the setup's own label would lack a readout.
    """
    # With no name, SQLite keeps the database in a temporary file that it removes itself.
    with closing(sqlite3.connect("")) as spool:
        spool.executescript(
            "PRAGMA journal_mode = OFF; CREATE TABLE chunks (requests);"
            "CREATE TABLE requests (consumer, length, text_key, request);"
        )
        total = 0
        for chunk in _chunks(consumers, spool):
            if missing := _uncached(chunk, consumers, cache):
                spool.execute("INSERT INTO chunks VALUES (?)", [pickle.dumps(missing)])
                total += _count_spans(missing)
        if not total:
            return
        plans = [(consumer.collector, consumer.layers) for consumer in consumers]
        rows = spool.execute("SELECT requests FROM chunks ORDER BY rowid")
        calls = (partial(_encode, plans, pickle.loads(requests)) for (requests,) in rows)
        with step(f"Encoding with {label or setup.model.label}", total) as advance:
            for chunk, collectors in setup.run(calls, cache):
                for number, requests in chunk.items():
                    consumers[number].keep(requests, collectors.pop(0))
                advance(_count_spans(chunk))


def _count_spans(chunk: _Chunk) -> int:
    return sum(len(request.spans) for requests in chunk.values() for request in requests)


def _chunks(consumers: Sequence[Consumer], spool: sqlite3.Connection) -> Iterator[_Chunk]:
    """Yield chunks of sentences of like length, each sentence with all the requests for it."""
    for number, consumer in enumerate(consumers):
        rows = (
            (number, len(request.text), digest(request.text), pickle.dumps(request))
            for request in consumer.requests()
        )
        spool.executemany("INSERT INTO requests VALUES (?, ?, ?, ?)", rows)
    # The first consumer's sentences come first, so that it can finish and free its memory.
    ordered = spool.execute(
        "SELECT text_key, length, consumer, request FROM requests "
        "ORDER BY min(consumer) OVER (PARTITION BY text_key), length DESC, text_key, rowid"
    )
    chunk: _Chunk = {}
    size = 0
    for (text_key, length), sentence in groupby(ordered, itemgetter(0, 1)):
        for *_, number, request in sentence:
            chunk.setdefault(number, []).append(pickle.loads(request))
        size += (weight := min(length, _LONG_TEXT))
        # A sentence's hash ends a chunk, so that an edit to the corpus changes few chunks.
        if size >= SMALLEST_CHUNK and int(text_key[:12], 16) % SMALLEST_CHUNK < 4 * weight:
            yield chunk
            chunk, size = {}, 0
    if chunk:
        yield chunk


def _uncached(chunk: _Chunk, consumers: Sequence[Consumer], cache: Cache) -> _Chunk:
    """Let the consumers restore a chunk, and return the requests that must be encoded."""
    missing = {
        (number, position)
        for number, requests in chunk.items()
        for position in consumers[number].restore(requests)
    }
    if missing:
        # A vector's last digits depend on its batch. After a kill or damage to the cache, the
        # requests that once ran together therefore run together again.
        spans = {number: [request[:2] for request in chunk[number]] for number in chunk}
        key = digest([consumers[number].key for number in chunk], spans)
        if (earlier := cache.get("chunks", key)) is not None:
            missing.update(map(tuple, earlier["together"].tolist()))
        cache.put("chunks", key, {"together": sorted(missing)})
    uncached: _Chunk = {}
    for number, position in sorted(missing):
        uncached.setdefault(number, []).append(chunk[number][position])
    return uncached


def _encode(
    plans: list[tuple[MakeCollector, Sequence[int]]], chunk: _Chunk, encoder: "Encoder"
) -> tuple[_Chunk, list[Collector]]:
    """Run a chunk. `plans` has each consumer's collector and layers."""
    collectors = [plans[number][0](encoder, requests) for number, requests in chunk.items()]
    layers = sorted({layer for number in chunk for layer in plans[number][1]})
    windows, owners = [], list[tuple[Collector, int, list[int]]]()
    for number, collector in zip(chunk, collectors, strict=True):
        own_layers = [layers.index(layer) for layer in plans[number][1]]
        for window in collector.windows:
            windows.append(
                Window(window.ids, dict(enumerate(window.targets.values(), len(owners))))
            )
            owners += [(collector, target, own_layers) for target in window.targets]
    for batch in encoder.token_states(merge_windows(windows, encoder.frame.cuts), layers):
        for number, states in batch.items():
            collector, target, own_layers = owners[number]
            mean = states[0] if len(states) == 1 else states.mean(axis=0)
            collector.add(target, mean[own_layers])
    return chunk, collectors
