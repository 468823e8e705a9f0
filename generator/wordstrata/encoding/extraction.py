"""Computes the vectors of each studied word's uses, and writes them to one file per word.

`Extraction` is a consumer of the encoding pass in `passes`. It also caches each use's vectors by
text and span, so a rebuild runs the model only on new uses.
"""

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
    """Encode any list of uses, such as respelt copies, and return their vectors as a `Study`.

    The uses keep their order, and are encoded up to the last of `layers`, with the model's readout
    or markers. The vectors' file lies in the folder `scratch`, and lasts as long as that folder.
    `model` cannot be a file of precomputed vectors.
    """
    uncut = tuple(use.uncut for use in uses)
    word = Word("\0" + digest([use.fingerprint for use in uncut]), uncut, len(uncut), None)
    extraction = Extraction(model, layers[-1], config, cache, scratch)
    extraction.extract([word], keep_loaded=True)
    return extraction.study(word, layers)


class _UseCollector:
    """Gathers the vectors and caveats of each use in one chunk (a `passes.Collector`)."""

    def __init__(self, readout: str, encoder: "Encoder", requests: list[Request]) -> None:
        uses = [Instance("", text, *spans[0], {}, note[-1]) for text, spans, note in requests]
        self.windows, self._remarks = encoder.plan_uses(uses, readout)
        self.entries: dict[int, Arrays] = {}

    def add(self, target: int, vectors: Vectors) -> None:
        """Keep one use's (layers, dimensions) vectors."""
        self.entries[target] = {"vectors": vectors, "remarks": np.array(self._remarks[target])}


class Extraction:
    """Encodes words with one model, in layers 0 to `depth` (a `passes.Consumer`).

    Call `extract` with the words, and then `study` for each word's result.
    """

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
        """The caveats (keys of `REMARKS`) of the uses that have any, by word and row."""

    def extract(
        self, words: Iterable[Word], others: Sequence[Consumer] = (), keep_loaded: bool = False
    ) -> None:
        """Write each word's vectors to a (uses, layers, dimensions) file in the scratch folder.

        `others` are further consumers to serve in the same pass, so that shared sentences run once.
        A large model is unloaded afterwards, unless `keep_loaded` is true.
        """
        self._words = words
        run_pass(self._setup, [*others, self], self._cache, self._model.label)
        if not keep_loaded:
            unload_large_models()

    def study(self, word: Word, layers: tuple[int, ...]) -> Study:
        """Return the `Study` of a word that was extracted. `layers` are those to display."""
        counts = Counter(REMARKS[key] for keys in self._remarks[word.name].values() for key in keys)
        file = study_file(word.name, self._model, self._scratch)
        return Study(word, self._model, layers, file, dict(sorted(counts.items())))

    def requests(self) -> Iterator[Request]:
        """Yield a request for each use. Its note says which row of which file to fill."""
        for word in self._words:
            for row, use in enumerate(word.instances):
                note = (word.name, row, len(word.instances), use.id, use.place)
                yield Request(use.text, [(use.start, use.end)], note)

    def restore(self, requests: list[Request]) -> list[int]:
        """Write the cached uses to their files, and return the positions of the others."""
        missing = []
        for position, request in enumerate(requests):
            entry = self._cache.get("vectors", digest(self.key, request.text, request.spans))
            if entry is None or len(entry["vectors"]) < len(self.layers):
                missing.append(position)
            else:
                self._write(request, entry)
        return missing

    def keep(self, requests: list[Request], collector: _UseCollector) -> None:
        """Cache and write newly computed vectors. Raise `UserError` for a NaN or zero vector."""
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
