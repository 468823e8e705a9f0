"""Keeps track of the input files that a build looks for, so that `last_build.py` can compare them.

Readers also find files that no config names, such as the labels beside a file of vectors. So each
path is noted at the moment that a reader looks for it, whether or not anything is there.
"""

import glob
from collections.abc import Iterable
from pathlib import Path

from wordstrata.annotation.decisions import ASSIGNMENTS
from wordstrata.compute.cache import Cache, digest, file_checksum
from wordstrata.sources.files.finding import files_at
from wordstrata.sources.files.generated_files import CORRECTED_COPY

_Stamps = dict[Path, tuple[int, ...]]
"""For each file: its size, its times and its number on the disk."""


class ReadFiles:
    """The files, folders and globs that a build has looked for, and their state at that time."""

    def __init__(self) -> None:
        self._stamps: dict[Path, _Stamps | None] = {}

    @property
    def paths(self) -> list[Path]:
        """All the paths that have been noted."""
        return list(self._stamps)

    def add(self, path: Path) -> None:
        """Note a path before it is read. Only the first call for a path counts."""
        if path not in self._stamps:
            self._stamps[path] = _stamps_at(path)

    def are_unchanged(self) -> bool:
        """Tell whether no file has been saved, added or removed since its path was noted."""
        return all(
            stamps is not None and stamps == _stamps_at(path)
            for path, stamps in self._stamps.items()
        )


def content_digest(paths: Iterable[Path], cache: Cache) -> str:
    """Hash the names and contents of the files at `paths`. A path with no file adds nothing."""
    files = {path: _files_at(path) for path in paths}
    checksums = {file: file_checksum(file, cache) for file in set().union(*files.values())}
    return digest(
        sorted((str(path), str(file), checksums[file]) for path in files for file in files[path])
    )


def _stamps_at(path: Path) -> _Stamps | None:
    """Return the state of each file at a path, or None if a file cannot be examined."""
    try:
        stats = {file: file.stat() for file in _files_at(path)}
    except OSError:
        return None
    return {
        file: (stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino)
        for file, stat in stats.items()
    }


def _files_at(path: Path) -> set[Path]:
    """Return the files that any reader could find at a file, folder or glob."""
    if path.is_file():
        return {path}
    if not (path.is_dir() or glob.has_magic(str(path))):
        return set()
    # Some readers also take one part of wordstrata's own output.
    return {
        file.path for also in ("", CORRECTED_COPY, ASSIGNMENTS) for file in files_at(path, also)
    }
