"""`Study`, the vectors of one word's uses under one model, from which every analysis starts.

The vectors stay in a temporary .npy file, so memory does not grow with the number of words.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distinct_vectors import count_directions
from wordstrata.analysis.statistics.dimensions import standardised
from wordstrata.compute.cache import array_digest, digest
from wordstrata.core.errors import UserError
from wordstrata.core.records import Word, file_key
from wordstrata.encoding.model import Model

REMARKS = {
    "cut": "the text is longer than the model's limit, so a window around the word is used",
    "unknown": "all or part of the word is the model's unknown token, which hides its spelling",
    "shared": "the word shares a token with the text beside it, so its vector covers that too",
}
"""The caveats that can apply to a use's vector, as pages word them."""

Vectors = NDArray[np.float32]


class StoredVectors:
    """A lazy reference to a study's vectors, to pass as an input of a `Task`.

    The task's cache key uses only `fingerprint`. The file is read when the task runs, or when the
    reference is pickled for another process.
    """

    def __init__(self, source: Path | Vectors, layer: int | None, fingerprint: str) -> None:
        self._source, self._layer, self.fingerprint = source, layer, fingerprint

    def load(self) -> Vectors:
        """Return (uses, dimensions) for one layer, or (uses, layers, dimensions) for all."""
        if isinstance(self._source, np.ndarray):
            return self._source
        vectors = np.load(self._source, mmap_mode="r")
        return np.array(vectors if self._layer is None else vectors[:, self._layer])

    def __reduce__(self) -> tuple[Any, ...]:
        return StoredVectors, (self.load(), None, self.fingerprint)


class _Standardised(StoredVectors):
    """A lazy reference to one layer's vectors, which standardises each dimension on loading."""

    def load(self) -> Vectors:
        """Return (uses, dimensions), with mean 0 and variance 1 in each dimension."""
        return standardised(super().load()).astype(np.float32)


@dataclass(frozen=True)
class Study:
    """One word under one model: the word's uses, and the file that holds their vectors."""

    word: Word
    model: Model
    layers: tuple[int, ...]
    """The layers that pages display. The file may hold more."""
    file: Path
    remarks: Mapping[str, int]
    """For each caveat of `REMARKS` that applies, its wording and the number of uses affected."""

    @property
    def key(self) -> str:
        """A name for the study that is unique in a site, and safe in file names."""
        return file_key(self.word.name, *self.model.identity)

    def vectors(self) -> Vectors:
        """Return a memory map of (uses, layers from 0 to the deepest needed, dimensions)."""
        vectors: Vectors = np.load(self.file, mmap_mode="r")
        return vectors

    def stored(self, layer: int | None = None, standardise: bool = False) -> StoredVectors:
        """Return a lazy reference to one layer's vectors, or to all layers', as a task's input.

        With `standardise`, each dimension of the layer has mean 0 and variance 1 over the uses.
        """
        fingerprint = digest(self._digests) if layer is None else self._digests[layer]
        if standardise:
            return _Standardised(self.file, layer, digest(fingerprint, "standardised"))
        return StoredVectors(self.file, layer, fingerprint)

    @cached_property
    def variety(self) -> list[int]:
        """For each layer, how many distinct vectors it has, up to `distinct_vectors.ENOUGH`."""
        return [count_directions(vectors) for vectors in self.vectors().swapaxes(0, 1)]

    @property
    def is_uniform(self) -> bool:
        """Whether, in every displayed layer, all uses have the same vector."""
        return all(self.variety[layer] == 1 for layer in self.layers)

    @cached_property
    def _digests(self) -> list[str]:
        return [array_digest(vectors) for vectors in self.vectors().swapaxes(0, 1)]


def require_finite(vectors: NDArray[Any], model: Model) -> None:
    """Raise `UserError` if any of a model's vectors has a NaN or infinite value."""
    if not np.isfinite(vectors).all():
        raise UserError(
            f"{model.name} gives NaN or infinite vectors. "
            'Check its weights, or set precision = "float32".'
        )


def study_file(word: str, model: Model, scratch: Path) -> Path:
    """Return the path in `scratch` of the file that holds a word's vectors under a model."""
    return scratch / f"{file_key(word, *model.identity)}.npy"
