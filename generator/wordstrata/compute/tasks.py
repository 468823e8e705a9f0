"""`Task`, a function call whose result is cached, and the ways to run many tasks in parallel.

A task's cache key is a hash of its name, version and inputs. Each task computes on one thread, so
that its result is the same however many cores a machine has.
"""

import json
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields, is_dataclass
from functools import cached_property, lru_cache, partial
from importlib import import_module
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel
from threadpoolctl import ThreadpoolController

from wordstrata.compute.cache import Arrays, Cache, array_digest, digest
from wordstrata.compute.memory import keep_freed_memory
from wordstrata.compute.workers import current_workers
from wordstrata.core.progress import step
from wordstrata.core.records import Instance

Item = TypeVar("Item")
Result = TypeVar("Result")

# Below this many uses over all tasks, starting worker processes costs more time than it saves.
_WORTH_PROCESSES = 1500
# Memory grows with the square of a task's uses. Tasks that run at the same time may together take
# as much memory as one task of this many uses.
_LARGE_TASK = 5000


@dataclass(frozen=True, kw_only=True)
class Task:
    """A function call that returns named arrays, which are cached under a hash of the call."""

    name: str
    """The task's folder in the cache. It stays the same when functions or modules are renamed."""
    version: tuple[int | str, ...]
    """The versions of the algorithm and of the libraries that affect the result."""
    function: Callable[..., Mapping[str, ArrayLike]]
    """Called as `function(**inputs)`.

    It may run on another machine, so it must be defined at module level and must not read files.
    """
    inputs: Mapping[str, object]
    """JSON values, dense or sparse arrays, objects with a `fingerprint`, or records of these."""
    size: int = 0
    """About how many uses the task works on. It only guides scheduling."""

    @cached_property
    def key(self) -> str:
        """The cache key: a hash of the name, the version and the inputs."""
        inputs = json.dumps(sorted(self.inputs.items()), default=_stand_in)
        return digest(self.name, self.version, inputs)

    def result(self, cache: Cache) -> Arrays:
        """Return the cached result, or compute it in this process and store it."""
        if (entry := cache.get(self.name, self.key)) is None:
            entry = _compute(self)
            cache.put(self.name, self.key, entry)
        return entry


@dataclass(frozen=True)
class Keyed(Generic[Item]):
    """Wraps a task's input so that only `fingerprint` goes into the cache key, and not `value`."""

    fingerprint: str
    value: Item


def _stand_in(value: Any) -> object:
    """Return JSON data that represents a non-JSON input in a cache key."""
    # `Instance.fingerprint` is made for review decisions, and does not cover the id or the tags.
    if hasattr(value, "fingerprint") and not isinstance(value, Instance):
        return value.fingerprint
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        return array_digest(np.asarray(value))
    if hasattr(value, "tocsr"):
        rows = value.tocsr()
        return rows.shape, rows.data, rows.indices, rows.indptr
    if is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    raise TypeError(f"A task's input of type {type(value).__name__} needs a `fingerprint`.")


def run_tasks(description: str, tasks: Sequence[Task], cache: Cache) -> list[Arrays]:
    """Return each task's result, in order. The workers compute those that the cache lacks.

    `description` is shown beside the progress bar.
    """
    results = {task.key: entry for task in tasks if (entry := cache.get(task.name, task.key))}
    missing = {task.key: task for task in tasks if task.key not in results}
    # The largest go first, so that no worker is left alone with a large task at the end.
    if ordered := sorted(missing.values(), key=lambda task: -task.size):
        calls = (partial(_compute_keyed, task) for task in ordered)
        with step(description, len(ordered)) as advance:
            for key, arrays in current_workers().run(calls, useful_jobs(ordered)):
                cache.put(missing[key].name, key, arrays)
                results[key] = arrays
                advance(1)
    return [results[task.key] for task in tasks]


def useful_jobs(tasks: Sequence[Task]) -> int:
    """Return how many processes are worth starting for these tasks, given their sizes."""
    if sum(task.size for task in tasks) < _WORTH_PROCESSES:
        return 1
    fitting = _LARGE_TASK**2 // max(task.size for task in tasks) ** 2
    return max(1, min(len(tasks), fitting))


def on_threads(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Return `function` of each item, computed on threads.

    Use this for NumPy work whose inputs would be costly to send to another process.
    """
    # BLAS's thread limit is global. Setting it here keeps one task from lifting it for another.
    with _one_thread(), ThreadPoolExecutor(current_workers().threads) as pool:
        return list(pool.map(function, items))


def _compute_keyed(task: Task) -> tuple[str, Arrays]:
    return task.key, _compute(task)


@lru_cache(maxsize=1)
def _thread_pools(_modules: int) -> Any:
    """Return a controller of the loaded libraries' thread pools.

    Finding them is slow, so the result is cached until `_modules`, the count of imports, changes.
    """
    return ThreadpoolController()


def _one_thread() -> Any:
    """Return a context manager that limits BLAS and OpenMP to one thread."""
    # The number of threads changes how sums round, and so might change a result.
    # A limit reaches only libraries that are loaded, and SciPy has a BLAS of its own.
    import_module("scipy.linalg")
    return _thread_pools(len(sys.modules)).limit(limits=1)


def _compute(task: Task) -> Arrays:
    keep_freed_memory()
    with _one_thread():
        return {name: np.asarray(value) for name, value in task.function(**task.inputs).items()}
