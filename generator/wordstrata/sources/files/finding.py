"""Finds the input files that a path in the config stands for, and opens them.

A path may be a file, a folder, a glob or a zip, and each file may be gzipped. `find_files` returns
a `SourceFile` for each file, which hides those differences. It passes over hidden files and
wordstrata's own output, and refuses archives that unpack to an unreasonable size.
"""

import glob
import gzip
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PurePosixPath
from posixpath import normpath
from typing import IO, cast

from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.records import Place
from wordstrata.sources.files.generated_files import GeneratedFiles

MAX_UNPACKED_BYTES = 16 * 10**9
# Text packs to about a quarter, and the most repetitive XML to about a fiftieth.
_MAX_PACKING_RATIO, _SMALL_UNPACKED_BYTES = 200, 100 * 10**6

_ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP_MAGIC = b"\x1f\x8b"
_UNOPENED = {
    "tar": rb"(?s).{257}ustar(\0|  \0)",
    "bzip2": rb"BZh[1-9]1AY&SY",
    "xz": rb"\xfd7zXZ\0",
    "Zstandard": rb"\x28\xb5\x2f\xfd",
    "7z": rb"7z\xbc\xaf\x27\x1c",
    "RAR": rb"Rar!\x1a\x07",
}
# Hugging Face's `map` leaves a second copy of a data set's rows, as cache-*.arrow.
_LITTER = re.compile(
    r"(\.|~\$).*|__MACOSX|Thumbs\.db|desktop\.ini|cache-[0-9a-f]{16}(_\d+_of_\d+)?\.arrow",
    re.DOTALL,
)
_READ_FAULTS = (OSError, EOFError, zipfile.BadZipFile, zlib.error)

_report: ContextVar[Callable[[Path], None] | None] = ContextVar("report", default=None)


@dataclass(frozen=True)
class SourceFile:
    """One input file, on disk or inside a zip, and perhaps gzipped. It can be opened many times."""

    name: str
    """Its path relative to what the config names. This reveals no local folders, so a site may show
    it."""
    path: Path
    member: str | None = None
    """Its name inside the zip at `path`, or None if `path` is the file itself."""
    is_output: bool = False
    """Whether it is wordstrata's own output, found in a folder and not named by the user."""

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Yield a stream of the file's unpacked bytes. A failure to read raises UserError."""
        try:
            with self._open_packed() as stream:
                packed = stream.read(2) == _GZIP_MAGIC
                stream.seek(0)
                yield cast(IO[bytes], gzip.GzipFile(fileobj=stream)) if packed else stream
        except _READ_FAULTS as error:
            raise _unreadable(self.location, error) from None

    @contextmanager
    def _open_packed(self) -> Iterator[IO[bytes]]:
        """Yield a stream of the file's bytes, taken out of its zip but not gunzipped."""
        if self.member is None:
            with self.path.open("rb") as file:
                yield file
            return
        try:
            stream = _archive(self.path).open(self.member)
        except RuntimeError:
            raise self.fault(None, "it is encrypted or oddly packed. Unpack it.") from None
        with stream:
            yield stream

    def is_gzipped(self) -> bool:
        """Whether the file is compressed with gzip, going by its content."""
        with self._open_packed() as stream:
            return stream.read(2) == _GZIP_MAGIC

    @property
    def location(self) -> str:
        """The file's full path. It may appear in terminal messages, but never on a site."""
        # Files are also compared by it, and `beside` gives paths with no "..".
        path = os.path.normpath(self.path)
        return f"{path}/{self.member}" if self.member else path

    @property
    def name_on_disk(self) -> str:
        """The relative path of the file on disk, which for a member of a zip is the zip's."""
        return self.name.removesuffix(f"/{self.member}") if self.member else self.name

    def head(self, size: int = 65536) -> bytes:
        """Return the first `size` bytes of the unpacked file."""
        with self.open() as stream:
            return stream.read(size)

    def unopened_packing(self) -> str | None:
        """Return "tar", "xz" or the like if this is an archive that `open` cannot unpack."""
        head = self.head(512)
        return next((name for name, start in _UNOPENED.items() if re.match(start, head)), None)

    def place(self, line: int | None = None) -> Place:
        """Return the `Place` of a line (from 1) of this file, which is safe to publish."""
        # `int` strips the sheet's title from a `SheetLine`, since the cache could not store that.
        return Place(self.name, line and int(line))

    def fault(self, line: int | None, message: str) -> UserError:
        """Return a UserError for the caller to raise, with the path and line before `message`."""
        return UserError(f"{Place(self.location, line)}: {message}")

    @property
    def base_name(self) -> str:
        """The name without its folders and without ".gz"."""
        return PurePosixPath(self.name).name.removesuffix(".gz")


