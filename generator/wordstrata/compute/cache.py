"""The disk cache, which stores NumPy arrays under a hash of everything that they depend on.

Each entry is one file with a checksum, written under a temporary name and then renamed. An entry
that is missing or damaged is simply computed again.
"""

import hashlib
import json
import os
import tempfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs
from numpy.typing import ArrayLike, NDArray

from wordstrata.core.checksums import sha256_of

FORMAT = 2
_ALIGNMENT = 16
_BYTES_WORTH_REMEMBERING = 4_000_000

Arrays = dict[str, NDArray[Any]]


def cache_folder() -> Path:
    """Return the folder that WORDSTRATA_CACHE names, or else the platform's usual cache folder."""
    chosen = os.environ.get("WORDSTRATA_CACHE")
    return Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("wordstrata")


def digest(*parts: object) -> str:
    """Return the SHA-256 of any JSON values, in hexadecimal."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def array_digest(array: NDArray[Any]) -> str:
    """Return a hash of an array's shape, type and contents."""
    content = hashlib.sha256(np.ascontiguousarray(array).data).hexdigest()
    return digest(array.shape, array.dtype.str, content)


@cache
def code_digest() -> str:
    """Return a hash of all of wordstrata's Python code.

    It is the cache key of results that depend on too much code for a version number to be kept
    right.
    """
    root = Path(__file__).parents[1]
    # Only an installed wheel has these folders here, and it must hash the same as a checkout.
    data = (root / "templates", root / "site_config")
    files = (file for file in root.rglob("*.py") if not any(map(file.is_relative_to, data)))
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()


def file_checksum(path: Path, cache: "Cache") -> str:
    """Return a file's SHA-256. A large file's is cached while its size and times stay the same."""
    stat = path.stat()
    key = digest(str(path.resolve()), stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
    is_large = stat.st_size > _BYTES_WORTH_REMEMBERING
    if is_large and (entry := cache.get("checksums", key)) is not None:
        return str(entry["sha256"])
    checksum = sha256_of(path)
    if is_large:
        cache.put("checksums", key, {"sha256": checksum})
    return checksum


class Cache:
    """A folder of entries, each a dictionary of arrays, found by a kind and a key.

    A cache that cannot be read or written slows a build down, but never stops it.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or cache_folder()
        self.write_error: OSError | None = None
        """The last error in writing an entry, if any, so that a build can mention it."""

    def get(self, kind: str, key: str) -> Arrays | None:
        """Return an entry's arrays, or None if the entry is missing or damaged."""
        path = self._path(kind, key)
        try:
            arrays = _decode(np.fromfile(path, np.uint8))
        except (OSError, ValueError):
            return None
        with suppress(OSError):
            os.utime(path)  # Pruning keeps what was used last.
        return arrays

    def put(self, kind: str, key: str, arrays: Mapping[str, ArrayLike]) -> None:
        """Store an entry atomically. A failure is recorded in `write_error`, and not raised."""
        path, temporary = self._path(kind, key), None
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=path.parent, suffix=".part", delete=False) as file:
                temporary = Path(file.name)
                file.writelines(_encode(arrays))
            temporary.replace(path)
        except OSError as error:
            self.write_error = error
            if temporary:
                with suppress(OSError):
                    temporary.unlink()

    def _path(self, kind: str, key: str) -> Path:
        name = digest(FORMAT, key)
        return self.folder / kind / name[:2] / f"{name[2:40]}.entry"


def _encode(arrays: Mapping[str, ArrayLike]) -> Iterator[Any]:
    """Yield an entry's bytes: the header's length, a JSON header, each array, and a CRC.

    This format is far quicker to read and write than .npz.
    """
    named = {name: np.asarray(value) for name, value in arrays.items()}
    header = json.dumps(
        [(name, array.dtype.str, array.shape) for name, array in named.items()]
    ).encode()
    contents = (np.ascontiguousarray(array).reshape(-1).view(np.uint8) for array in named.values())
    parts: list[Any] = [len(header).to_bytes(_ALIGNMENT), header, *contents]
    crc = 0
    for part in parts:
        for piece in (part, bytes(-len(part) % _ALIGNMENT)):
            crc = zlib.crc32(piece, crc)
            yield piece
    yield crc.to_bytes(4)


def _decode(content: NDArray[np.uint8]) -> Arrays:
    """Return the arrays in an entry's bytes without copying. Raise ValueError if it is damaged."""
    if len(content) <= _ALIGNMENT or zlib.crc32(content[:-4].data).to_bytes(4) != content[-4:].data:
        raise ValueError("The entry is damaged.")
    end = _ALIGNMENT + int.from_bytes(content[:_ALIGNMENT].data)
    arrays: Arrays = {}
    for name, dtype, shape in json.loads(content[_ALIGNMENT:end].tobytes()):
        end += -end % _ALIGNMENT
        arrays[name] = np.ndarray(shape, dtype, content, end)
        end += arrays[name].nbytes
    return arrays
