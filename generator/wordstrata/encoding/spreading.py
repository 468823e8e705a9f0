"""Running one model on chunks of work: in this process, or on each worker of a cluster."""

import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from wordstrata.compute.cache import Cache
from wordstrata.compute.workers import Workers, current_workers
from wordstrata.core.progress import step
from wordstrata.encoding.holding import make_room
from wordstrata.encoding.models import model_files
from wordstrata.encoding.setups import Setup, encoder_class
from wordstrata.encoding.traits import Traits
from wordstrata.settings import Config

if TYPE_CHECKING:
    from wordstrata.encoding.encoder import Encoder

Chunk = TypeVar("Chunk")
Result = TypeVar("Result")


def encode_chunks(
    setup: Setup,
    cache: Cache,
    work: Callable[["Encoder", Chunk], Result],
    chunks: Iterable[Chunk],
    keep: Callable[[Result], int],
    total: int,
) -> None:
    """Give `keep` each chunk's result, in no set order. It returns its part of `total`."""
    model, cluster = setup.model, current_workers().cluster
    if cluster and model.folder:
        cluster.ship(model.revision, model_files(model.folder))
    workers = Workers(jobs=1, cluster=cluster)
    try:
        # One probe serves every worker, so that all take the same shortcuts.
        if (traits := setup.known_traits(cache)) is None:
            (traits,) = workers.run([partial(_probe, setup, bool(cluster))], 1)
            setup.remember(traits, cache)
        calls: Iterator[Callable[[], tuple[str, Result]]]
        calls = (partial(_run, setup, traits, bool(cluster), work, it) for it in chunks)
        with step(f"Encoding with {model.label}", total) as advance:
            for device, result in workers.run(calls, 1):
                if device not in traits.devices:
                    setup.remember(traits := traits.also_on(device), cache)
                advance(keep(result))
    finally:
        make_room()


def free_cores(config: Config) -> int:
    """Return how many of this machine's cores encoding leaves to other work."""
    workers = current_workers()
    # Without torch, nothing has been encoded: the vectors were in the cache.
    if workers.cluster or workers.jobs == 1 or "torch" not in sys.modules:
        return 0
    from joblib import cpu_count

    from wordstrata.encoding.devices import busy_cores

    return max(0, int(cpu_count()) - busy_cores(config.device))


def _encoder(setup: Setup, traits: Traits | None, is_remote: bool) -> "Encoder":
    if is_remote and setup.model.folder:
        from wordstrata.compute.cluster import shipped_folder

        model = replace(setup.model, folder=shipped_folder(setup.model.revision))
        setup = replace(setup, model=model)
    return setup.runner(encoder_class(), traits)


def _probe(setup: Setup, is_remote: bool) -> Traits:
    return _encoder(setup, None, is_remote).traits


def _run(
    setup: Setup,
    traits: Traits,
    is_remote: bool,
    work: Callable[["Encoder", Chunk], Result],
    chunk: Chunk,
) -> tuple[str, Result]:
    encoder = _encoder(setup, traits, is_remote)
    return encoder.device.type, work(encoder, chunk)
