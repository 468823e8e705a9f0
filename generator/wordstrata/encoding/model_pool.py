"""The models that are loaded, kept for the sections that need them later."""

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
"""The one that was used last comes last."""


def get_or_load(key: Hashable, load: Callable[[], "Runner"]) -> "Runner":
    if (runner := _loaded.pop(key, None)) is None:
        unload_large_models()
        runner = load()
    _loaded[key] = runner
    return runner


def unload_large_models() -> None:
    """Let go of models until those that are left are small beside this machine's memory."""
    sizes = {key: runner.weight_bytes for key, runner in list(_loaded.items())}
    for key in list(sizes):
        if sum(sizes.values()) > _byte_budget():
            del sizes[key]
            _loaded.pop(key, None)


@contextmanager
def model_pool_scope() -> Iterator[None]:
    """Let go of all models when the block ends."""
    try:
        yield
    finally:
        _loaded.clear()


def _byte_budget() -> float:
    if address_limit():
        return 0
    with suppress(AttributeError, ValueError):  # Windows does not say.
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        return min(_MOST_BYTES, _SHARE_OF_MEMORY * memory)
    return _MOST_BYTES
