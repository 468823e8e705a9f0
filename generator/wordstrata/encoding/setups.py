"""A model as a config runs it: here or on a cluster, with one cache key for all its results."""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from importlib.metadata import version
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np

from wordstrata.compute.cache import Arrays, Cache, digest
from wordstrata.compute.tasks import Task
from wordstrata.compute.workers import Workers, current_workers
from wordstrata.core.progress import say
from wordstrata.core.timing import timed
from wordstrata.encoding.model import Model, model_files
from wordstrata.encoding.model_pool import get_or_load
from wordstrata.encoding.traits import LayerLocations, Traits
from wordstrata.settings import Config

if TYPE_CHECKING:
    from wordstrata.encoding.runner import Runner

Result = TypeVar("Result")
Purpose = Literal["vectors", "tokens", "senses"]

# Raise it with any change to how a model is loaded, probed or run.
ENCODING_VERSION = 8

_probed: dict[str, Traits] = {}
"""By key, so that a cache that cannot be written costs no second load."""


def model_key(model: Model) -> str:
    """Return a key for what is read from a model's files, by the libraries that are installed."""
    return digest(ENCODING_VERSION, _library_versions(), model.without_readout.fingerprint)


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
    use: Purpose

    @classmethod
    def of(cls, model: Model, config: Config, use: Purpose = "vectors") -> "Setup":
        return cls(model.without_readout, config.precision, config.device, config.batch_tokens, use)

    @property
    def key(self) -> str:
        """All that shapes a result besides its input. Every cached result's key holds it."""
        how = (self.precision, self.device, self.batch_tokens, self.use)
        return digest(model_key(self.model), how)

    def run(self, calls: Iterable[Callable[[Any], Result]], cache: Cache) -> Iterator[Result]:
        """Give each call the loaded model, and yield the results as they finish.

        This is the only way to run a model. The calls must be picklable, because on a cluster
        they go to the workers. Otherwise they run in this process, in order.
        """
        traits = self.traits(
            cache
        )  # One probe serves every worker, so all take the same shortcuts.
        for device, result in self._on_workers(calls, traits):
            if device not in traits.devices:
                self.remember(traits := traits.also_on(device), cache)
            yield result

    def result(self, task: Task, cache: Cache) -> Arrays:
        """Return the cached result of a task whose function takes the loaded model first."""
        key = digest(self.key, task.key)
        if (entry := cache.get(task.name, key)) is None:
            (arrays,) = self.run([partial(task.function, **task.inputs)], cache)
            entry = {name: np.asarray(value) for name, value in arrays.items()}
            cache.put(task.name, key, entry)
        return entry

    def traits(self, cache: Cache) -> Traits:
        """Return what the trial runs show, loading the model only if that is not known."""
        if known := self.known_traits(cache):
            return known
        probe: Callable[[Runner], Traits] = attrgetter("traits")
        ((_, traits),) = self._on_workers([probe], None)
        self._store(traits, cache)
        return traits

    def known_traits(self, cache: Cache) -> Traits | None:
        if (entry := cache.get("traits", self.key)) is not None:
            fields = json.loads(str(entry["json"]))
            fields |= {
                "layout": LayerLocations(**fields["layout"]),
                "devices": tuple(fields["devices"]),
            }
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

    def _on_workers(
        self, calls: Iterable[Callable[[Any], Result]], traits: Traits | None
    ) -> Iterator[tuple[str, Result]]:
        cluster, is_shipped = current_workers().cluster, False
        if cluster and self.model.folder:
            cluster.ship(self.model.revision, model_files(self.model.folder))
            is_shipped = True
        with_model = (partial(self._call, call, traits, is_shipped) for call in calls)
        return Workers(jobs=1, cluster=cluster).run(with_model, 1)

    def _call(
        self, call: Callable[[Any], Result], traits: Traits | None, is_shipped: bool
    ) -> tuple[str, Result]:
        """Return the device and the call's result. A model loads again only if memory was short."""
        load = partial(self._load, traits, is_shipped)
        runner = get_or_load((self.key, self.model.name), load)
        return runner.device.type, call(runner)

    @timed("loading models")
    def _load(self, traits: Traits | None, is_shipped: bool) -> "Runner":
        say(f"Loading {self.model.name}")
        from wordstrata.encoding.encoder import Encoder
        from wordstrata.encoding.sense_tagger import SenseTagger
        from wordstrata.encoding.token_tagger import TokenTagger

        model = self.model
        if is_shipped:
            from wordstrata.compute.cluster import shipped_folder

            model = replace(model, folder=shipped_folder(model.revision))
        kinds: dict[Purpose, type[Runner]]
        kinds = {"vectors": Encoder, "tokens": TokenTagger, "senses": SenseTagger}
        return kinds[self.use](model, self.precision, self.device, self.batch_tokens, traits)
