"""What the radar charts need from one model, from the cache where possible."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.compute.cache import Arrays, Cache, digest
from wordstrata.core.errors import UserError
from wordstrata.core.progress import step
from wordstrata.core.records import Instance
from wordstrata.encoding.model import Model
from wordstrata.encoding.setups import Setup
from wordstrata.sections.radar.analysis.moments import Moments
from wordstrata.sections.radar.settings import RadarSettings
from wordstrata.sections.radar.texts import Sentence
from wordstrata.settings import Config

if TYPE_CHECKING:
    from wordstrata.encoding.encoder import Encoder

# Part of cache keys: raise it with any change to how samples are drawn or lone words are fed.
RADAR_VERSION = 1
FEWEST_TOKENS = 10


class RadarVectors:
    """One model's cached vectors. The model loads once, at the first that the cache lacks."""

    def __init__(self, model: Model, config: Config, cache: Cache) -> None:
        self.model, self.config, self.cache = model, config, cache
        self._setup = Setup.of(model, config)

    @property
    def is_causal(self) -> bool:
        return (self._setup.known_traits(self.cache) or self._encoder.traits).causal

    def lone_words(self, words: Sequence[str]) -> dict[str, Arrays]:
        """Return, by word, the entry that `encode_lone_words` gives."""
        # A vector's last digits depend on its batch, so the words are cached and run together.
        together = self._key(words)
        keys = {word: digest(together, word) for word in words}
        entries = {w: it for w, key in keys.items() if (it := self.cache.get("lone-words", key))}
        if len(entries) < len(keys):
            encoder = self._encoder
            from wordstrata.encoding.lone_words import encode_lone_words

            spelled = [word.replace("_", " ").strip() or word for word in keys]
            for word, entry in zip(keys, encode_lone_words(encoder, spelled), strict=True):
                self._require_finite(entry["first"], entry["mean"])
                self.cache.put("lone-words", keys[word], entry)
                entries[word] = entry
        return entries

    def fitted(self, sentence: Sentence) -> Sentence:
        """Return as much of a sentence around its target as the model can read at once."""
        key, versions = self._key("fitted", vars(sentence)), [sentence]
        while len(versions[-1].words) > 2:
            versions.append(versions[-1].shortened())
        if (entry := self.cache.get("experiments", key)) is None:
            wholes = (it.instances()[-1] for it in versions)
            entry = {"fits": np.array(list(map(self._encoder.can_encode, wholes)))}
            self.cache.put("experiments", key, entry)
        return versions[entry["fits"].argmax()]

    def spans(self, instances: Sequence[Instance]) -> NDArray[np.float32]:
        """Return the targets' vectors as (instances, all layers, dimensions)."""
        key = self._key([(it.text, it.start, it.end) for it in instances])
        if (entry := self.cache.get("experiments", key)) is None:
            encoded = sorted(self._encoder.encode(instances), key=lambda it: it.number)
            entry = {"vectors": np.stack([it.vectors for it in encoded])}
            self._require_finite(entry["vectors"])
            self.cache.put("experiments", key, entry)
        return entry["vectors"]

    def moments(self, layers: Sequence[int], texts: Sequence[str] | None) -> dict[int, Arrays]:
        """Return each layer's moments and `count`, over `texts` or if None the vocabulary."""
        sample = self._key(texts, self.config.table(RadarSettings).sample_size, self.config.seed)
        keys = {layer: digest(sample, layer) for layer in layers}
        entries = {at: it for at, key in keys.items() if (it := self.cache.get("moments", key))}
        if missing := [layer for layer in keys if layer not in entries]:
            for layer, moments in zip(missing, self._measure(missing, texts), strict=True):
                mean, spread, correlations = moments.result()
                entries[layer] = {
                    "count": np.array(moments.count),
                    "mean": mean,
                    "spread": spread,
                    "correlations": correlations.astype(np.float32),
                }
                self.cache.put("moments", keys[layer], entries[layer])
        return entries

    def _measure(self, layers: Sequence[int], texts: Sequence[str] | None) -> list[Moments]:
        from wordstrata.encoding.free_text import text_windows
        from wordstrata.encoding.lone_words import vocabulary_windows

        radar, seed = self.config.table(RadarSettings), self.config.seed
        size = None if radar.sample_size == "all" else radar.sample_size
        if texts is None:
            windows = vocabulary_windows(self._encoder, size, seed)
        else:
            windows = text_windows(self._encoder, texts, size, seed)
        total = sum(len(tokens) for window in windows for tokens in window.targets.values())
        if total < FEWEST_TOKENS:
            raise UserError(
                f'{self.config.file}: radar.sample is "{radar.sample}", but that has only {total} '
                f"of the {FEWEST_TOKENS} tokens that correlations need. Give it more text, or "
                "choose another sample."
            )
        moments = [Moments() for _ in layers]
        with step(f"Correlating the dimensions of {self.model.label}", total) as advance:
            for batch in self._encoder.token_states(windows, layers):
                states = np.concatenate(list(batch.values()))
                self._require_finite(states)
                for number, of_layer in enumerate(moments):
                    of_layer.add(states[:, number])
                advance(len(states))
        return moments

    @cached_property
    def _encoder(self) -> "Encoder":
        return self._setup.encoder(self.cache)

    def _key(self, *content: object) -> str:
        return digest(RADAR_VERSION, self._setup.key, content)

    def _require_finite(self, *arrays: NDArray[Any]) -> None:
        if not all(np.isfinite(array).all() for array in arrays):
            raise UserError(
                f"{self.model.name} gives NaN or infinite vectors for the radar charts. "
                'Check its weights, or set precision = "float32".'
            )
