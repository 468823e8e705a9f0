"""Decides where a build's tasks run: in this process, on local processes, or on a Dask cluster."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from wordstrata.core.errors import UserError

if TYPE_CHECKING:
    from wordstrata.compute.cluster import Cluster

Result = TypeVar("Result")

_MOST_JOBS_UNASKED, _MOST_THREADS_UNASKED = 8, 5


@dataclass(frozen=True)
class Workers:
    """The user's choice of `--jobs` and `--scheduler`, and the means to run calls accordingly."""

    jobs: int | None = None
    cluster: "Cluster | None" = None

    @property
    def threads(self) -> int:
        """How many threads an analysis that stays in this process may use."""
        from joblib import cpu_count

        return self.jobs or min(int(cpu_count()), _MOST_THREADS_UNASKED)

    def run(self, calls: Iterable[Callable[[], Result]], useful_jobs: int) -> Iterator[Result]:
        """Run the calls, and yield their results as they finish.

        Without a cluster or `jobs`, up to `useful_jobs` processes are used. A single job runs in
        this process.
        """
        if self.cluster:
            return self.cluster.run(calls)
        from joblib import cpu_count

        count = self.jobs or min(useful_jobs, int(cpu_count()), _MOST_JOBS_UNASKED)
        return (call() for call in calls) if count == 1 else _on_processes(calls, count)


def _on_processes(calls: Iterable[Callable[[], Result]], count: int) -> Iterator[Result]:
    from joblib import Parallel, delayed, parallel_config
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    # joblib replaces a worker that has grown, and loses no work. It warns from a thread of
    # its own, at any time, so the filter has to stay.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
    try:
        with parallel_config("loky", inner_max_num_threads=1):
            parallel = Parallel(count, return_as="generator_unordered", max_nbytes=None)
            results = parallel(delayed(call)() for call in calls)
        yield from results
    except TerminatedWorkerError:
        raise UserError(
            "A worker process was killed, most likely because memory ran out. "
            "Build again with --jobs 1; finished work is in the cache."
        ) from None


_current: ContextVar[Workers | None] = ContextVar("workers", default=None)


def current_workers() -> Workers:
    """Return the workers that `using_workers` set, or else the default local ones."""
    return _current.get() or Workers()


@contextmanager
def using_workers(jobs: int | None, scheduler: str | None) -> Iterator[None]:
    """Run all tasks within the `with` block on `jobs` processes, or on a Dask `scheduler`."""
    if jobs is not None and jobs < 1:
        raise UserError(
            f"--jobs is {jobs}. Give 1 or more, or leave it out to let the build choose."
        )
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
