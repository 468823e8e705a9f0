"""Spaces from a model's layers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordstrata.compute.cache import digest
from wordstrata.compute.tasks import on_threads
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notice
from wordstrata.encoding.model import Model
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.encoding.vocabulary_contexts import FEWEST_CONTEXTS
from wordstrata.sources.spans import fold
from wordstrata.spaces.inputs import SpaceInputs
from wordstrata.spaces.late_notices import report_notices
from wordstrata.spaces.layer_vectors import Layer, VocabularyScale
from wordstrata.spaces.model_vectors import Example, VocabularyVectors
from wordstrata.spaces.space import Space
from wordstrata.spaces.vocabulary import not_among

# With less, a word's few sentences decide its vector in the late layers.
_FEWEST_RELIABLE_TOKENS = 15_000


@dataclass(frozen=True)
class TextCoverage:
    """How much text a model read, and how many of the vocabulary's words that served."""

    sentences: int
    tokens: int
    enough: int
    few: int
    lone: int
    left_out: int
    common_tokens: int
    """Those of the tokens that served the common words."""

    @property
    def is_thin(self) -> bool:
        """Whether there was too little text for the late layers."""
        return self.common_tokens < _FEWEST_RELIABLE_TOKENS or self.enough < self.few + self.lone


def has_vocabulary(model: Model) -> bool:
    """Tell whether a model can give other words vectors that compare with those of a study."""
    return not isinstance(model, VectorFile) and model.marking.is_plain and model.readout == "word"


class _Source(NamedTuple):
    """Where a word's vector comes from."""

    read: VocabularyVectors
    word: str
    """As that vocabulary spells it."""
    place: int
    """Among the words of all vocabularies, one after another."""
    contexts: int


