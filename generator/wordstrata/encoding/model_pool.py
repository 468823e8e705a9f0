"""Keeps loaded models in memory, so that later steps of a build need not load them again.

Only small models are kept beside each other. The least recently used are unloaded first.
"""

import os
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from wordstrata.core.address_space import address_limit

if TYPE_CHECKING:
    from wordstrata.encoding.runner import Runner

_SHARE_OF_MEMORY = 1 / 8
_MOST_BYTES = 1_500_000_000

_loaded: "dict[Hashable, Runner]" = {}
"""The loaded models, with the most recently used one last."""


def get_or_load(key: Hashable, load: Callable[[], "Runner"]) -> "Runner":
    """Return the model that is pooled under `key`, or call `load` and pool its result."""
    if (runner := _loaded.pop(key, None)) is None:
        unload_large_models()
        runner = load()
    _loaded[key] = runner
    return runner


def unload_large_models() -> None:
    """Unload models, least recently used first, until the rest fit the pool's byte budget."""
    sizes = {key: runner.weight_bytes for key, runner in list(_loaded.items())}
    for key in list(sizes):
        if sum(sizes.values()) > _byte_budget():
            del sizes[key]
            _loaded.pop(key, None)


@contextmanager
def model_pool_scope() -> Iterator[None]:
    """Unload all pooled models when the `with` block ends."""
    try:
        yield
    finally:
        _loaded.clear()


def _byte_budget() -> float:
    """Return how many bytes of weights may stay loaded: none under a `ulimit` on memory."""
    if address_limit():
        return 0
    with suppress(AttributeError, ValueError):  # Windows does not say.
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        return min(_MOST_BYTES, _SHARE_OF_MEMORY * memory)
    return _MOST_BYTES
