"""Runs a build's tasks on a Dask cluster, for `--scheduler`.

Each task carries its own data, so the workers need no shared disk.
"""

import logging
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import distributed

from wordstrata.compute.cache import code_digest
from wordstrata.core.errors import UserError
from wordstrata.core.progress import say

Result = TypeVar("Result")

_dask: Any = distributed
_SECONDS_TO_CONNECT = 15
_TASKS_AHEAD_PER_WORKER = 2
# Thread limits, numba's threads and the loaded model all belong to a whole process.
_one_task_at_a_time = threading.Lock()


class Cluster:
    """A connection to a Dask scheduler, which turns Dask's failures into plain messages."""

    def __init__(self, address: str) -> None:
        self._address = address
        # Dask's client would log a traceback for each failure that is explained here in plain
        # words.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            self._client = _dask.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError):
            raise UserError(
                f"--scheduler {address}: no Dask scheduler answers there. Start one with "
                "`dask scheduler`, and give the tcp:// address that it prints."
            ) from None
        self._shipped: list[str] = []
        threads = self._client.nthreads()
        if not threads:
            say(f"Waiting for workers to join {address}")
        elif max(threads.values()) > 1:
            say("Note: each worker runs one task at a time. Start more, with --nthreads 1 each.")

    def run(self, calls: Iterable[Callable[[], Result]]) -> Iterator[Result]:
        """Run the calls on the workers, and yield their results as they finish.

        Only a few calls are submitted ahead of time, since each holds its vectors in memory.
        """
        running = _dask.as_completed(loop=self._client.loop)
        try:
            for call in calls:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Sending large graph", UserWarning)
                    running.add(self._client.submit(_on_worker, call, code_digest(), pure=False))
                while running.count() > _TASKS_AHEAD_PER_WORKER * len(self._client.nthreads()):
                    yield next(running).result()
            yield from (future.result() for future in running)
        except distributed.KilledWorker:
            raise self._fault("one task killed several workers. Give each more memory") from None
        except ModuleNotFoundError as error:
            raise self._fault(f"its workers lack {error.name}. Install wordstrata there") from None
        except (OSError, distributed.client.FutureCancelledError):
            raise self._fault("the connection was lost. Build again to resume") from None

    def ship(self, name: str, files: Iterable[Path]) -> None:
        """Copy files into a folder called `name` on every worker, including those that
        join later.
        """
        if name not in self._shipped:
            contents = {file.name: file.read_bytes() for file in files}
            self._client.register_plugin(_ShippedFiles(name, contents), name=name)
            self._shipped.append(name)

    def close(self) -> None:
        """Stop sending files to new workers, and disconnect."""
        for name in self._shipped if self._client.status == "running" else ():
            self._client.unregister_worker_plugin(name)
        self._client.close()

    def _fault(self, message: str) -> UserError:
        return UserError(f"--scheduler {self._address}: {message}.")


class _ShippedFiles(distributed.WorkerPlugin):
    """A Dask plugin that writes some files into a folder on each worker."""

    def __init__(self, folder: str, files: dict[str, bytes]) -> None:
        self.folder, self.files = folder, files

    def setup(self, worker: Any) -> None:
        """Write the files, unless the worker already has the folder."""
        folder = Path(worker.local_directory, self.folder)
        if not folder.exists():
            folder.mkdir()
            for name, content in self.files.items():
                (folder / name).write_bytes(content)


def shipped_folder(name: str) -> Path:
    """Return where `Cluster.ship` put the folder `name` on this worker."""
    return Path(distributed.get_worker().local_directory, name)


def _on_worker(call: Callable[[], Result], expected_code: str) -> Result:
    """Run one call on a worker, after checking that it has the same code as the client."""
    if code_digest() != expected_code:
        raise UserError("A Dask worker has another version of wordstrata. Install this one there.")
    with _one_task_at_a_time:
        return call()
