"""Computes and caches a vocabulary's vectors under one model, as means over sentences.

Each word's sentences are dealt into two halves. The difference between the halves' means is stored
too, as a measure of sampling noise.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from wordstrata.compute.cache import Arrays, digest
from wordstrata.compute.processor import has_fast_eight_bit_products
from wordstrata.compute.tasks import Task
from wordstrata.core.timing import timed
from wordstrata.encoding.model import Model
from wordstrata.encoding.passes import MakeCollector, Request, run_pass
from wordstrata.encoding.setups import Setup
from wordstrata.encoding.studies import Vectors, require_finite
from wordstrata.encoding.vocabulary import (
    ALONE,
    RunningSums,
    VocabularyUse,
    add_to,
    choose_uses,
    try_eight_bits,
)
from wordstrata.encoding.vocabulary_contexts import FEWEST_CONTEXTS
from wordstrata.spaces.inputs import SpaceInputs
from wordstrata.spaces.vocabulary import Vocabulary

# Part of cache keys: raise it with any change to how words are fed.
_VERSION = 4
_FEWEST_TOKENS_FOR_EIGHT_BITS, _TRIAL_SENTENCES = 15_000, 12

Example = tuple[str, int, int]
"""A sentence, and a word's start and end in it."""


class VocabularyVectors:
    """One vocabulary's vectors under one model (a consumer of `encoding.passes`).

    Which words get a vector is settled when this is made. The vectors come from a pass that is
    shared with the studies, or else from a pass that runs when they are first asked for. A
    vocabulary with sentences is kept in all layers, and one of words encoded alone only in
    `layers`.
    """

    def __init__(
        self, model: Model, layers: Sequence[int], vocabulary: Vocabulary, inputs: SpaceInputs
    ) -> None:
        self.vocabulary, self._contexts = vocabulary, vocabulary.contexts or []
        self._setup, self._cache = Setup.of(model, inputs.config), inputs.cache
        is_alone = vocabulary.contexts is None
        self.layers: Sequence[int] = layers if is_alone else range(model.depth + 1)
        self.collector: MakeCollector = RunningSums
        named = {
            row: word
            for row, word in enumerate(vocabulary.words)
            if is_alone or word in vocabulary.named
        }
        budget = 0 if is_alone else inputs.config.neighbors.tokens
        choice = {"contexts": self._contexts, "budget": budget, "required": named}
        task = Task(name="vocabularies", version=(_VERSION,), function=choose_uses, inputs=choice)
        self.key = digest(self._setup.key, task.key, vocabulary.words)
        chosen = self._setup.result(task, self._cache)
        self._uses = chosen["uses"]
        self.size: list[int] = chosen["size"].tolist()
        """The numbers of sentences and of tokens that the model reads."""
        self.is_eight_bit = self._may_use_eight_bits(budget)
        """Whether the model reads them in 8-bit arithmetic, and so in no pass with the studies."""
        if self.is_eight_bit:
            self.key = digest(self.key, "eight bits")
        counts = np.zeros(len(vocabulary.words), np.int64)
        rows, sentences, *_, turns = self._uses.T
        np.maximum.at(counts, rows, (turns + 1) * (sentences != ALONE))
        self._rows = np.unique(rows[(counts[rows] >= FEWEST_CONTEXTS) | np.isin(rows, list(named))])
        self.counts = {vocabulary.words[row]: int(counts[row]) for row in self._rows}
        """For each word that gets a vector, how many sentences it averages: 0 if encoded alone."""
        self._sums: dict[tuple[int, int], Vectors] = {}
        self._examples: dict[tuple[int, ...], Vectors] = {}
        self._awaited = 0
        """How many uses the present pass has yet to deliver."""
        self._unsaved: dict[int | str, Arrays] = {}
        """Results that are kept in memory because the cache could not be written."""

    def _may_use_eight_bits(self, budget: int) -> bool:
        """Tell whether 8-bit arithmetic would save time, and is accurate enough for this model.

        A text that leaves much of the `budget` unused is read whole. The studies' sentences are
        then among it, and one exact pass serves both.
        """
        sentences, tokens = self.size
        is_sample = tokens >= max(_FEWEST_TOKENS_FOR_EIGHT_BITS, 0.8 * budget)
        if not (is_sample and has_fast_eight_bit_products()):
            return False
        inputs = {"contexts": self._contexts[: min(sentences, _TRIAL_SENTENCES)]}
        task = Task(
            name="vocabularies", version=(_VERSION,), function=try_eight_bits, inputs=inputs
        )
        return bool(self._setup.result(task, self._cache)["is_usable"])

    def encode_alone(self) -> None:
        """Compute the vectors in a pass of their own, unless they are cached."""
        with timed("vocabularies"):
            label = f"{self._setup.model.label}, for its vocabulary"
            run_pass(self._setup, [self], self._cache, label, self.is_eight_bit)

    def layer(self, layer: int) -> Arrays:
        """Return one layer's arrays, with a row for each word of `counts`.

        `vectors` is (words, dimensions). `deviations` (int8, of the same shape) times the
        (dimensions,) `steps` is the offset of one half's mean from that vector, and minus that of
        the other half.
        """
        assert layer in self.layers
        return self._entry(layer)

    def texts_read(self) -> set[str]:
        """Return the sentences that the model reads for this vocabulary."""
        return {context.text for context in self._contexts[: self.size[0]]}

    def examples(self, word: str) -> tuple[list[Example], NDArray[np.float32]]:
        """Return a few of a word's uses, and their (uses, dimensions) vectors in the
        middle layer.
        """
        places, vectors = self._stored_examples["places"], self._stored_examples["vectors"]
        is_own = places[:, 0] == self.vocabulary.words.index(word)
        uses = places[is_own, 1:].tolist()
        return [(self._contexts[at].text, start, end) for at, start, end in uses], vectors[is_own]

    def requests(self) -> Iterator[Request]:
        """Yield a request for each sentence, and for each word that is encoded alone."""
        is_cached = all(map(self._stored, self.layers)) and self._stored("examples")
        uses = list(
            map(VocabularyUse._make, self._uses[np.isin(self._uses[:, 0], self._rows)].tolist())
        )
        self._awaited = 0 if is_cached else len(uses)
        for sentence, group in groupby(uses, lambda use: use.sentence):
            for own in [[use] for use in group] if sentence == ALONE else [list(group)]:
                word = self.vocabulary.words[own[0].row]
                text = word if sentence == ALONE else self._contexts[sentence].text
                yield Request(text, [(use.start, use.end) for use in own], own)

    def restore(self, requests: list[Request]) -> Sequence[int]:
        """Return the positions of all the requests, or of none if every layer is cached."""
        return range(len(requests)) if self._awaited else ()

    def keep(self, requests: list[Request], collector: RunningSums) -> None:
        """Add a chunk's sums to the totals. After the last chunk, cache the means."""
        if not self._awaited:
            return
        for key, vectors in collector.sums.items():
            add_to(self._sums, key, vectors)
        self._examples |= collector.examples
        self._awaited -= sum(len(request.spans) for request in requests)
        if not self._awaited:
            for part, entry in self._entries():
                self._cache.put("vocabularies", digest(self.key, part), entry)
                if self._cache.write_error:
                    self._unsaved[part] = entry
            self._sums, self._examples = {}, {}

    def _entries(self) -> Iterator[tuple[int | str, Arrays]]:
        """Yield the cache entry of each layer, and then that of the example sentences."""
        total = np.array(list(self.counts.values()), np.float32)[:, None]
        counts, zero = np.array([(total + 1) // 2, total // 2]), 0 * self._sums[0, self._rows[0]]
        halves = [[self._sums.get((half, row), zero) for row in self._rows] for half in (0, 1)]
        for position, layer in enumerate(self.layers):
            sums = np.array([[vectors[position] for vectors in half] for half in halves])
            require_finite(sums, self._setup.model)
            means, divisor = sums / np.maximum(counts, 1), np.maximum(total, 1)
            # Scaled to vary as much as the mean does, also where one half has a sentence more.
            differences = (means[0] - means[1]) * np.sqrt(counts.prod(axis=0)) / divisor
            steps = np.abs(differences).max(axis=0) / 127
            deviations = np.rint(differences / np.where(steps > 0, steps, 1)).astype(np.int8)
            vectors = sums.sum(axis=0) / divisor
            yield layer, {"vectors": vectors, "deviations": deviations, "steps": steps}
        places = sorted(self._examples)
        vectors = np.array([self._examples[place] for place in places], np.float32)
        yield "examples", {"places": np.array(places, np.int32).reshape(-1, 4), "vectors": vectors}

    @cached_property
    def _stored_examples(self) -> Arrays:
        return self._entry("examples")

    def _stored(self, part: int | str) -> Arrays | None:
        return self._unsaved.get(part) or self._cache.get("vocabularies", digest(self.key, part))

    def _entry(self, part: int | str) -> Arrays:
        """Return a layer's entry or the examples, running the model if the cache lacks it."""
        assert self.counts
        while (entry := self._stored(part)) is None:
            self.encode_alone()
        return entry
