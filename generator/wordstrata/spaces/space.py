"""A vocabulary with a vector for each word."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.nearest import lengths
from wordstrata.core.records import file_key


@dataclass(frozen=True, eq=False)
class Space:
    name: str
    words: list[str]
    """Distinct, and the most frequent first where the source says so."""
    vectors: NDArray[np.float32]
    """(words, dimensions). None is zero, and they are not normalised."""
    description: str
    """Where it comes from, as a phrase that may be published."""
    fingerprint: str
    """Changes with the words or vectors. For cache keys."""
    context: NDArray[np.float32] | None = None
    """Context vectors, in the shape of `vectors`."""
    contexts: NDArray[np.int64] | None = None
    """(words,): how many sentences each vector is the mean of. A word with 0 was given alone."""
    halves: Callable[[], tuple[NDArray[np.float32], NDArray[np.float32]]] | None = None
    """Returns the vectors from one half of the text and from the other, if there is a text."""
    model: str = ""
    """The label of the model that it is a layer of."""
    layer: int = 0
    is_reliable: bool = True
    """False for a model's late layer that had too little text, or none."""

    @property
    def key(self) -> str:
        return file_key(self.name)

    @cached_property
    def index(self) -> dict[str, int]:
        return {word: row for row, word in enumerate(self.words)}

    @cached_property
    def norms(self) -> NDArray[np.float64]:
        return lengths(self.vectors)

    def can_resample(self, rows: list[int]) -> bool:
        """Tell whether these words have a sentence for each half, if they have sentences at all."""
        return self.contexts is None or bool((self.contexts[rows] > 1).all())

    def find(self, word: str, lowercase: bool = True) -> int | None:
        """Return the row of a word as it is written, or else composed, lower-cased or with `_`."""
        if (row := self.index.get(word)) is not None:
            return row
        composed = unicodedata.normalize("NFC", word)
        for cased in (composed, composed.lower()) if lowercase else (composed,):
            for spelling in (cased, cased.replace(" ", "_"), cased.replace("_", " ")):
                if spelling in self.index:
                    return self.index[spelling]
        return None
