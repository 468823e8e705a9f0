"""Spaces from a model's layers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.compute.cache import Arrays, digest
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notice
from wordstrata.core.timing import timed
from wordstrata.encoding.context_records import FEWEST_CONTEXTS
from wordstrata.encoding.model import Model
from wordstrata.encoding.passengers import Passengers
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.encoding.setups import Setup
from wordstrata.spaces import entries
from wordstrata.spaces.inputs import SpaceInputs
from wordstrata.spaces.reporting import report
from wordstrata.spaces.space import Space
from wordstrata.spaces.vocabulary import FEWEST_CORPUS_WORDS, Vocabulary

# Part of cache keys: raise it with any change to how words are fed.
_VERSION = 2
# With less, a word's few sentences decide its vector in the late layers.
_FEWEST_SOUND_TOKENS = 15_000


@dataclass(frozen=True)
class Layer:
    """A vocabulary at one layer."""

    words: list[str]
    raw: NDArray[np.float32]
    """(words, dimensions)"""
    standardise: bool
    fingerprint: str
    contexts: NDArray[np.int64] | None
    deviations: NDArray[np.float32] | None

    def scaled(self, vectors: NDArray[Any]) -> NDArray[np.float32]:
        """Standardise (n, d) vectors if set: huge dimensions and an offset put cosines near 1."""
        if not self.standardise:
            return vectors
        mean, spread = self._moments
        return np.asarray((vectors - mean) / spread, np.float32)

    def as_space(self, name: str, description: str, **origin: Any) -> Space:
        halves = None if self.deviations is None else self._halves
        return Space(
            name,
            self.words,
            self._vectors,
            description,
            self.fingerprint,
            contexts=self.contexts,
            halves=halves,
            **origin,
        )

    @cached_property
    def _vectors(self) -> NDArray[np.float32]:
        return self.scaled(self.raw)

    def _halves(self) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        assert self.deviations is not None
        return self.scaled(self.raw + self.deviations), self.scaled(self.raw - self.deviations)

    @cached_property
    def _moments(self) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        vectors = self.raw
        if self.contexts is not None and (self.contexts > 0).sum() >= FEWEST_CORPUS_WORDS:
            vectors = vectors[self.contexts > 0]  # Lone words lie far off in late layers.
        mean, spread = vectors.mean(axis=0, dtype=np.float64), vectors.std(axis=0, dtype=np.float64)
        return mean, np.where(spread > 0, spread, 1)


@dataclass(frozen=True)
class Reading:
    """How much text a model read, and how many of the vocabulary's words that served."""

    sentences: int
    tokens: int
    enough: int
    few: int
    lone: int
    left_out: int

    @property
    def is_thin(self) -> bool:
        """Whether there was too little text for the late layers."""
        return self.tokens < _FEWEST_SOUND_TOKENS or self.enough < self.few + self.lone


def has_vocabulary(model: Model) -> bool:
    """Tell whether a model can give other words vectors that compare with those of a study."""
    return not isinstance(model, VectorFile) and model.marking.is_plain


