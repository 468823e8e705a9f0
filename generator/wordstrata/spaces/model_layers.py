"""Turns the layers of a language model into spaces of word vectors.

A model's vocabulary comes in parts: the common words, and the words that each study adds.
`ModelLayers` joins the parts, standardises each layer, drops the words that may not be published,
and judges whether the model read enough text for a layer to be reliable.
"""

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

# With fewer tokens, a word's vector in the late layers mostly reflects its few sentences.
_FEWEST_RELIABLE_TOKENS = 15_000


@dataclass(frozen=True)
class TextCoverage:
    """How much text a model read for its vocabulary, and how well that covered the words."""

    sentences: int
    tokens: int
    enough: int
    """How many words have at least `FEWEST_CONTEXTS` sentences."""
    few: int
    """How many words were kept with fewer sentences, but at least one."""
    lone: int
    """How many words had no sentence, and were encoded alone."""
    left_out: int
    """How many wanted words got no vector."""
    common_tokens: int
    """How many of the tokens were read for the common words."""

    @property
    def is_thin(self) -> bool:
        """Whether there was too little text for the layers past the middle to be reliable."""
        return self.common_tokens < _FEWEST_RELIABLE_TOKENS or self.enough < self.few + self.lone


def has_vocabulary(model: Model) -> bool:
    """Tell whether a model can give vocabulary words vectors that compare with its uses' vectors.

    That rules out a file of vectors, and a model with markers, pooling or a readout.
    """
    return not isinstance(model, VectorFile) and model.marking.is_plain and model.readout == "word"


class _Source(NamedTuple):
    """The part of the vocabulary from which a word's vector is taken."""

    read: VocabularyVectors
    word: str
    """The word as that part spells it."""
    place: int
    """The word's row when the vectors of all parts are stacked."""
    contexts: int


class ModelLayers:
    """Gives any layer of one model as a space.

    `parts` has the common vocabulary first, and then what the studies add. A word that is in
    several parts takes its vector from the part in which it had the most sentences.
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
        """Return a hash that changes whenever a layer's words or vectors do, for cache keys."""
        keys = [(part.key, sorted(part.vocabulary.withheld)) for part in self._parts]
        return digest(keys, layer, self._inputs.config.neighbors.standardise)

    def load(self, numbers: Sequence[int]) -> list[Layer]:
        """Return the layers with these numbers, encoding the vocabulary if it is not cached."""
        words, places = (
            list(self._sources),
            np.array([source.place for source in self._sources.values()]),
        )
        contexts = self._counts if self.reading else None
        shown = np.array([word not in self._withheld for word in words])
        # This stays on the main thread, because a layer that the cache has lost runs the model
        # again.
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
        """How much text the model read, or None if every word was encoded alone."""
        if self._common.vocabulary.contexts is None:
            return None
        sentences, tokens = map(sum, zip(*(part.size for part in self._parts), strict=True))
        lone, enough = int((self._counts == 0).sum()), int((self._counts >= FEWEST_CONTEXTS).sum())
        wanted = {word for part in self._parts for word in part.vocabulary.words}
        left_out = len(self._lacking(wanted | self._common.vocabulary.too_rare))
        few = len(self._counts) - enough - lone
        return TextCoverage(sentences, tokens, enough, few, lone, left_out, self._common.size[1])

    @property
    def is_eight_bit(self) -> bool:
        """Whether the model read the common words' sentences in 8-bit arithmetic."""
        return self._common.is_eight_bit

    @property
    def scarce(self) -> dict[str, int]:
        """The words that were kept despite too few sentences, with their numbers of sentences."""
        words = (
            [word for word in self._sources if word not in self._withheld] if self.reading else []
        )
        counts = {word: self._sources[word].contexts for word in words}
        return {word: count for word, count in counts.items() if count < FEWEST_CONTEXTS}

    def is_reliable(self, layer: int) -> bool:
        """Tell whether a layer's vectors can be trusted.

        Layers past the middle need enough text.
        """
        return 2 * layer <= self.model.depth or bool(self.reading and not self.reading.is_thin)

    def examples(self, word: str) -> tuple[list[Example], NDArray[np.float32]]:
        """Return a few sentences of a word, and the word's (uses, dimensions) vectors in them."""
        source = self._sources[word]
        return source.read.examples(source.word)

    def space(self, name: str, number: int) -> Space:
        """Return layer `number` as a `Space`.

        The first call also reports the words that were left out.
        """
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
        """The source of each word's vector, in the order in which the spaces list the words."""
        sources: dict[str, _Source] = {}
        spellings: dict[str, str] = {}
        places = count()
        for read in self._parts:
            for word, contexts in read.counts.items():
                source = _Source(read, word, next(places), contexts)
                first = spellings.setdefault(fold(word), word)
                # Spellings of one word are merged, unless the user's word list (the common part)
                # has both.
                name = word if read is self._common or word in sources else first
                if name not in sources or contexts > sources[name].contexts:
                    sources[name] = source
        if len(sources) < 2:
            raise self._too_few()
        return sources

    @cached_property
    def _withheld(self) -> frozenset[str]:
        """The words that are too rare to publish in every part that has them."""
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
        label, notices = self.model.label, []
        named = {word for part in self._parts for word in part.vocabulary.named}
        common = self._common.vocabulary
        if lost := self._lacking(named if self.reading else set(common.words) - common.withheld):
            message = (
                f"{label} cannot spell {len(lost):,} of the vocabulary's words, such as "
                f"{lost[0][:40]!r}, so its spaces leave them out"
            )
            notices.append(Notice(message))
        if self.reading and (left_out := self.reading.left_out - len(lost)):
            message = (
                f"Searches for nearest neighbours in {label} leave out {left_out:,} words, which "
                f"occur in fewer than {FEWEST_CONTEXTS} of the sentences that the model read"
            )
            remedy = "To keep more, add text in neighbors.background, or raise neighbors.tokens"
            notices.append(Notice(message, remedy=remedy))
        return notices

    def _too_few(self) -> UserError:
        is_in_context = self._common.vocabulary.contexts is not None
        return UserError(
            f"{self._inputs.config.file}: {self.model.name} gives distinct vectors to too few "
            "words to make a space. Name a list of more words in neighbors.vocabulary"
            f"{' or raise neighbors.tokens' * is_in_context}."
        )
