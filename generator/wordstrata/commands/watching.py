"""Watches the input files of a build, so that `wordstrata serve` knows when to build again."""

import threading
from contextlib import suppress
from pathlib import Path

import watchfiles

from wordstrata.sources.files.finding import files_at
from wordstrata.sources.files.generated_files import CORRECTED_COPY

Stamps = dict[Path, tuple[int, int, int]]
"""The modification time, size and inode of each file. Saving a file changes at least one."""


class WatchedFiles:
    """Remembers the state of some files, folders and globs, and waits until any of them changes.

    A path need not exist yet. Its creation then counts as a change.
    """

    def __init__(self) -> None:
        self._stamps: dict[Path, Stamps] = {}

    def add(self, path: Path) -> None:
        """Start to watch a path, and note its current state if it is new."""
        if path not in self._stamps:
            self._stamps[path] = _stamps_at(path)

    def renew(self) -> None:
        """Note the current state of every path, so that only later changes count."""
        self._stamps = self._present()

    def stamps(self, without: Path) -> Stamps:
        """Return the noted state of every watched file except `without`."""
        found = (item for stamps in self._stamps.values() for item in stamps.items())
        return {file: stamp for file, stamp in found if file != without}

    def wait_for_change(self, stop: threading.Event | None) -> None:
        """Block until a file differs from its noted state, or until `stop` is set."""
        # Editors save by renaming, which only a watch on the folder sees.
        paths = (place for path, files in self._stamps.items() for place in (path, *files))
        wakings = watchfiles.watch(
            *filter(Path.is_dir, {place.absolute().parent for place in paths}),
            watch_filter=None,
            recursive=False,
            stop_event=stop,
            rust_timeout=1000,
            yield_on_timeout=True,
        )
        if self._present() == self._stamps:
            next((True for _ in wakings if self._present() != self._stamps), None)

    def _present(self) -> dict[Path, Stamps]:
        return {path: _stamps_at(path) for path in self._stamps}


def _stamps_at(path: Path) -> Stamps:
    """Return the current state of each file that a file name, folder or glob stands for."""
    stamps = {}
    with suppress(OSError):
        for file in (found.path for found in files_at(path, CORRECTED_COPY)):
            with suppress(OSError):
                stat = file.stat()
                stamps[file] = stat.st_mtime_ns, stat.st_size, stat.st_ino
    return stamps
