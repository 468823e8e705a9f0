"""The consumer that keeps each use's vectors: in the cache, and in a file for each word."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from wordstrata.compute.cache import Arrays, Cache, digest
from wordstrata.core.errors import UserError
from wordstrata.core.records import Instance, Word
from wordstrata.encoding.model import Model
from wordstrata.encoding.model_pool import unload_large_models
from wordstrata.encoding.passes import Consumer, MakeCollector, Request, run_pass
from wordstrata.encoding.setups import Setup
from wordstrata.encoding.studies import REMARKS, Study, Vectors, study_file
from wordstrata.settings import Config

if TYPE_CHECKING:
    from wordstrata.encoding.encoder import Encoder


def study_of_uses(
    uses: Sequence[Instance],
    model: Model,
    layers: tuple[int, ...],
    config: Config,
    cache: Cache,
    scratch: Path,
) -> Study:
    """Encode uses that belong to no word of the corpus, up to the last of `layers`.

    The uses keep their order. They are read as studied uses are, with the model's readout or
    markers, and each is cached by its text and span. The vectors last as long as `scratch`.
    `model` cannot be a file of precomputed vectors.
    """
    uncut = tuple(use.uncut for use in uses)
    word = Word("\0" + digest([use.fingerprint for use in uncut]), uncut, len(uncut), None)
    extraction = Extraction(model, layers[-1], config, cache, scratch)
    extraction.extract([word], keep_loaded=True)
    return extraction.study(word, layers)


class _UseCollector:
    def __init__(self, readout: str, encoder: "Encoder", requests: list[Request]) -> None:
        uses = [Instance("", text, *spans[0], {}, note[-1]) for text, spans, note in requests]
        self.windows, self._remarks = encoder.plan_uses(uses, readout)
        self.entries: dict[int, Arrays] = {}

    def add(self, target: int, vectors: Vectors) -> None:
        self.entries[target] = {"vectors": vectors, "remarks": np.array(self._remarks[target])}


class Extraction:
    """One model's vectors, from layer 0 to `depth`."""

    def __init__(
        self, model: Model, depth: int, config: Config, cache: Cache, scratch: Path
    ) -> None:
        self._model, self._setup = model, Setup.of(model, config)
        self._cache, self._scratch = cache, scratch
        self.key = digest(self._setup.key, model.readout)
        self.layers: Sequence[int] = range(depth + 1)
        self.collector: MakeCollector = partial(_UseCollector, model.readout)
        self._words: Iterable[Word] = ()
        self._remarks: dict[str, dict[int, list[str]]] = defaultdict(dict)
        """By word and row, for the uses that have any."""

    def extract(
        self, words: Iterable[Word], others: Sequence[Consumer] = (), keep_loaded: bool = False
    ) -> None:
        """Write each word's (uses, layers, dimensions) file, in a pass that serves `others` too.

        Large weights are then freed, unless `keep_loaded` says that they will be needed again.
        """
        self._words = words
        run_pass(self._setup, [*others, self], self._cache, self._model.label)
        if not keep_loaded:
            unload_large_models()

    def study(self, word: Word, layers: tuple[int, ...]) -> Study:
        counts = Counter(REMARKS[key] for keys in self._remarks[word.name].values() for key in keys)
        file = study_file(word.name, self._model, self._scratch)
        return Study(word, self._model, layers, file, dict(sorted(counts.items())))

    def requests(self) -> Iterator[Request]:
        for word in self._words:
            for row, use in enumerate(word.instances):
                note = (word.name, row, len(word.instances), use.id, use.place)
                yield Request(use.text, [(use.start, use.end)], note)

    def restore(self, requests: list[Request]) -> list[int]:
        missing = []
        for position, request in enumerate(requests):
            entry = self._cache.get("vectors", digest(self.key, request.text, request.spans))
            if entry is None or len(entry["vectors"]) < len(self.layers):
                missing.append(position)
            else:
                self._write(request, entry)
        return missing

    def keep(self, requests: list[Request], collector: _UseCollector) -> None:
        for position, request in enumerate(requests):
            entry = collector.entries[position]
            if not (np.isfinite(entry["vectors"]).all() and entry["vectors"].any(axis=1).all()):
                *_, use_id, place = request.note
                raise UserError(
                    f"{place}: {self._model.name} gives a NaN or zero vector for {use_id}. "
                    'Check its weights, or set precision = "float32".'
                )
            self._cache.put("vectors", digest(self.key, request.text, request.spans), entry)
            self._write(request, entry)

    def _write(self, request: Request, entry: Arrays) -> None:
        """Write a use's vectors as one row of its word's .npy file."""
        (word, row, rows, *_), vectors = request.note, entry["vectors"][: len(self.layers)]
        if entry["remarks"].size:
            self._remarks[word][row] = entry["remarks"].tolist()
        # A plain write, since a full disk would crash a memory map instead of raising an error.
        header = {"descr": "<f4", "fortran_order": False, "shape": (rows, *vectors.shape)}
        (file := study_file(word, self._model, self._scratch)).touch()
        with file.open("r+b") as stream:
            np.lib.format.write_array_header_1_0(stream, header)
            stream.seek(row * vectors.nbytes, 1)
            stream.write(vectors.astype("<f4").tobytes())
