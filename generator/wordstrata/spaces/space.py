"""`Space`, a vocabulary with one vector for each word, from a file, from counts or from a model."""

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
    """A named list of words and their vectors, in which nearest neighbours can be searched."""

    name: str
    words: list[str]
    """The distinct words, the most frequent first if the source says which those are."""
    vectors: NDArray[np.float32]
    """(words, dimensions). No row is all zeros, and rows are not normalised."""
    description: str
    """A phrase that says where the space comes from, fit to be published."""
    fingerprint: str
    """A hash that changes with the words or vectors, for cache keys."""
    context: NDArray[np.float32] | None = None
    """Context vectors, as word2vec or an SVD gives beside word vectors, shaped like `vectors`."""
    contexts: NDArray[np.int64] | None = None
    """(words,): how many sentences each vector is the mean of. A word with 0 was given alone."""
    halves: Callable[[], tuple[NDArray[np.float32], NDArray[np.float32]]] | None = None
    """Returns the vectors as computed from each half of the text. None if there is no text."""
    model: str = ""
    """The label of the model that the space is a layer of, or ""."""
    layer: int = 0
    is_reliable: bool = True
    """False for a layer past a model's middle whose words had too few sentences, or none."""

    @property
    def key(self) -> str:
        """A form of the name that is safe in file names."""
        return file_key(self.name)

    @cached_property
    def index(self) -> dict[str, int]:
        """Each word's row."""
        return {word: row for row, word in enumerate(self.words)}

    @cached_property
    def norms(self) -> NDArray[np.float64]:
        """(words,): the length of each vector."""
        return lengths(self.vectors)

    def can_resample(self, rows: list[int]) -> bool:
        """Tell whether the words in `rows` have a sentence in each half, where
        sentences are counted.
        """
        return self.contexts is None or bool((self.contexts[rows] > 1).all())

    def find(self, word: str, lowercase: bool = True) -> int | None:
        """Return a word's row, or None.

        If the exact spelling is absent, it is tried in Unicode's NFC form, in lower case if
        `lowercase`, and with spaces and "_" exchanged.
        """
        if (row := self.index.get(word)) is not None:
            return row
        composed = unicodedata.normalize("NFC", word)
        for cased in (composed, composed.lower()) if lowercase else (composed,):
            for spelling in (cased, cased.replace(" ", "_"), cased.replace("_", " ")):
                if spelling in self.index:
                    return self.index[spelling]
        return None
