"""Implements `wordstrata cache`, which reports the size of the cache and deletes old entries.

The cache keeps vectors and other results between builds, with a folder for each kind of result. Any
entry can be deleted, since a build computes again what it lacks.
"""

import re
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from wordstrata.core.errors import UserError

_SECONDS_IN_A_DAY = 86_400
# Only files with such names are ours. WORDSTRATA_CACHE may name a folder that holds others too.
_OURS = re.compile(r"[0-9a-f]{2}/([0-9a-f]{38}\.(entry|npz)|tmp\w+\.part)")
_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}


@dataclass(frozen=True)
class _Entry:
    """One file of the cache, with its size in bytes and its last use in Unix seconds."""

    path: Path
    size: int
    last_used: float


def _entries(folder: Path) -> Iterator[_Entry]:
    for path in folder.glob("*/??/*"):
        if _OURS.fullmatch(f"{path.parent.name}/{path.name}"):
            with suppress(FileNotFoundError):  # A build may be running.
                stat = path.stat()
                yield _Entry(path, stat.st_size, stat.st_mtime)


def describe(folder: Path) -> Iterator[str]:
    """Yield lines with the number and size of the cache's entries, in total and for each kind."""
    counts, sizes = Counter[str](), Counter[str]()
    for entry in _entries(folder):
        counts[entry.path.parts[-3]] += 1
        sizes[entry.path.parts[-3]] += entry.size
    yield f"{folder}: {counts.total():,} entries, {sizes.total() / 1e6:,.1f} MB"
    for kind, size in sizes.most_common():
        yield f"  {kind:<16}{counts[kind]:>10,}{size / 1e6:>12,.1f} MB"


def prune(folder: Path, days: float | None, size: str | None) -> str:
    """Delete the entries that were not used for `days`, and return a line that reports it.

    With a `size` such as "2GB", the least recently used entries are also deleted until the rest
    fit.
    """
    room = _bytes(size) if size else float("inf")
    oldest = time.time() - days * _SECONDS_IN_A_DAY if days is not None else 0
    count = freed = 0
    for entry in sorted(_entries(folder), key=lambda entry: -entry.last_used):
        room -= entry.size
        if room < 0 or entry.last_used < oldest:
            try:
                entry.path.unlink(missing_ok=True)
            except OSError as error:
                raise UserError(
                    f"{entry.path} cannot be removed: {error.strerror}. Check its permissions."
                ) from None
            count, freed = count + 1, freed + entry.size
    return f"Removed {count:,} entries, {freed / 1e6:,.1f} MB"


def _bytes(written: str) -> float:
    """Convert a size such as "500MB" to bytes. Only 0 may be written without a unit."""
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([kmgt]?)b?", written.strip().lower())
    if not match or (float(match[1]) and not match[2]):
        raise UserError(f"--max-size is {written!r}. Write a size such as 500MB or 2GB.")
    return float(match[1]) * _UNITS[match[2]]
