"""A model as a config runs it: the cache key of its results, and what its trial runs showed."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING, Literal, TypeVar

from wordstrata.compute.cache import Cache, digest
from wordstrata.core.progress import say
from wordstrata.core.timing import timed
from wordstrata.encoding.holding import held_or_loaded
from wordstrata.encoding.model import Model
from wordstrata.encoding.traits import Layout, Traits
from wordstrata.settings import Config

if TYPE_CHECKING:
    from wordstrata.encoding.encoder import Encoder
    from wordstrata.encoding.runner import Runner

Loaded = TypeVar("Loaded", bound="Runner")
Use = Literal["vectors", "tokens", "senses"]

# Raise it with any change to how a model is loaded, probed or run.
ENCODING_VERSION = 7

_probed: dict[str, Traits] = {}
"""By key, so that a cache that cannot be written costs no second load."""


def model_key(model: Model) -> str:
    """Return a key for what is read from a model's files, by the libraries that are installed."""
    return digest(ENCODING_VERSION, _library_versions(), model.without_readout.fingerprint)


@timed("loading models")
def encoder_class() -> type["Encoder"]:
    """Import `Encoder`, and with it torch and transformers, which takes seconds."""
    from wordstrata.encoding.encoder import Encoder

    return Encoder


@cache
def _library_versions() -> list[str]:
    return [version(name) for name in ("torch", "transformers", "tokenizers")]


@dataclass(frozen=True)
class Setup:
    model: Model
    """It has no readout, so that all readouts of a model share its loaded weights."""
    precision: str
    device: str
    batch_tokens: int | None
    use: Use

    @classmethod
    def of(cls, model: Model, config: Config, use: Use = "vectors") -> "Setup":
        return cls(model.without_readout, config.precision, config.device, config.batch_tokens, use)

    @property
    def key(self) -> str:
        """All that shapes a result besides its input. Every cached result's key holds it."""
        how = (self.precision, self.device, self.batch_tokens, self.use)
        return digest(model_key(self.model), how)

    def encoder(self, cache: Cache) -> "Encoder":
        return self.load(encoder_class(), cache)

    def load(self, kind: Callable[..., Loaded], cache: Cache) -> Loaded:
        """Load the model as an encoder or a tagger, which probes it unless that is cached."""
        known = self.known_traits(cache)
        runner = self.runner(kind, known)
        self.remember(runner.traits, cache)
        return runner

    def runner(self, kind: Callable[..., Loaded], traits: Traits | None) -> Loaded:
        """Return the model, loaded for this use. It is loaded again only if memory was short."""

        def load() -> Loaded:
            say(f"Loading {self.model.name}")
            with timed("loading models"):
                return kind(self.model, self.precision, self.device, self.batch_tokens, traits)

        return held_or_loaded((self.key, self.model.name), load)

    def traits(self, cache: Cache) -> Traits:
        """Return what the trial runs show, loading the model only if that is not known."""
        if known := self.known_traits(cache):
            return known
        encoder = encoder_class()
        from wordstrata.encoding.sense_tagger import SenseTagger
        from wordstrata.encoding.token_tagger import TokenTagger

        kinds: dict[Use, type[Runner]]
        kinds = {"vectors": encoder, "tokens": TokenTagger, "senses": SenseTagger}
        return self.load(kinds[self.use], cache).traits

    def known_traits(self, cache: Cache) -> Traits | None:
        if (entry := cache.get("traits", self.key)) is not None:
            fields = json.loads(str(entry["json"]))
            fields |= {"layout": Layout(**fields["layout"]), "devices": tuple(fields["devices"])}
            return Traits(**fields)
        if traits := _probed.get(self.key):
            self._store(traits, cache)
        return traits

    def remember(self, traits: Traits, cache: Cache) -> None:
        """Store the traits, with every device on which cached results may have been computed."""
        known = self.known_traits(cache)
        self._store(traits.also_on(*known.devices) if known else traits, cache)

    def _store(self, traits: Traits, cache: Cache) -> None:
        _probed[self.key] = traits
        cache.put("traits", self.key, {"json": json.dumps(asdict(traits))})