class ModelLayers:
    """A model's layers as spaces. It runs once, if the cache lacks one of `layers`."""

    def __init__(
        self, model: Model, layers: Sequence[int], vocabulary: Vocabulary, inputs: SpaceInputs
    ) -> None:
        self.model, self.vocabulary, self._layers, self._inputs = model, vocabulary, layers, inputs
        self._setup = Setup.of(model, inputs.config)
        self._tokens = inputs.config.neighbors.tokens
        read = vocabulary.contexts is not None and (
            vocabulary.contexts,
            sorted(vocabulary.named),
            self._tokens,
        )
        self._key = digest(_VERSION, self._setup.key, vocabulary.words, read)
        self._unsaved: entries.Entries = {}
        self._has_reported = False
        self._passengers: Passengers | None = None

    def read_with(self, passengers: Passengers) -> None:
        """Read the vocabulary's sentences now, unless all that this would give is in the cache."""
        self._passengers = passengers
        if passengers.are_lost():
            self._encode()
        self._entry("reading")

    def fingerprint(self, layer: int) -> str:
        return digest(self._key, layer, self._inputs.config.neighbors.standardise)

    def layer(self, layer: int) -> Layer:
        entry, contexts, deviations = self._entry(layer), None, None
        if self.vocabulary.contexts is not None:
            contexts, deviations = self._counts[entry["rows"]], entry["deviations"] * entry["steps"]
        words = [self.vocabulary.words[row] for row in entry["rows"].tolist()]
        standardise = self._inputs.config.neighbors.standardise
        fingerprint = self.fingerprint(layer)
        return Layer(words, entry["vectors"], standardise, fingerprint, contexts, deviations)

    @cached_property
    def reading(self) -> Reading | None:
        """None if each word is given alone."""
        if self.vocabulary.contexts is None:
            return None
        sentences, tokens = self._entry("reading")["size"].tolist()
        kept = self._counts[self._entry(self._layers[0])["rows"]]
        lone, enough = int((kept == 0).sum()), int((kept >= FEWEST_CONTEXTS).sum())
        left_out = len(self._counts) - len(kept) + self.vocabulary.too_rare
        return Reading(sentences, tokens, enough, len(kept) - enough - lone, lone, left_out)

    @property
    def scarce(self) -> dict[str, int]:
        """The named words that are kept with too few contexts. One with 0 was given alone."""
        rows = self._entry(self._layers[0])["rows"].tolist() if self.reading else []
        counts = ((self.vocabulary.words[row], int(self._counts[row])) for row in rows)
        return {word: count for word, count in counts if count < FEWEST_CONTEXTS}

    def is_sound(self, layer: int) -> bool:
        """Tell whether a layer's vectors can be trusted: late ones need enough real sentences."""
        return 2 * layer <= self.model.depth or bool(self.reading and not self.reading.is_thin)

    def examples(self) -> tuple[NDArray[np.int32], NDArray[np.float32]]:
        """Return `ContextSums.examples` and their vectors, for a vocabulary in context."""
        entry = self._entry("reading")
        return entry["examples"], entry["example_vectors"]

    def space(self, name: str, number: int) -> Space:
        layer = self.layer(number)
        if not self._has_reported:
            report(self._notices(layer), self._inputs.notices)
        self._has_reported = True
        how = (
            "with each word's mean over real sentences" if self.reading else "given each word alone"
        )
        description = f"layer {number} of {self.model.label}, {how}" + (
            ", with standardised dimensions" if layer.standardise else ""
        )
        origin = {"model": self.model.label, "layer": number, "is_sound": self.is_sound(number)}
        space = layer.as_space(name, description, **origin)
        if not space.vectors.any(axis=1).all():
            raise self._too_few()
        return space

    def _notices(self, layer: Layer) -> list[Notice]:
        vocabulary, label, messages = self.vocabulary, self.model.label, []
        wanted = vocabulary.named if self.reading else set(vocabulary.words)
        if lost := wanted - set(layer.words):
            messages.append(
                f"{label} cannot spell {len(lost):,} of the vocabulary's words, such as "
                f"{min(lost)[:40]!r}, so its spaces leave them out"
            )
        if self.reading and (left_out := self.reading.left_out - len(lost)):
            messages.append(
                f"The spaces of {label} leave out {left_out:,} of the vocabulary's words, which "
                f"have under {FEWEST_CONTEXTS} contexts. More text in neighbors.background, or "
                "more neighbors.tokens, would keep more"
            )
        return list(map(Notice, messages))

    @cached_property
    def _counts(self) -> NDArray[np.int64]:
        return self._entry("reading")["counts"].copy()

    def _entry(self, part: int | str) -> Arrays:
        return (
            self._unsaved.get(part)
            or self._inputs.cache.get("vocabularies", digest(self._key, part))
            or self._encode()[part]
        )

    @timed("vocabularies")
    def _encode(self) -> entries.Entries:
        from wordstrata.encoding.encoder import Encoder

        cache = self._inputs.cache
        encoder = self._setup.load(Encoder, cache)
        if self.vocabulary.contexts is None:
            encoded = entries.alone(encoder, self.vocabulary.words, self._layers)
        else:
            encoded = entries.in_context(encoder, self.vocabulary, self._tokens, self._passengers)
        if len(encoded[self._layers[0]]["rows"]) < 2:
            raise self._too_few()
        for part, entry in encoded.items():
            cache.put("vocabularies", digest(self._key, part), entry)
        self._unsaved = encoded if cache.write_error else {}
        return encoded

    def _too_few(self) -> UserError:
        remedy = " or raise neighbors.tokens" if self.vocabulary.contexts is not None else ""
        return UserError(
            f"{self._inputs.config.file}: {self.model.name} tells too few of the vocabulary's "
            f"words apart to make a space. Name a list of more words in neighbors.vocabulary"
            f"{remedy}."
        )
