"""Runs sentences through a model once, and hands the vectors to everything that wants them.

Whatever wants vectors is a `Consumer`. It lists sentences and spans as `Request`s, and decides what
becomes of their vectors: `extraction` keeps each use's vectors, a vocabulary keeps running sums,
and `pooled` keeps one small vector per span.

`run_pass` groups the sentences into chunks, and skips what the consumers find in the cache. Each
remaining chunk runs here or on a cluster's worker, where a `Collector` gathers each consumer's
share. Requests wait in a temporary SQLite file, so only a few chunks are ever in memory.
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
"""The least size of a chunk in characters. The average chunk is about a quarter larger.

A text counts as at most `_LONG_TEXT` characters.
"""
_LONG_TEXT = 500


class Request(NamedTuple):
    """A text, and the (start, end) character spans in it whose vectors a consumer wants."""

    text: str
    spans: list[tuple[int, int]]
    note: Any
    """Any picklable value that tells the consumer where the vectors belong."""


class Collector(Protocol):
    """Gathers one consumer's vectors from one chunk. On a cluster, it runs on a worker."""

    windows: list[Window]
    """The token sequences to run. The collector chooses the numbers of their targets."""

    def add(self, target: int, vectors: Vectors) -> None:
        """Receive a target's mean over its tokens, as (the consumer's layers, dimensions)."""


MakeCollector = Callable[["Encoder", list[Request]], Collector]


class Consumer(Protocol):
    """Something that asks a pass for vectors, and caches what it makes of them."""

    key: str
    """A hash of everything that affects the consumer's results, apart from its requests."""
    layers: Sequence[int]
    collector: MakeCollector
    """Makes the `Collector` for one chunk. It must be picklable."""

    def requests(self) -> Iterable[Request]:
        """Yield every request, even cached ones, so that chunks are the same in every build."""

    def restore(self, requests: list[Request]) -> Collection[int]:
        """Load what the cache has for these requests, and return the positions of the rest."""

    def keep(self, requests: list[Request], collector: Any) -> None:
        """Store and cache a collector's results. Some of the requests may already be restored."""


_Chunk = dict[int, list[Request]]
"""The requests of one chunk, by the position of their consumer."""


def run_pass(
    setup: Setup,
    consumers: Sequence[Consumer],
    cache: Cache,
    label: str = "",
    eight_bit: bool = False,
) -> None:
    """Encode all that the consumers request and the cache lacks, running each sentence once.

    The consumers finish in the order given, unless a cluster does the work. `label` names the model
    in the progress bar, since the label in `setup` never mentions a readout. With `eight_bit`, the
    vectors are only approximate (see the module `eight_bit`).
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
        calls = (partial(_encode, plans, pickle.loads(requests), eight_bit) for (requests,) in rows)
        with step(f"Encoding with {label or setup.model.label}", total) as advance:
            for chunk, collectors in setup.run(calls, cache):
                for number, requests in chunk.items():
                    consumers[number].keep(requests, collectors.pop(0))
                advance(_count_spans(chunk))


def _count_spans(chunk: _Chunk) -> int:
    return sum(len(request.spans) for requests in chunk.values() for request in requests)


def _chunks(consumers: Sequence[Consumer], spool: sqlite3.Connection) -> Iterator[_Chunk]:
    """Yield chunks of sentences of similar length. All requests for a sentence share a chunk."""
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
        # Chunk boundaries depend on the sentences' hashes, so an edit to the corpus changes few
        # chunks.
        if size >= SMALLEST_CHUNK and int(text_key[:12], 16) % SMALLEST_CHUNK < 4 * weight:
            yield chunk
            chunk, size = {}, 0
    if chunk:
        yield chunk


def _uncached(chunk: _Chunk, consumers: Sequence[Consumer], cache: Cache) -> _Chunk:
    """Let the consumers load a chunk from the cache, and return the requests still to encode."""
    missing = {
        (number, position)
        for number, requests in chunk.items()
        for position in consumers[number].restore(requests)
    }
    if missing:
        # A vector's last digits depend on its batch. So that a build gives the same bytes after an
        # interruption or damage to the cache, requests that once ran together are run together
        # again.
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
    plans: list[tuple[MakeCollector, Sequence[int]]],
    chunk: _Chunk,
    eight_bit: bool,
    encoder: "Encoder",
) -> tuple[_Chunk, list[Collector]]:
    """Run one chunk, and return it with a filled collector for each of its consumers.

    `plans` has each consumer's collector factory and layers.
    """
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
    for batch in encoder.token_states(
        merge_windows(windows, encoder.frame.cuts), layers, eight_bit
    ):
        for number, states in batch.items():
            collector, target, own_layers = owners[number]
            mean = states[0] if len(states) == 1 else states.mean(axis=0)
            collector.add(target, mean[own_layers])
    return chunk, collectors
