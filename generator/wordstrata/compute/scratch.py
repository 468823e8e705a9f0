"""Creates temporary folders, and cleans up those left behind by a command that was killed."""

import hashlib
import platform
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_PREFIX = "wordstrata-"
_CONTENT = "files"
# Machines that share a disk may not see each other's locks, so each removes only its own folders.
_LOCK = f"in-use-{hashlib.sha256(platform.node().encode()).hexdigest()[:12]}.lock"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Yield an empty folder under TMPDIR, and remove it when the `with` block ends.

    A lock file beside the folder shows that it is in use. The system releases the lock however the
    process ends, so this function also removes the user's earlier folders whose locks are free.
    """
    with ExitStack() as stack:
        made = tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)
        root = Path(stack.enter_context(made))
        with suppress(OSError):  # On a disk without locks, no other command can take it either.
            stack.enter_context(FileLock(root / _LOCK, thread_local=False))
        # The content comes after the lock, so a folder that is still being set up has none.
        (root / _CONTENT).mkdir()
        for other in root.parent.glob(f"{_PREFIX}*"):
            with suppress(OSError):  # This includes the timeout on a lock that is held.
                if other != root and other.lstat().st_uid == root.stat().st_uid:
                    _remove_if_abandoned(other)
        yield root / _CONTENT


def _remove_if_abandoned(root: Path) -> None:
    """Remove another command's scratch folder, or raise OSError if its lock is still held."""
    if root.is_symlink() or {path.name for path in root.iterdir()} != {_LOCK, _CONTENT}:
        return
    with FileLock(root / _LOCK, timeout=0):
        shutil.rmtree(root / _CONTENT)
    shutil.rmtree(root)
