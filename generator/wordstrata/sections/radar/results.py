"""Computes what a model's radar page shows: vectors of words and of a sentence, and their order.

vectors.py runs the model, and analysis/ orders the dimensions. docs/radar.md explains the method.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.ordering.path import ALGORITHM_VERSION
from wordstrata.compute.cache import Arrays, Cache
from wordstrata.compute.tasks import Task, run_tasks
from wordstrata.core.errors import UserError
from wordstrata.core.records import Corpus, Notices
from wordstrata.encoding.layers import choose_layers
from wordstrata.encoding.model import Model
from wordstrata.sections.radar.analysis.circle import CIRCLE_VERSION, Arrangement, arrange
from wordstrata.sections.radar.analysis.smoothing import arranged, smooth
from wordstrata.sections.radar.settings import RadarSettings
from wordstrata.sections.radar.texts import (
    WordPair,
    choose_pairs,
    choose_sentence,
    choose_words,
    corpus_passages,
    file_passages,
    read_sentence,
)
from wordstrata.sections.radar.vectors import LoneWord, RadarVectors
from wordstrata.settings import Config

Vectors = NDArray[np.float32]
Cosines = NDArray[np.float64]


@dataclass(frozen=True)
class Experiment:
    """The vectors that show how context changes a word and a sentence, one word at a time."""

    tokens: list[str]
    """The sentence's words, each with its punctuation."""
    target: int
    """The position in `tokens` of the word whose context grows."""
    is_causal: bool
    """Whether the model reads only from left to right."""
    context: list[tuple[int, int]]
    """For each step, the half-open range of `tokens` that the model sees.

    The first step has the target word alone, and the last has all that can affect it.
    """
    context_vectors: Vectors
    """(steps, layers, d): the target word's vector at each step."""
    prefixes: Vectors
    """(words, layers, d): the mean token vector of the sentence's first 1, 2, ... words."""
    lone: Vectors
    """(words, layers, d): each word of the sentence, given to the model without context."""


@dataclass(frozen=True)
class RadarResults:
    """Everything that the radar charts show for one model."""

    model: Model
    layers: tuple[int, ...]
    """The layers that the arrays in `words` and `experiment` hold, in order."""
    arrangements: dict[int, Arrangement]
    """By layer number, the order of dimensions. It also has the layers of the studies' pages."""
    words: list[LoneWord]
    pairs: list[WordPair]
    experiment: Experiment
    sample_size: int
    """How many tokens the correlations were measured on."""


def check_radar(config: Config, models: Sequence[Model], notices: Notices) -> list[tuple[int, ...]]:
    """Check the `[radar]` table before any weights load, and return the layers for each model."""
    radar = config.table(RadarSettings)
    if radar.sample == "corpus" and config.corpus is None:
        raise UserError(
            f'{config.file}: radar.sample is "corpus", but there is no corpus. '
            'Add a [corpus] table, or set sample = "vocabulary".'
        )
    if radar.text:
        file_passages(radar.text, config, notices)
    if radar.sentence:
        read_sentence(radar.sentence, config)
    return choose_layers(config, models, notices, radar.layers)


