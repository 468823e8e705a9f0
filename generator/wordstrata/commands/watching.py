"""The files that a build has looked for, and whether any of them has changed."""

import threading
from contextlib import suppress
from pathlib import Path

import watchfiles

from wordstrata.sources.files.finding import files_at
from wordstrata.sources.files.generated_files import CORRECTED_COPY

Stamps = dict[Path, tuple[int, int, int]]


class WatchedFiles:
    """Files, folders and globs, present or not, each as it was before it was read."""

    def __init__(self) -> None:
        self._stamps: dict[Path, Stamps] = {}

    def add(self, path: Path) -> None:
        if path not in self._stamps:
            self._stamps[path] = _stamps_at(path)

    def renew(self) -> None:
        """Take every path as it is now."""
        self._stamps = self._present()

    def stamps(self, without: Path) -> Stamps:
        found = (item for stamps in self._stamps.values() for item in stamps.items())
        return {file: stamp for file, stamp in found if file != without}

    def wait_for_change(self, stop: threading.Event | None) -> None:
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
    """Return what changes with any file that a path stands for."""
    stamps = {}
    with suppress(OSError):
        for file in (found.path for found in files_at(path, CORRECTED_COPY)):
            with suppress(OSError):
                stat = file.stat()
                stamps[file] = stat.st_mtime_ns, stat.st_size, stat.st_ino
    return stamps