class ModelLayers:
    """A model's layers as spaces, of the common words and then of what studies add to them.

    A word that several vocabularies hold has the vector of the one in which it had most contexts.
    """

    def __init__(
        self,
        model: Model,
        parts: Sequence[VocabularyVectors],
        description: str,
        inputs: SpaceInputs,
    ) -> None:
        self.model, self.description, self._inputs = model, description, inputs
        self._parts, self._common = parts, parts[0]
        self._has_reported = False

    def fingerprint(self, layer: int) -> str:
        keys = [(part.key, sorted(part.vocabulary.withheld)) for part in self._parts]
        return digest(keys, layer, self._inputs.config.neighbors.standardise)

    def load(self, numbers: Sequence[int]) -> list[Layer]:
        """Return the layers with these numbers."""
        words, places = (
            list(self._sources),
            np.array([source.place for source in self._sources.values()]),
        )
        contexts = self._counts if self.reading else None
        shown = np.array([word not in self._withheld for word in words])
        # Not on the threads, since what the cache has lost is encoded again.
        entries = {n: [part.layer(n) for part in self._parts if part.counts] for n in numbers}

        def joined(number: int) -> Layer:
            parts, deviations, scale = entries.pop(number), None, None
            vectors = np.concatenate([part["vectors"] for part in parts])[places]
            if contexts is not None:
                deviations = np.concatenate([part["deviations"] * part["steps"] for part in parts])[
                    places
                ]
            if self._inputs.config.neighbors.standardise:
                scale = VocabularyScale.of(vectors, contexts)
                vectors = scale.apply(vectors)
                if deviations is not None:
                    deviations /= scale.spread
            layer = Layer(words, vectors, scale, self.fingerprint(number), contexts, deviations)
            return layer.keeping(shown) if self._withheld else layer

        return on_threads(joined, numbers)

    @cached_property
    def reading(self) -> TextCoverage | None:
        """None if each word is given alone."""
        if self._common.vocabulary.contexts is None:
            return None
        sentences, tokens = map(sum, zip(*(part.size for part in self._parts), strict=True))
        lone, enough = int((self._counts == 0).sum()), int((self._counts >= FEWEST_CONTEXTS).sum())
        wanted = {word for part in self._parts for word in part.vocabulary.words}
        left_out = len(self._lacking(wanted | self._common.vocabulary.too_rare))
        few = len(self._counts) - enough - lone
        return TextCoverage(sentences, tokens, enough, few, lone, left_out, self._common.size[1])

    @property
    def scarce(self) -> dict[str, int]:
        """The named words that are kept with too few contexts. One with 0 was given alone."""
        words = (
            [word for word in self._sources if word not in self._withheld] if self.reading else []
        )
        counts = {word: self._sources[word].contexts for word in words}
        return {word: count for word, count in counts.items() if count < FEWEST_CONTEXTS}

    def is_reliable(self, layer: int) -> bool:
        """Tell whether a layer's vectors can be trusted: late ones need enough real sentences."""
        return 2 * layer <= self.model.depth or bool(self.reading and not self.reading.is_thin)

    def examples(self, word: str) -> tuple[list[Example], NDArray[np.float32]]:
        """Return `VocabularyVectors.examples` for a word of a vocabulary in context."""
        source = self._sources[word]
        return source.read.examples(source.word)

    def space(self, name: str, number: int) -> Space:
        (layer,) = self.load([number])
        if not self._has_reported:
            report_notices(self._notices(), self._inputs.notices)
        self._has_reported = True
        how = (
            "with each word's mean over real sentences" if self.reading else "given each word alone"
        )
        description = f"layer {number} of {self.model.label}, {how}" + (
            ", with standardised dimensions" if layer.scale else ""
        )
        origin = {
            "model": self.model.label,
            "layer": number,
            "is_reliable": self.is_reliable(number),
        }
        space = layer.as_space(name, description, **origin)
        if not space.vectors.any(axis=1).all():
            raise self._too_few()
        return space

    @cached_property
    def _sources(self) -> dict[str, _Source]:
        """Each word's, in the order of the spaces."""
        sources: dict[str, _Source] = {}
        spellings: dict[str, str] = {}
        places = count()
        for read in self._parts:
            for word, contexts in read.counts.items():
                source = _Source(read, word, next(places), contexts)
                first = spellings.setdefault(fold(word), word)
                # Only a word list, which is common, keeps two spellings of a word apart.
                name = word if read is self._common or word in sources else first
                if name not in sources or contexts > sources[name].contexts:
                    sources[name] = source
        if len(sources) < 2:
            raise self._too_few()
        return sources

    @cached_property
    def _withheld(self) -> frozenset[str]:
        """The words that no vocabulary of this model may publish."""
        shown = [
            word
            for read in self._parts
            for word in read.vocabulary.words
            if word not in read.vocabulary.withheld
        ]
        return frozenset(not_among(shown, self._sources))

    @cached_property
    def _counts(self) -> NDArray[np.int64]:
        return np.array([source.contexts for source in self._sources.values()], np.int64)

    def _lacking(self, words: Iterable[str]) -> list[str]:
        return not_among(list(self._sources), sorted(words))

    def _notices(self) -> list[Notice]:
        label, messages = self.model.label, []
        named = {word for part in self._parts for word in part.vocabulary.named}
        common = self._common.vocabulary
        if lost := self._lacking(named if self.reading else set(common.words) - common.withheld):
            messages.append(
                f"{label} cannot spell {len(lost):,} of the vocabulary's words, such as "
                f"{lost[0][:40]!r}, so its spaces leave them out"
            )
        if self.reading and (left_out := self.reading.left_out - len(lost)):
            messages.append(
                f"The spaces of {label} leave out {left_out:,} of the vocabulary's words, which "
                f"have under {FEWEST_CONTEXTS} contexts. More text in neighbors.background, or "
                "more neighbors.tokens, would keep more"
            )
        return list(map(Notice, messages))

    def _too_few(self) -> UserError:
        is_in_context = self._common.vocabulary.contexts is not None
        return UserError(
            f"{self._inputs.config.file}: {self.model.name} tells too few of the vocabulary's "
            "words apart to make a space. Name a list of more words in neighbors.vocabulary"
            f"{' or raise neighbors.tokens' * is_in_context}."
        )
