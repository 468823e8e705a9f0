"""The vectors of a whole vocabulary in one layer of a model, and their standardisation.

`model_layers` builds these records. Unlike a `Space`, a `Layer` keeps its scale, so that the
vectors of single uses can be standardised in the same way and compared with the vocabulary.
"""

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
    """The mean and standard deviation of each dimension over a vocabulary.

    Without standardising by them, a common offset and a few huge dimensions put all cosines near 1.
    """

    mean: Vectors
    spread: Vectors

    @classmethod
    def of(cls, vectors: Vectors, contexts: NDArray[np.int64] | None) -> "VocabularyScale":
        """Measure (words, dimensions) vectors. `contexts` counts the sentences behind each vector.

        Words that were encoded with no sentence are ignored if there are enough others.
        """
        if contexts is not None and (contexts > 0).sum() >= FEWEST_CORPUS_WORDS:
            vectors = vectors[contexts > 0]  # Lone words lie far off in late layers.
        mean = vectors.mean(axis=0, dtype=np.float64).astype(np.float32)
        spread = (lengths((vectors - mean).T) / np.sqrt(len(vectors))).astype(np.float32)
        return cls(mean, np.where(spread > 0, spread, 1))

    def apply(self, vectors: NDArray[Any]) -> Vectors:
        """Return a standardised copy of (n, dimensions) vectors."""
        scaled: Vectors = np.subtract(vectors, self.mean, dtype=np.float32)
        scaled /= self.spread
        return scaled


@dataclass(frozen=True)
class Layer:
    """A vocabulary's vectors in one layer of a model."""

    words: list[str]
    vectors: Vectors
    """(words, dimensions), already standardised if there is a `scale`."""
    scale: VocabularyScale | None
    fingerprint: str
    contexts: NDArray[np.int64] | None
    """(words,): how many sentences each vector averages. None if all words were encoded alone."""
    deviations: Vectors | None
    """(words, dimensions): adding or subtracting this gives the vectors from each half of the text.
    """

    def scaled(self, vectors: NDArray[Any]) -> Vectors:
        """Standardise other (n, dimensions) vectors of this layer as the vocabulary's were."""
        return self.scale.apply(vectors) if self.scale else vectors

    def keeping(self, is_kept: NDArray[np.bool_]) -> "Layer":
        """Return the layer with only the words that a (words,) mask marks, and the same scale."""
        return replace(
            self,
            words=list(compress(self.words, is_kept)),
            vectors=self.vectors[is_kept],
            contexts=None if self.contexts is None else self.contexts[is_kept],
            deviations=None if self.deviations is None else self.deviations[is_kept],
        )

    def as_space(self, name: str, description: str, **origin: Any) -> Space:
        """Return the layer as a `Space`. `origin` gives its `model`, `layer` and `is_reliable`."""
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
