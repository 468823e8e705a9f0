"""A vocabulary at one layer of a model."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.nearest import lengths
from wordstrata.spaces.space import Space
from wordstrata.spaces.vocabulary import FEWEST_CORPUS_WORDS

Vectors = NDArray[np.float32]


@dataclass(frozen=True)
class VocabularyScale:
    """Standardises vectors: huge dimensions and an offset would put all cosines near 1."""

    mean: Vectors
    spread: Vectors

    @classmethod
    def of(cls, vectors: Vectors, contexts: NDArray[np.int64] | None) -> "VocabularyScale":
        """Measure (words, dimensions) vectors, each the mean of (words,) `contexts`."""
        if contexts is not None and (contexts > 0).sum() >= FEWEST_CORPUS_WORDS:
            vectors = vectors[contexts > 0]  # Lone words lie far off in late layers.
        mean = vectors.mean(axis=0, dtype=np.float64).astype(np.float32)
        spread = (lengths((vectors - mean).T) / np.sqrt(len(vectors))).astype(np.float32)
        return cls(mean, np.where(spread > 0, spread, 1))

    def apply(self, vectors: NDArray[Any]) -> Vectors:
        scaled: Vectors = np.subtract(vectors, self.mean, dtype=np.float32)
        scaled /= self.spread
        return scaled


@dataclass(frozen=True)
class Layer:
    words: list[str]
    vectors: Vectors
    """(words, dimensions), already `scaled`."""
    scale: VocabularyScale | None
    fingerprint: str
    contexts: NDArray[np.int64] | None
    deviations: Vectors | None
    """(words, dimensions): how far the mean of either half of the text lies off, scaled alike."""

    def scaled(self, vectors: NDArray[Any]) -> Vectors:
        """Return (n, d) vectors of the model as they compare with the vocabulary's."""
        return self.scale.apply(vectors) if self.scale else vectors

    def keeping(self, is_kept: NDArray[np.bool_]) -> "Layer":
        """Return some of the words, with the scale of all."""
        return replace(
            self,
            words=list(compress(self.words, is_kept)),
            vectors=self.vectors[is_kept],
            contexts=None if self.contexts is None else self.contexts[is_kept],
            deviations=None if self.deviations is None else self.deviations[is_kept],
        )

    def as_space(self, name: str, description: str, **origin: Any) -> Space:
        return Space(
            name,
            self.words,
            self.vectors,
            description,
            self.fingerprint,
            contexts=self.contexts,
            halves=None if self.deviations is None else self._halves,
            **origin,
        )

    def _halves(self) -> tuple[Vectors, Vectors]:
        assert self.deviations is not None
        return self.vectors + self.deviations, self.vectors - self.deviations
