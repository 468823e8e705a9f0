"""Caches the result of a function about spaces, when that result is plain JSON data."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

from wordstrata.compute.cache import Arrays, Cache
from wordstrata.compute.packing import packed, unpacked
from wordstrata.compute.tasks import Task

# Part of cache keys: raise it with any change to answers, changes, scores or senses.
_VERSION = 7

Result = TypeVar("Result")


def cached_json(
    name: str, function: Callable[..., Result], cache: Cache, /, **inputs: object
) -> Result:
    """Return `function(**inputs)` from the cache if possible. `name` is its folder in the cache."""
    task = Task(name=name, version=(_VERSION,), function=partial(_pack, function), inputs=inputs)
    return cast(Result, unpacked(task.result(cache)["json"]))


def _pack(function: Callable[..., object], /, **inputs: object) -> Arrays:
    return {"json": packed(function(**inputs))}
