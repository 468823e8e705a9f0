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

_held: "dict[Hashable, Runner]" = {}
"""The one that was used last comes last."""


def held_or_loaded(key: Hashable, load: Callable[[], "Runner"]) -> "Runner":
    if (runner := _held.pop(key, None)) is None:
        make_room()
        runner = load()
    _held[key] = runner
    return runner


def make_room() -> None:
    """Let go of models until those that are left are small beside this machine's memory."""
    sizes = {key: runner.weight_bytes for key, runner in list(_held.items())}
    for key in list(sizes):
        if sum(sizes.values()) > _room():
            del sizes[key]
            _held.pop(key, None)


@contextmanager
def holding_models() -> Iterator[None]:
    """Let go of all models when the block ends."""
    try:
        yield
    finally:
        _held.clear()


def _room() -> float:
    if address_limit():
        return 0
    with suppress(AttributeError, ValueError):  # Windows does not say.
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        return min(_MOST_BYTES, _SHARE_OF_MEMORY * memory)
    return _MOST_BYTES
