"""Analyses as tasks: taken from the cache where possible, and otherwise given to the workers."""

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

# Below this many instances in all, starting worker processes costs more than it saves.
_WORTH_PROCESSES = 1500
# Tasks that run side by side are together no larger than one of this many instances.
_LARGE_TASK = 5000


@dataclass(frozen=True, kw_only=True)
class Task:
    """A call whose result is cached under a key that is derived from the call itself."""

    name: str
    """Names its folder in the cache. It is stable, and never a module's or a function's name."""
    version: tuple[int | str, ...]
    """Of the algorithm, and of the libraries that shape the result."""
    function: Callable[..., Mapping[str, ArrayLike]]
    """Called as `function(**inputs)`, perhaps on another machine: module-level, reading no file."""
    inputs: Mapping[str, object]
    """JSON values, dense or sparse arrays, objects with a `fingerprint`, or records of these."""
    size: int = 0
    """About how many instances it works on. It only guides scheduling."""

    @cached_property
    def key(self) -> str:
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
    """An input that a key knows by its fingerprint alone, so a cached result never reads it."""

    fingerprint: str
    value: Item


def _stand_in(value: Any) -> object:
    """Return JSON that changes whenever an input does."""
    # An instance's fingerprint is for decisions, and leaves out its id and tags.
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
    """Return each task's result. The workers compute those that the cache lacks."""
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
    if sum(task.size for task in tasks) < _WORTH_PROCESSES:
        return 1
    fitting = _LARGE_TASK**2 // max(task.size for task in tasks) ** 2
    return max(1, min(len(tasks), fitting))


def on_threads(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Map a function on threads, for NumPy work whose inputs are costly to send to a process."""
    # The limit is the whole process's, so no task must lift it while another runs.
    with _one_thread(), ThreadPoolExecutor(current_workers().threads) as pool:
        return list(pool.map(function, items))


def _compute_keyed(task: Task) -> tuple[str, Arrays]:
    return task.key, _compute(task)


@lru_cache(maxsize=1)
def _thread_pools(_modules: int) -> Any:
    """Find the loaded libraries, which is slow, and so is done again only after an import."""
    return ThreadpoolController()


def _one_thread() -> Any:
    # The number of threads changes how sums round, and so might change a result.
    # A limit reaches only libraries that are loaded, and SciPy has a BLAS of its own.
    import_module("scipy.linalg")
    return _thread_pools(len(sys.modules)).limit(limits=1)


def _compute(task: Task) -> Arrays:
    keep_freed_memory()
    with _one_thread():
        return {name: np.asarray(value) for name, value in task.function(**task.inputs).items()}
