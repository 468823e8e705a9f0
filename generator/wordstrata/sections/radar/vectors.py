"""Runs a model to get the vectors and correlations that radar charts need, and caches them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from wordstrata.compute.cache import Arrays, Cache, digest
from wordstrata.compute.packing import unpacked
from wordstrata.compute.tasks import Task
from wordstrata.core.errors import UserError
from wordstrata.core.progress import step
from wordstrata.core.records import Instance
from wordstrata.encoding.lone_words import encode_lone_words, text_windows, vocabulary_windows
from wordstrata.encoding.model import Model
from wordstrata.encoding.setups import Setup
from wordstrata.encoding.studies import Vectors, require_finite
from wordstrata.sections.radar.analysis.moments import RunningMoments
from wordstrata.sections.radar.settings import RadarSettings
from wordstrata.sections.radar.texts import MarkedSentence
from wordstrata.settings import Config

if TYPE_CHECKING:
    from wordstrata.encoding.encoder import Encoder

# Part of cache keys: raise it with any change to how samples are drawn or lone words are fed.
RADAR_VERSION = 2
FEWEST_TOKENS = 10


@dataclass(frozen=True)
class LoneWord:
    """A word that was given to a model without any context."""

    text: str
    pieces: list[str]
    """The tokens into which the model cuts the word."""
    is_unknown: bool
    """Whether the tokenizer had to use its token for unknown text."""
    first: Vectors
    """(layers, d): the vector of the word's first token, given to the model alone."""
    mean: Vectors
    """(layers, d): the mean of the word's tokens, given to the model together."""

    def vectors(self, tokens: str) -> Vectors:
        """Return the word's (layers, d) vectors. `tokens` is "first" or "mean"."""
        return self.first if tokens == "first" else self.mean


class RadarVectors:
    """Gets vectors from one model. The model is loaded only if the cache lacks a result."""

    def __init__(self, model: Model, config: Config, cache: Cache) -> None:
        self._config, self._cache, self._setup = config, cache, Setup.of(model, config)

    @property
    def is_causal(self) -> bool:
        """Whether the model reads only from left to right, as GPT-2 does."""
        return self._setup.traits(self._cache).causal

    def lone_words(self, words: Sequence[str], layers: list[int]) -> dict[str, LoneWord]:
        """Encode each of `words` without context, and keep its vectors in `layers`."""
        # A vector's last digits depend on its batch, so the words are cached and run together.
        entry = self._result("lone-words", encode_lone_words, words=words)
        parts = zip(words, unpacked(entry["pieces"]), entry["is_unknown"].tolist(), strict=True)
        return {
            word: LoneWord(
                word, pieces, unknown, entry["first"][at, layers], entry["mean"][at, layers]
            )
            for at, (word, pieces, unknown) in enumerate(parts)
        }

    def fitted(self, sentence: MarkedSentence) -> MarkedSentence:
        """Shorten a sentence around its marked word until the model can read it at once."""
        versions = [sentence]
        while len(versions[-1].words) > 2:
            versions.append(versions[-1].shortened())
        wholes = [version.instances()[-1] for version in versions]
        return versions[self._result("fitting-sentences", _fitting, uses=wholes)["fits"].argmax()]

    def spans(self, uses: Sequence[Instance]) -> Vectors:
        """Return the vector of each use's marked span, as (uses, all layers, dimensions)."""
        return self._result("experiments", _span_vectors, uses=uses)["vectors"]

    def moments(self, layers: Sequence[int], texts: Sequence[str] | None) -> dict[int, Arrays]:
        """Return by layer the `mean`, `spread` and `correlations` of dimensions in a sample of
        tokens.

        The tokens come from `texts`, or from the model's vocabulary if that is None. Each entry's
        `count` is the size of the sample.
        """
        radar, seed = self._config.table(RadarSettings), self._config.seed
        sample = digest(RADAR_VERSION, self._setup.key, texts, radar.sample_size, seed)
        cached = {layer: self._cache.get("moments", digest(sample, layer)) for layer in layers}
        entries = {layer: entry for layer, entry in cached.items() if entry}
        if missing := [layer for layer in layers if layer not in entries]:
            measure = partial(_moments, missing, texts, radar, seed, str(self._config.file))
            (measured,) = self._setup.run([measure], self._cache)
            for layer, entry in zip(missing, measured, strict=True):
                self._cache.put("moments", digest(sample, layer), entry)
                entries[layer] = entry
        return entries

    def _result(self, name: str, function: Callable[..., Arrays], **inputs: object) -> Arrays:
        task = Task(name=name, version=(RADAR_VERSION,), function=function, inputs=inputs)
        entry = self._setup.result(task, self._cache)
        for array in entry.values():
            require_finite(array, self._setup.model)
        return entry


def _fitting(encoder: "Encoder", uses: Sequence[Instance]) -> Arrays:
    return {"fits": np.array(list(map(encoder.can_encode, uses)))}


def _span_vectors(encoder: "Encoder", uses: Sequence[Instance]) -> Arrays:
    encoded = sorted(encoder.encode(uses), key=lambda use: use.number)
    return {"vectors": np.stack([use.vectors for use in encoded])}


def _moments(
    layers: Sequence[int],
    texts: Sequence[str] | None,
    radar: RadarSettings,
    seed: int,
    config_file: str,
    encoder: "Encoder",
) -> list[Arrays]:
    size = None if radar.sample_size == "all" else radar.sample_size
    if texts is None:
        windows = vocabulary_windows(encoder, size, seed)
    else:
        windows = text_windows(encoder, texts, size, seed)
    total = sum(len(tokens) for window in windows for tokens in window.targets.values())
    if total < FEWEST_TOKENS:
        raise UserError(
            f'{config_file}: radar.sample is "{radar.sample}", but that sample has only {total} '
            f"tokens, and correlating the dimensions needs at least {FEWEST_TOKENS}. Use a longer "
            'text, or set sample = "vocabulary".'
        )
    moments = [RunningMoments() for _ in layers]
    with step(f"Correlating the dimensions of {encoder.model.label}", total) as advance:
        for batch in encoder.token_states(windows, layers):
            states = np.concatenate(list(batch.values()))
            require_finite(states, encoder.model)
            for number, of_layer in enumerate(moments):
                of_layer.add(states[:, number])
            advance(len(states))
    return [
        {
            "count": np.array(total),
            "mean": mean,
            "spread": spread,
            "correlations": correlations.astype(np.float32),
        }
        for mean, spread, correlations in map(RunningMoments.result, moments)
    ]