def _archive(path: Path) -> zipfile.ZipFile:
    """Return an open zip, which is reused while the file is unchanged.

    Opening it again for each member would take quadratic time.
    """
    state = path.stat()
    return _open_archive(path, (state.st_ino, state.st_size, state.st_ctime_ns, os.getpid()))


@lru_cache(maxsize=2)
def _open_archive(path: Path, _version: object) -> zipfile.ZipFile:
    return zipfile.ZipFile(path)


@contextmanager
def reporting_searches(report: Callable[[Path], None]) -> Iterator[None]:
    """Call `report` with each path that is looked for in this block, even if it does not exist.

    This tells the preview server which paths to watch, and a build which paths its site depends on.
    """
    token = _report.set(report)
    try:
        yield
    finally:
        _report.reset(token)


def _searched(path: Path) -> Path:
    """Pass a path to any `reporting_searches` in force, and return it."""
    if report := _report.get():
        report(path)
    return path


def single_file(path: Path, role: str) -> SourceFile:
    """Return the one file at `path`, or raise UserError. `role` is its config key, for messages."""
    if _searched(path).is_dir():
        raise UserError(f"{path} is a folder, but {role} must be a file.")
    if not path.exists():
        raise _missing(path, role)
    return SourceFile(path.name, path)


def find_files(path: Path, role: str, also: str = "") -> list[SourceFile]:
    """Return the input files at a file, folder, glob or zip, sorted, or raise UserError.

    `role` is the config key that gave the path, for messages. wordstrata's own output is passed
    over, except for the file or folder within it that `also` names.
    """
    on_disk = files_at(_searched(path), also)
    if not (on_disk or path.exists()):
        raise _missing(path, role)
    files = [member for file in on_disk for member in _unpack(file, also)]
    if not files:
        raise UserError(f"{path} holds no files. Check {role}.")
    return files


def files_at(path: Path, also: str = "") -> list[SourceFile]:
    """Return the input files at a file, folder or glob, without opening any zips."""
    root, matches = _matching_paths(path)
    own = GeneratedFiles(lambda name: (root / name).open("rb"), from_top=False)
    paths = sorted({file for match in matches for file in _files_below(match, root, own)})
    names = [file.relative_to(root).as_posix() for file in paths]
    is_named = also in path.relative_to(root).parts
    return [
        SourceFile(name, root / name, is_output=is_output and not is_named)
        for name, is_output in _inputs(names, own, also).items()
    ]


def _inputs(names: list[str], own: GeneratedFiles, also: str) -> dict[str, bool]:
    """Return the names that count as input, each with whether it is wordstrata's own output.

    Temporary files and output other than `also` are dropped, unless that would leave nothing.
    """
    kept = {}
    for name in names:
        is_litter = name.endswith("~") or _is_litter(PurePosixPath(name).name)
        if not is_litter and ((is_output := own.part_of_output(name) == also) or name not in own):
            kept[name] = is_output
    return kept or dict.fromkeys(names, False)


