"""Computes one compact vector for every token or span of a corpus, for the corpus-wide audit.

Keeping all layers would take too much memory. So each target's vectors in three layers are scaled
to length 1, summed, and stored as float16.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordstrata.compute.cache import Arrays, Cache, digest
from wordstrata.encoding.model_pool import unload_large_models
from wordstrata.encoding.passes import MakeCollector, Request, run_pass
from wordstrata.encoding.setups import Setup
from wordstrata.encoding.studies import Vectors, require_finite
from wordstrata.encoding.tokens import Tokeniser
from wordstrata.encoding.windows import Window, overlapping_windows

if TYPE_CHECKING:
    from wordstrata.encoding.encoder import Encoder

# Part of cache keys: raise it with any change to the pooling.
_VERSION = 2


class Pooled(NamedTuple):
    """The pooled vectors of some targets, and what the tokenizer could not represent."""

    vectors: NDArray[np.float16]
    """(targets, dimensions). Zero where the tokenizer drops all of a target."""
    is_lost: NDArray[np.bool_]
    """(targets,): whether the target has no tokens at all."""
    unknown: int
    """How many targets hold the model's unknown token."""


def pooled_layers(depth: int) -> list[int]:
    """Return the layers at a half, two thirds and five sixths of a model's depth."""
    return sorted({max(1, (sixths * depth + 3) // 6) for sixths in (3, 4, 5)})


def pool_targets(
    setup: Setup, texts: Sequence[str], targets: NDArray[np.int32], cache: Cache
) -> Pooled:
    """Encode spans of `texts`, and return for each the sum of its unit vectors in `pooled_layers`.

    `targets` is (targets, 3): a position in `texts`, and the span's start and end.
    """
    pooling = _Pooling(setup, texts, targets, cache)
    run_pass(setup, [pooling], cache)
    unload_large_models()
    return Pooled(pooling.vectors, pooling.flags[0], int(pooling.flags[1].sum()))


class _PooledChunk:
    """Pools the vectors of one chunk's targets (a `passes.Collector`)."""

    def __init__(self, encoder: "Encoder", requests: list[Request]) -> None:
        tokeniser, count = Tokeniser(encoder.tokenizer), sum(len(spans) for _, spans, _ in requests)
        self.windows: list[Window] = []
        self.vectors, self.flags = np.zeros((count, 0), np.float16), np.zeros((2, count), bool)
        self.flags[0], first = True, 0
        for text, spans, _ in requests:
            ids, targets, unknown = tokeniser.locate(text, spans, first)
            self.windows += overlapping_windows(ids, targets, encoder.frame)
            self.flags[0, list(targets)], self.flags[1, list(unknown)] = False, True
            first += len(spans)

    def add(self, target: int, vectors: Vectors) -> None:
        """Store the sum of a target's (layers, dimensions) vectors, each scaled to length 1."""
        if not self.vectors.size:
            self.vectors = np.zeros((len(self.vectors), vectors.shape[1]), np.float16)
        lengths = np.sqrt(np.einsum("ld,ld->l", vectors, vectors))
        self.vectors[target] = 1 / np.maximum(lengths, 1e-20) @ vectors


class _Pooling:
    """Fills one array with all targets' pooled vectors (a `passes.Consumer`).

    It caches whole chunks, since a cache file for each token of a corpus would be too many.
    """

    def __init__(
        self, setup: Setup, texts: Sequence[str], targets: NDArray[np.int32], cache: Cache
    ) -> None:
        self._model, self._texts, self._targets, self._cache = setup.model, texts, targets, cache
        self.key = digest(_VERSION, setup.key)
        self.layers: Sequence[int] = pooled_layers(setup.model.depth)
        self.collector: MakeCollector = _PooledChunk
        self.vectors = np.zeros((len(targets), 0), np.float16)
        self.flags = np.zeros((2, len(targets)), bool)
        """(2, targets): whether a target has no tokens, and whether it has the unknown token."""

    def requests(self) -> Iterator[Request]:
        """Yield a request for each text that has targets. Its note lists their rows."""
        order = np.argsort(self._targets[:, 0], kind="stable")
        ends = np.searchsorted(self._targets[order, 0], np.arange(1, len(self._texts)))
        for text, rows in zip(self._texts, np.split(order, ends), strict=True):
            if rows.size:
                yield Request(text, self._targets[rows, 1:].tolist(), rows.tolist())

    def restore(self, requests: list[Request]) -> Sequence[int]:
        """Load a chunk from the cache, or return the positions of all its requests."""
        if (entry := self._cache.get("pooled", self._chunk_key(requests))) is None:
            return range(len(requests))
        self._take(requests, entry)
        return ()

    def keep(self, requests: list[Request], collector: _PooledChunk) -> None:
        """Cache a chunk's new vectors, and copy them into the array."""
        require_finite(collector.vectors, self._model)
        entry: Arrays = {"vectors": collector.vectors, "flags": collector.flags}
        self._cache.put("pooled", self._chunk_key(requests), entry)
        self._take(requests, entry)

    def _chunk_key(self, requests: list[Request]) -> str:
        return digest(self.key, [(text, spans) for text, spans, _ in requests])

    def _take(self, requests: list[Request], entry: Arrays) -> None:
        rows = [row for request in requests for row in request.note]
        if (width := entry["vectors"].shape[1]) > self.vectors.shape[1]:
            self.vectors = np.zeros((len(self._targets), width), np.float16)
        self.vectors[rows, :width], self.flags[:, rows] = entry["vectors"], entry["flags"]
