"""Where a build's tasks run: on this machine's cores, or on a Dask cluster."""

import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from wordstrata.core.errors import UserError

if TYPE_CHECKING:
    from wordstrata.compute.cluster import Cluster

Result = TypeVar("Result")

_MOST_JOBS_UNASKED, _MOST_THREADS_UNASKED = 8, 5


@dataclass(frozen=True)
class Workers:
    jobs: int | None = None
    cluster: "Cluster | None" = None

    @property
    def threads(self) -> int:
        """How many threads an analysis that stays in this process may use."""
        from joblib import cpu_count

        return self.jobs or min(int(cpu_count()), _MOST_THREADS_UNASKED)

    def run(self, calls: Iterable[Callable[[], Result]], useful_jobs: int) -> Iterator[Result]:
        """Yield results as they finish, on `useful_jobs` processes unless the user set `jobs`."""
        if self.cluster:
            return self.cluster.run(calls)
        if self.count(useful_jobs) == 1:
            return (call() for call in calls)
        return self.start(calls, useful_jobs)

    def count(self, useful_jobs: int) -> int:
        from joblib import cpu_count

        return self.jobs or min(useful_jobs, int(cpu_count()), _MOST_JOBS_UNASKED)

    def start(
        self, calls: Iterable[Callable[[], Result]], useful_jobs: int, at_once: int | None = None
    ) -> Generator[Result, None, None]:
        """Begin the calls on several processes, perhaps only some `at_once`, before any is read."""
        from joblib import Parallel, delayed, parallel_config

        # joblib replaces a worker that has grown, and loses no work. It warns from a thread of
        # its own, at any time, so the filter has to stay.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
        pace = {"pre_dispatch": at_once, "batch_size": 1} if at_once else {}
        with parallel_config("loky", inner_max_num_threads=1):
            parallel = Parallel(
                self.count(useful_jobs), return_as="generator_unordered", max_nbytes=None, **pace
            )
            results = _plain_errors(parallel(delayed(call)() for call in calls))
        next(results)
        return results


def _plain_errors(results: Generator[Result, None, None]) -> Generator[Any, None, None]:
    """Yield None, from when on closing this closes `results` too, and then the results."""
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    try:
        with closing(results):
            yield None
            yield from results
    except TerminatedWorkerError:
        raise UserError(
            "A worker process was killed, most likely for want of memory. "
            "Build again with --jobs 1; finished work is in the cache."
        ) from None


_current: ContextVar[Workers | None] = ContextVar("workers", default=None)


def current_workers() -> Workers:
    return _current.get() or Workers()


@contextmanager
def using_workers(jobs: int | None, scheduler: str | None) -> Iterator[None]:
    if jobs is not None and jobs < 1:
        raise UserError(f"--jobs is {jobs}. Give 1 or more, or leave it out to use every core.")
    cluster = _connect(scheduler) if scheduler else None
    token = _current.set(Workers(jobs, cluster))
    try:
        yield
    finally:
        _current.reset(token)
        if cluster:
            cluster.close()


def _connect(address: str) -> "Cluster":
    try:
        from wordstrata.compute.cluster import Cluster
    except ImportError:
        raise UserError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    return Cluster(address)
