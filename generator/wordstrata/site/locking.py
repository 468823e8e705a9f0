"""A lock file that keeps two commands from writing to the same output at the same time."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from wordstrata.core.progress import say


@contextmanager
def file_lock(path: Path) -> Iterator[None]:
    """Wait for the lock at `path`, hold it during the block, and then delete its file."""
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
        # On Unix, filelock would leave its file behind. Deleting it first is safe, because filelock
        # lets nobody acquire a deleted file.
        with suppress(OSError):
            path.unlink()
        lock.release()


def _acquired(lock: BaseFileLock) -> BaseFileLock:
    """Acquire a lock, and tell the user if that means waiting."""
    try:
        lock.acquire(timeout=0)
    except Timeout:
        say(f"Waiting for another command that writes to the same place (lock: {lock.lock_file})")
        lock.acquire()
    return lock
