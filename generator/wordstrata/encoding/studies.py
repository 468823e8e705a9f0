"""A word's vectors under a model, kept on disk so that memory does not grow with the words."""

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

Vectors = NDArray[np.float32]


class StoredVectors:
    """Vectors for a task. They stay on disk until it runs, or is sent to another process."""

    def __init__(self, source: Path | Vectors, layer: int | None, fingerprint: str) -> None:
        self._source, self._layer, self.fingerprint = source, layer, fingerprint

    def load(self) -> Vectors:
        """Return (instances, dimensions) for one layer, or (instances, layers, dimensions)."""
        if isinstance(self._source, np.ndarray):
            return self._source
        vectors = np.load(self._source, mmap_mode="r")
        return np.array(vectors if self._layer is None else vectors[:, self._layer])

    def __reduce__(self) -> tuple[Any, ...]:
        return StoredVectors, (self.load(), None, self.fingerprint)


class _Standardised(StoredVectors):
    def load(self) -> Vectors:
        return standardised(super().load()).astype(np.float32)


@dataclass(frozen=True)
class Study:
    """One word under one model."""

    word: Word
    model: Model
    layers: tuple[int, ...]
    """The displayed layers."""
    file: Path
    remarks: Mapping[str, int]
    """What readers should know about the encoding, and of how many instances it is true."""

    @property
    def key(self) -> str:
        return file_key(self.word.name, *self.model.identity)

    def vectors(self) -> Vectors:
        """Map the file as (instances, layers from 0 to the deepest needed, dimensions)."""
        vectors: Vectors = np.load(self.file, mmap_mode="r")
        return vectors

    def stored(self, layer: int | None = None, standardise: bool = False) -> StoredVectors:
        """Return one layer's vectors, or all, as an input for a task.

        With `standardise`, each dimension of the layer has mean 0 and variance 1 over the uses.
        """
        fingerprint = digest(self._digests) if layer is None else self._digests[layer]
        if standardise:
            return _Standardised(self.file, layer, digest(fingerprint, "standardised"))
        return StoredVectors(self.file, layer, fingerprint)

    @cached_property
    def variety(self) -> list[int]:
        """For each layer, how many different vectors it has, counted up to `variety.ENOUGH`."""
        return [count_directions(vectors) for vectors in self.vectors().swapaxes(0, 1)]

    @property
    def is_uniform(self) -> bool:
        """Whether the uses all have one vector, in every displayed layer."""
        return all(self.variety[layer] == 1 for layer in self.layers)

    @cached_property
    def _digests(self) -> list[str]:
        return [array_digest(vectors) for vectors in self.vectors().swapaxes(0, 1)]


def require_finite(vectors: NDArray[Any], model: Model) -> None:
    if not np.isfinite(vectors).all():
        raise UserError(
            f"{model.name} gives NaN or infinite vectors. "
            'Check its weights, or set precision = "float32".'
        )


def study_file(word: str, model: Model, scratch: Path) -> Path:
    return scratch / f"{file_key(word, *model.identity)}.npy"