def compute_radar(
    model: Model,
    layers: Sequence[int],
    sense_layers: Sequence[int],
    config: Config,
    corpus: Corpus,
    cache: Cache,
) -> RadarResults:
    """Encode the words, pairs and sentence in `layers` of one model, and order its dimensions.

    Dimensions are also ordered for `sense_layers`, which the pages of the studied words show.
    """
    shown, tokens = list(layers), config.table(RadarSettings).tokens
    source = RadarVectors(model, config, cache)
    pairs, sentence = choose_pairs(config), choose_sentence(config, corpus)
    if not config.table(RadarSettings).sentence:
        sentence = source.fitted(sentence)
    names, bare_words = choose_words(config, corpus, pairs), sentence.bare_words()
    # The pairs are encoded separately, so that they stay cached when the config gains a word.
    lone = source.lone_words([word for pair in pairs for word in (pair.a, pair.b)], shown)
    lone |= source.lone_words([word for word in (*names, *bare_words) if word not in lone], shown)
    causal = source.is_causal
    contexts, spans = sentence.contexts(causal), source.spans(sentence.instances(causal))[:, shown]
    moments = source.moments(sorted({*layers, *sense_layers}), _sample_texts(config, corpus))
    experiment = Experiment(
        sentence.tokens,
        sentence.target,
        causal,
        contexts,
        spans[: len(contexts)],
        spans[len(contexts) :],
        np.stack([lone[word].vectors(tokens) for word in bare_words]),
    )
    return RadarResults(
        model,
        tuple(layers),
        _arrangements(moments, model, config, cache),
        [lone[name] for name in names],
        pairs,
        experiment,
        int(moments[shown[0]]["count"]),
    )


def pair_cosines(
    radar: RadarResults, layer: int, tokens: str, n: int, standardise: bool = False
) -> tuple[Cosines, Cosines]:
    """Return the (pairs,) cosines of the word pairs in one layer, before and after smoothing.

    `tokens` is a value of the config key `radar.tokens`, and `n` is the smoothing width.
    """
    arrangement, at = radar.arrangements[layer], radar.layers.index(layer)
    by_text = {word.text: word.vectors(tokens)[at] for word in radar.words}
    vectors = np.array([(by_text[pair.a], by_text[pair.b]) for pair in radar.pairs], np.float64)
    if standardise:
        vectors = (vectors - arrangement.mean) / arrangement.spread
    return _cosines(vectors), _cosines(
        smooth(arranged(vectors, arrangement.order, arrangement.signs), n)
    )


def _cosines(pairs: NDArray[np.float64]) -> Cosines:
    """Return the (pairs,) cosines of (pairs, 2, d) vectors. A zero vector gives a cosine of 0."""
    lengths = np.linalg.norm(pairs, axis=2).prod(axis=1)
    cosines: Cosines = pairs.prod(axis=1).sum(axis=1) / np.where(lengths > 0, lengths, 1)
    return cosines.clip(-1, 1)


def _sample_texts(config: Config, corpus: Corpus) -> list[str] | None:
    """Return the texts over which dimensions are correlated, or None for the model's vocabulary."""
    settings = config.table(RadarSettings)
    if settings.text:
        return file_passages(settings.text, config)
    return corpus_passages(corpus) if settings.sample == "corpus" else None


def _arrangements(
    moments: Mapping[int, Arrays], model: Model, config: Config, cache: Cache
) -> dict[int, Arrangement]:
    layers, settings = sorted(moments), config.table(RadarSettings)
    generations = settings.generations if settings.method == "genetic" else 0
    options = {"method": settings.method, "generations": generations, "seed": config.seed}
    tasks = [
        Task(
            name="arrangements",
            version=(CIRCLE_VERSION, ALGORITHM_VERSION),
            function=_arrangement_fields,
            inputs={name: moments[layer][name] for name in ("correlations", "mean", "spread")}
            | options,
            # The default search is over before a worker process would have started.
            size=len(moments[layer]["mean"]) // (16 if settings.method == "spectral" else 1),
        )
        for layer in layers
    ]
    results = run_tasks(f"Ordering the dimensions of {model.label}", tasks, cache)
    return dict(zip(layers, map(_arrangement_of, results), strict=True))


def _arrangement_fields(**inputs: Any) -> dict[str, Any]:
    return vars(arrange(**inputs))


def _arrangement_of(entry: Arrays) -> Arrangement:
    """Rebuild an `Arrangement` from a cache entry, in which every field is an array."""
    fields: dict[str, Any] = {
        name: value if value.ndim and name != "history" else value.tolist()
        for name, value in entry.items()
    }
    return Arrangement(**fields)
