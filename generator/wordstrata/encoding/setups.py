"""`Setup`, the one way to run a model: on this machine or on a Dask cluster, with caching.

A setup joins a model with the config's precision, device and batch size. It is cheap to make, and
loads the weights only when a call needs them, so a fully cached build never imports torch.
"""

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
"""What a model is loaded for: vectors, tagging tokens, or choosing senses."""

# Part of cache keys: raise it with any change to how a model is loaded, tested or run.
ENCODING_VERSION = 8

_probed: dict[str, Traits] = {}
"""Traits by `Setup.key`, so that a model is not loaded twice if the cache cannot be written."""


def model_key(model: Model) -> str:
    """Return a cache key that covers a model's files and the versions of the libraries
    that read them.
    """
    return digest(ENCODING_VERSION, _library_versions(), model.without_readout.fingerprint)


@cache
def _library_versions() -> list[str]:
    return [version(name) for name in ("torch", "transformers", "tokenizers")]


@dataclass(frozen=True)
class Setup:
    """A model together with the settings that affect its results."""

    model: Model
    """The model with the default readout, so that all its readouts share one loaded copy."""
    precision: str
    device: str
    batch_tokens: int | None
    use: Purpose

    @classmethod
    def of(cls, model: Model, config: Config, use: Purpose = "vectors") -> "Setup":
        """Return the setup in which `config` runs `model`."""
        return cls(model.without_readout, config.precision, config.device, config.batch_tokens, use)

    @property
    def key(self) -> str:
        """A hash of all that affects a result apart from its input.

        It is part of every cache key.
        """
        how = (self.precision, self.device, self.batch_tokens, self.use)
        return digest(model_key(self.model), how)

    def run(self, calls: Iterable[Callable[[Any], Result]], cache: Cache) -> Iterator[Result]:
        """Call each of `calls` with the loaded model (a `Runner`), and yield results as they
        finish.

        The calls must be picklable, because on a cluster they go to the workers. Otherwise they run
        in this process, in order.
        """
        # The model is tested once for all workers, so that all use the same speed-ups.
        traits = self.traits(cache)
        for device, result in self._on_workers(calls, traits):
            if device not in traits.devices:
                self.remember(traits := traits.also_on(device), cache)
            yield result

    def result(self, task: Task, cache: Cache) -> Arrays:
        """Return a task's result from the cache, or compute it with the loaded model as
        first argument.
        """
        key = digest(self.key, task.key)
        if (entry := cache.get(task.name, key)) is None:
            (arrays,) = self.run([partial(task.function, **task.inputs)], cache)
            entry = {name: np.asarray(value) for name, value in arrays.items()}
            cache.put(task.name, key, entry)
        return entry

    def traits(self, cache: Cache) -> Traits:
        """Return the model's `Traits`.

        The model is loaded and tested only if they are not cached.
        """
        if known := self.known_traits(cache):
            return known
        probe: Callable[[Runner], Traits] = attrgetter("traits")
        ((_, traits),) = self._on_workers([probe], None)
        self._store(traits, cache)
        return traits

    def known_traits(self, cache: Cache) -> Traits | None:
        """Return the model's `Traits` if they are known without loading it, or else None."""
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
        """Cache the traits, keeping the list of every device that has computed results so far."""
        known = self.known_traits(cache)
        self._store(traits.also_on(*known.devices) if known else traits, cache)

    def _store(self, traits: Traits, cache: Cache) -> None:
        _probed[self.key] = traits
        cache.put("traits", self.key, {"json": json.dumps(asdict(traits))})

    def _on_workers(
        self, calls: Iterable[Callable[[Any], Result]], traits: Traits | None
    ) -> Iterator[tuple[str, Result]]:
        """Run the calls here or on the cluster.

        A local model's files are first sent to the workers.
        """
        cluster, is_shipped = current_workers().cluster, False
        if cluster and self.model.folder:
            cluster.ship(self.model.revision, model_files(self.model.folder))
            is_shipped = True
        with_model = (partial(self._call, call, traits, is_shipped) for call in calls)
        return Workers(jobs=1, cluster=cluster).run(with_model, 1)

    def _call(
        self, call: Callable[[Any], Result], traits: Traits | None, is_shipped: bool
    ) -> tuple[str, Result]:
        """Run one call with the pooled model, and return the device's type and the result."""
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
