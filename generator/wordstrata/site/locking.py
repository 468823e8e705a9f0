"""A lock file that exists only while it is held, so that commands take turns at an output."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from wordstrata.core.progress import say


@contextmanager
def file_lock(path: Path) -> Iterator[None]:
    """Wait for the lock at `path`, and hold it until the block ends."""
    try:
        lock = _acquired(FileLock(path))
    except OSError as error:
        if error.errno not in (errno.ENOLCK, errno.EOPNOTSUPP):
            raise
        # Some network file systems refuse locks. There the file's existence is the lock.
        lock = _acquired(SoftFileLock(path.with_name(f"{path.name}-held")))
    try:
        yield
    finally:
        # filelock leaves its file on Unix, and lets nobody acquire a file that was deleted.
        with suppress(OSError):
            path.unlink()
        lock.release()


def _acquired(lock: BaseFileLock) -> BaseFileLock:
    try:
        lock.acquire(timeout=0)
    except Timeout:
        say(f"Waiting for another command that writes here (it holds {lock.lock_file})")
        lock.acquire()
    return lock
