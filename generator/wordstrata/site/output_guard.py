"""Makes sure that a command never overwrites a user's work when it writes its output.

An existing output is replaced only if the same command wrote it, nobody has edited it since, and it
is not one of the command's inputs. That is checked before the slow work and again after it. New
files go into a temporary folder (the "stage"), and are moved into place only when all are complete.
A lock keeps two commands from writing one output at the same time.
"""

import hashlib
import os
import shutil
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from wordstrata.core.checksums import sha256_of
from wordstrata.core.errors import UserError, explain_write_error
from wordstrata.site.locking import file_lock

GENERATOR = "wordstrata"
"""The name by which manifests and pages record that this program wrote them."""

_LONGEST_NAME_TO_EXTEND = 100
_FILES_NAMED = 5


class Output(ABC):
    """A folder or file that a command is about to write.

    Creating one raises `UserError` if the place is not writable, or if writing would destroy the
    user's work or one of `inputs`. Write the output inside `with output.publishing() as stage`.
    """

    def __init__(self, path: Path, inputs: Iterable[Path] = ()) -> None:
        with plain_errors(path):
            self.path = Path(os.path.realpath(path.expanduser()))
            self._inputs = [Path(os.path.realpath(source)) for source in inputs]
            existing = next(place for place in (self.path, *self.path.parents) if place.exists())
            if existing != self.path and not existing.is_dir():
                raise UserError(f"{existing} is a file. Choose another place with -o.")
            if not os.access(existing, os.W_OK):
                raise UserError(f"{existing} is not writable. Choose another place with -o.")
            if existing == self.path:
                with file_lock(self._lock()):
                    self._check()

    @abstractmethod
    def _written(self) -> Collection[Path]:
        """Return the files that would be replaced. Raise `UserError` if they are not ours."""

    @abstractmethod
    def _edited(self) -> Sequence[str]:
        """Return the names of the files that hold edits which replacing them would lose."""

    @abstractmethod
    def _put_in_place(self, stage: Path) -> None:
        """Move the finished content of `stage` to the output's path."""

    def _lock(self) -> Path:
        return self._beside("lock")

    def _new_stage(self) -> Path:
        return self._beside("new")

    def _beside(self, role: str) -> Path:
        """Return a hidden path next to the output, such as `.output.wordstrata-lock`."""
        name = os.fsencode(self.path.name)
        is_long = len(name) > _LONGEST_NAME_TO_EXTEND
        stem = hashlib.sha256(name).hexdigest()[:16] if is_long else self.path.name
        return self.path.parent / f".{stem}.{GENERATOR}-{role}"

    def _check(self) -> None:
        """Raise `UserError` unless the existing output, if any, can be replaced without loss."""
        if not self.path.exists():
            return
        written = self._written()
        inside = [source for source in self._inputs if source.is_relative_to(self.path)]
        if read := [file for source in inside for file in written if file.is_relative_to(source)]:
            raise UserError(
                f"{min(read)} is an input, and would be replaced. Choose another place with -o."
            )
        if edited := self._edited():
            more = len(edited) - _FILES_NAMED
            names = ", ".join(edited[:_FILES_NAMED]) + (f" and {more:,} more" if more > 0 else "")
            was, pronoun = ("were", "them") if edited[1:] else ("was", "it")
            raise UserError(
                f"{names} {was} {self._how_edited()}, and would be replaced. "
                f"Move or delete {pronoun}, or choose another place with -o."
            )

    def _how_edited(self) -> str:
        return f"edited after {GENERATOR} last wrote there"

    @contextmanager
    def publishing(self) -> Iterator[Path]:
        """Yield an empty folder to write in, and put its content in place if the block succeeds."""
        with plain_errors(self.path):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with file_lock(self._lock()):
                stage = self._new_stage()
                shutil.rmtree(stage, ignore_errors=True)
                stage.mkdir()
                try:
                    yield stage
                    self._check()
                    self._put_in_place(stage)
                finally:
                    shutil.rmtree(stage, ignore_errors=True)


def is_untouched(file: Path, checksums: Collection[str]) -> bool:
    """Whether a file's SHA-256 is one of `checksums`.

    Windows line endings are ignored, since Git may add them on checkout.
    """
    if file.is_symlink() or not file.is_file():
        return False
    stat = file.stat()
    if _checksum(file, stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) in checksums:
        return True
    unix = hashlib.sha256()
    with file.open("rb") as lines:
        for line in lines:
            unix.update(line.replace(b"\r\n", b"\n"))
    return unix.hexdigest() in checksums


@lru_cache(maxsize=100_000)
def _checksum(file: Path, *_state: int) -> str:
    """Return a file's SHA-256, cached for as long as its inode, size and times (`_state`) stay."""
    return sha256_of(file)


@contextmanager
def plain_errors(output: Path) -> Iterator[None]:
    """Turn an `OSError` into a `UserError` that says why `output` cannot be written."""
    try:
        yield
    except OSError as error:
        why = explain_write_error(error, "choose another place with -o")
        raise UserError(f"{output} cannot be written: {why}") from error
