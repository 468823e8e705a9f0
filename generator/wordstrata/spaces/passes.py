"""One list of words through one model, in one pass whose results are cached."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wordstrata.compute.cache import Arrays, digest
from wordstrata.core.records import Instance
from wordstrata.core.timing import timed
from wordstrata.encoding.context_records import Context
from wordstrata.encoding.model import Model
from wordstrata.encoding.passengers import Passengers
from wordstrata.encoding.setups import Setup
from wordstrata.spaces import entries
from wordstrata.spaces.inputs import SpaceInputs
from wordstrata.spaces.vocabulary import Vocabulary

# Part of cache keys: raise it with any change to how words are fed.
_VERSION = 3

Example = tuple[str, int, int]
"""A sentence, and a word's start and end in it."""


class Pass:
    """The model runs if the cache lacks what is asked for. Lone words run only for `layers`."""

    def __init__(
        self, model: Model, layers: Sequence[int], vocabulary: Vocabulary, inputs: SpaceInputs
    ) -> None:
        self.vocabulary, self._layers, self._cache = vocabulary, layers, inputs.cache
        self._setup = Setup.of(model, inputs.config)
        self._tokens = inputs.config.neighbors.tokens
        read = vocabulary.contexts is not None and (
            vocabulary.contexts,
            sorted(vocabulary.named),
            self._tokens,
        )
        self.key = digest(_VERSION, self._setup.key, vocabulary.words, read)
        self._unsaved: entries.Entries = {}
        self._passengers: Passengers | None = None

    def read_with(self, instances: Sequence[Instance], unsaved: dict[str, Arrays]) -> None:
        """Read the sentences now, for these instances too, unless the cache has all it would give.

        `unsaved` takes, by key, the instances' entries that the cache cannot.
        """
        self._passengers = Passengers(self.key, instances, self._setup, self._cache, unsaved)
        if self._passengers.are_lost():
            self._encode()
        _ = self.counts

    def layer(self, layer: int) -> Arrays:
        """Return a layer's `vectors`, one for each of `words`. See `entries` for the rest."""
        return self._entry(layer)

    @cached_property
    def words(self) -> list[str]:
        """Those of the vocabulary's words that have a vector."""
        return [self.vocabulary.words[row] for row in self._rows.tolist()]

    @cached_property
    def counts(self) -> NDArray[np.int64]:
        """(words,): of how many sentences each is the mean. One with 0 was given alone."""
        if self.vocabulary.contexts is None:
            return np.zeros(len(self._rows), np.int64)
        return self._entry("reading")["counts"][self._rows]

    def kept_counts(self) -> dict[str, int]:
        return dict(zip(self.words, self.counts.tolist(), strict=True))

    @cached_property
    def size(self) -> tuple[int, int]:
        """How many sentences and tokens were read, for a vocabulary in context."""
        sentences, tokens = self._entry("reading")["size"].tolist()
        return sentences, tokens

    def texts_read(self) -> set[str]:
        return {context.text for context in self._contexts[: self.size[0]]}

    def examples(self, word: str) -> tuple[list[Example], NDArray[np.float32]]:
        """Return some of a word's uses, with their (uses, dimensions) at `example_layer`."""
        places, vectors = self._examples["places"], self._examples["vectors"]
        is_own = places[:, 0] == self.vocabulary.words.index(word)
        uses = places[is_own, 1:].tolist()
        return [(self._contexts[at].text, start, end) for at, start, end in uses], vectors[is_own]

    @property
    def _contexts(self) -> list[Context]:
        return self.vocabulary.contexts or []

    @cached_property
    def _examples(self) -> Arrays:
        return self._entry("examples")

    @cached_property
    def _rows(self) -> NDArray[np.intp]:
        part = self._layers[0] if self.vocabulary.contexts is None else "reading"
        return self._entry(part)["rows"].copy()

    def _entry(self, part: int | str) -> Arrays:
        return (
            self._unsaved.get(part)
            or self._cache.get("vocabularies", digest(self.key, part))
            or self._encode()[part]
        )

    @timed("vocabularies")
    def _encode(self) -> entries.Entries:
        encoder = self._setup.encoder(self._cache)
        if self.vocabulary.contexts is None:
            encoded = entries.alone(encoder, self.vocabulary.words, self._layers)
        else:
            encoded = entries.in_context(encoder, self.vocabulary, self._tokens, self._passengers)
        for part, entry in encoded.items():
            self._cache.put("vocabularies", digest(self.key, part), entry)
        self._unsaved = encoded if self._cache.write_error else {}
        return encoded