def _matching_paths(path: Path) -> tuple[Path, list[Path]]:
    """Return the folder to which names are relative, and the paths that match `path`."""
    if path.exists():
        return path if path.is_dir() else path.parent, [path]
    root = next(parent for parent in path.parents if parent.exists())
    relative_paths = glob.glob(str(path.relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
    return root, [root / match for match in relative_paths]


def beside(source: SourceFile, relative: str) -> SourceFile | None:
    """Return the file at a path relative to the folder of `source`, or None if there is none.

    This also works inside a zip, and finds a gzipped version of the file.
    """
    for ending in (relative, f"{relative}.gz"):
        name = normpath(PurePosixPath(source.name).parent / ending)
        if source.member is None:
            if (path := _searched(source.path.parent / ending)).is_file():
                return SourceFile(name, Path(os.path.normpath(path)))
        else:
            member = normpath(PurePosixPath(source.member).parent / ending)
            with suppress(KeyError):
                return SourceFile(name, source.path, _archive(source.path).getinfo(member).filename)
    return None


def too_large(source: SourceFile) -> UserError:
    """Return the error for a file that unpacks to more than `MAX_UNPACKED_BYTES`."""
    limit = f"{MAX_UNPACKED_BYTES / 1e9:g} GB"
    return source.fault(None, f"it unpacks to more than the limit of {limit}. Give a part of it.")


def check_unpacked_size(source: SourceFile, packed: int, unpacked: int) -> None:
    """Raise UserError if a file unpacks to too many bytes, or to far more than real text would."""
    if unpacked > MAX_UNPACKED_BYTES:
        raise too_large(source)
    if unpacked > max(_SMALL_UNPACKED_BYTES, _MAX_PACKING_RATIO * packed):
        sizes = f"{unpacked / 1e6:,.0f} MB, over the limit of {_MAX_PACKING_RATIO} times its size"
        raise source.fault(None, f"it unpacks to {sizes}. If that is right, give it unpacked.")


def _files_below(path: Path, root: Path, own: GeneratedFiles) -> Iterator[Path]:
    """Yield all files in a folder and its subfolders, except hidden ones and generated sites."""
    if not path.is_dir():
        yield path
        return
    for child in path.iterdir():
        is_site = child.is_dir() and own.is_site(child.relative_to(root).as_posix())
        if not (is_site or _is_litter(child.name)):
            yield from _files_below(child, root, own)


def _is_litter(name: str) -> bool:
    """Whether a file is hidden, or is a temporary file that another program leaves behind."""
    return bool(_LITTER.fullmatch(name))


def _unpack(file: SourceFile, also: str) -> list[SourceFile]:
    """Return the members of a zip, or any other file by itself."""
    try:
        with file.path.open("rb") as stream:
            magic = stream.read(4)
        if magic.startswith(_GZIP_MAGIC):
            _check_gzip(file)
        if not magic.startswith(_ZIP_MAGIC):
            return [file]
        with zipfile.ZipFile(file.path) as archive:
            return _members(file, archive, also)
    except _READ_FAULTS as error:
        raise _unreadable(str(file.path), error) from None


def _members(file: SourceFile, archive: zipfile.ZipFile, also: str) -> list[SourceFile]:
    """Return the input files in a zip. An Excel workbook is a zip too, but stays one file."""
    members = [entry for entry in archive.infolist() if not entry.is_dir()]
    names = sorted(entry.filename for entry in members)
    if "[Content_Types].xml" in names:
        return [file]
    check_unpacked_size(file, file.path.stat().st_size, sum(entry.file_size for entry in members))
    names = [name for name in names if not any(map(_is_litter, PurePosixPath(name).parts))]
    return [
        SourceFile(f"{file.name}/{name}", file.path, name, is_output or file.is_output)
        for name, is_output in _inputs(
            names, GeneratedFiles(archive.open, from_top=True), also
        ).items()
    ]


def _check_gzip(source: SourceFile) -> None:
    """Refuse a gzip file whose start unpacks to far more than real text would.

    The size that the file states cannot be used, since it is wrong if the file is cut short.
    """
    slack = 1 << 18  # For what is read ahead, and for a start that is real text.
    with source.path.open("rb") as packed, gzip.GzipFile(fileobj=packed) as stream:
        while stream.read(1 << 20) and stream.tell() > _MAX_PACKING_RATIO * (packed.tell() - slack):
            check_unpacked_size(source, packed.tell(), stream.tell())


def _missing(path: Path, role: str) -> UserError:
    """Return the error for a path that does not exist, with a similar name if there is one."""
    neighbours = [child.name for child in path.parent.iterdir()] if path.parent.is_dir() else []
    hint = did_you_mean(path.name, neighbours) or " Check the path."
    return UserError(f"{path} does not exist ({role}).{hint}")


def _unreadable(location: str, error: Exception) -> UserError:
    """Return the error for a file that could not be read."""
    reason = getattr(error, "strerror", None) or error
    return UserError(f"{location} cannot be read: {reason}. Check the file, or copy it again.")
