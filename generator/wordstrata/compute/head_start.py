"""Tasks that spare cores compute into the cache while this process does other work."""

import warnings
from collections.abc import Generator, Sequence
from functools import partial
from itertools import takewhile

from wordstrata.compute.cache import Arrays, Cache
from wordstrata.compute.tasks import Task, compute_keyed, largest_first, useful_jobs
from wordstrata.compute.workers import current_workers


class HeadStart:
    """What it has not begun by `finish` is left to `run_tasks`, which has all the cores."""

    def __init__(self, cache: Cache) -> None:
        self._cache = cache
        self._waiting: dict[str, Task] = {}
        self._results: Generator[tuple[str, Arrays], None, None] | None = None
        self._goes_on = False

    def start(self, tasks: Sequence[Task], cores: int) -> None:
        """Add tasks to those that run, if they are worth processes, and return at once."""
        self.finish()
        self._waiting |= {it.key: it for it in tasks if self._cache.get(it.name, it.key) is None}
        ordered = largest_first(self._waiting.values())
        if ordered and current_workers().count(jobs := useful_jobs(ordered)) > 1:
            self._goes_on = True
            calls = (partial(compute_keyed, it) for it in ordered)
            wanted = takewhile(lambda _: self._goes_on, calls)
            self._results = current_workers().start(wanted, jobs, cores)

    def finish(self) -> None:
        """Wait for the tasks that have begun, and store their results."""
        self._goes_on = False
        for key, arrays in self._results or ():
            self._cache.put(self._waiting.pop(key).name, key, arrays)

    def close(self) -> None:
        """Give up what is still running."""
        if self._results:
            with warnings.catch_warnings():
                # joblib counts the tasks whose results are not used.
                warnings.filterwarnings("ignore", r"\d+ tasks ", UserWarning)
                self._results.close()
