"""Replaces an output folder, such as a site, without losing files that the user added or edited.

The folder's manifest.json lists the files that wordstrata wrote, with their checksums. Any other
file is the user's, and is kept. The new content is written to a temporary folder (the "stage"),
which is swapped with the old folder once it is complete. `output_guard.py` has the general rules.
"""

import ctypes
import json
import os
import shutil
import sys
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from wordstrata.archive.opening import FORMAT, MANIFEST
from wordstrata.core.checksums import sha256_of
from wordstrata.core.errors import UserError
from wordstrata.site.output_guard import GENERATOR, Output, is_untouched

_STAGE = ".wordstrata-new"
_LOCK = ".wordstrata-lock"


class FolderOutput(Output):
    """A folder that a command is about to write. It must be new, empty or from the same command."""

    def __init__(
        self,
        path: Path,
        generator: str = GENERATOR,
        inputs: Iterable[Path] = (),
        carried: Collection[str] = (),
    ) -> None:
        """Raise `UserError` if the folder may not be replaced.

        `generator` is the command's name in the manifest, such as "wordstrata merge". `carried`
        names the files that the user may edit, because the command reads them and keeps the edits.
        """
        self.generator, self.carried = generator, carried
        self._copies: dict[str, str] = {}
        super().__init__(path, inputs)

    def files(self) -> dict[str, str]:
        """Return the files that the command last wrote here, with their checksums."""
        return dict(self._manifest().get("files", {}))

    def added_files(self) -> list[Path]:
        """Return the files that the user has put in the folder, except hidden ones."""
        added = _added_by_user(self) if self.path.is_dir() else []
        shown = (path for path in added if not any(part[0] == "." for part in path.parts))
        return [self.path / path for path in shown if (self.path / path).is_file()]

    def is_edited(self, name: str) -> bool:
        """Whether a file that the command wrote holds the user's edits, new or carried over."""
        return _is_edited(self.path, name, self._manifest())

    def records_edits(self) -> bool:
        """Whether the manifest lists files with carried edits. Those of 0.1.0 do not."""
        return "edited" in self._manifest()

    def keep_copy(self, name: str, copy: str) -> None:
        """Arrange for the file `name` to be copied to `copy` before it is replaced."""
        self._copies[name] = copy

    def write_manifest(self, stage: Path, edited: Collection[str] = ()) -> None:
        """Write manifest.json into `stage`, for an output other than a site.

        `edited` names the files that hold edits which the command carried over.
        """
        files = sorted(path for path in stage.rglob("*") if path.is_file())
        checksums = {path.relative_to(stage).as_posix(): sha256_of(path) for path in files}
        manifest = {"format": FORMAT, "generator": self.generator, "files": checksums}
        manifest["edited"] = sorted(edited)
        (stage / MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n")

    def _manifest(self) -> dict[str, Any]:
        return _read_manifest(self.path, self.generator)

    def _written(self) -> list[Path]:
        output = self.path
        if not output.is_dir():
            raise UserError(f"{output} is a file. Choose a folder with -o.")
        if self._manifest():
            return [output / name for name in self.files() if name not in self.carried]
        # A fresh checkout for GitHub Pages counts as empty.
        if names := [p.name for p in output.iterdir() if p.name[0] != "." and p.name != "CNAME"]:
            raise UserError(
                f"{output} holds files that {self.generator} did not write, such as "
                f"{min(names)}, or its {MANIFEST} is lost. Choose an empty folder with -o."
            )
        return []

    def _edited(self) -> list[str]:
        manifest = self._manifest()
        names = (name for name in manifest.get("files", ()) if name not in self.carried)
        return [str(self.path / name) for name in names if _is_edited(self.path, name, manifest)]

    def _how_edited(self) -> str:
        command = self.generator.partition(" ")[2] or "build"
        if set(self._manifest().get("edited", ())) - set(self.carried):
            return f"edited before the last {command}, whose config named it"
        return f"edited after the last {'drawing' if command == 'figures' else command}"

    def _stands_alone(self) -> bool:
        """Whether the folder is a mount point or in a read-only parent, and so cannot move."""
        output = self.path
        return output.is_dir() and (
            os.path.ismount(output) or not os.access(output.parent, os.W_OK)
        )

    def _lock(self) -> Path:
        return self.path / _LOCK if self._stands_alone() else super()._lock()

    def _new_stage(self) -> Path:
        """Clean up after an interrupted run, and return the folder in which to write."""
        output, aside = self.path, self._beside("old")
        if aside.exists() and not output.exists():
            aside.rename(output)
        for leftover in (aside, self._beside("new"), output / _STAGE):
            shutil.rmtree(leftover, ignore_errors=True)
        # A swap would leave a shell whose working directory is in the folder in a deleted folder.
        in_place = self._stands_alone() or Path.cwd().is_relative_to(output)
        return output / _STAGE if in_place else self._beside("new")

    def _put_in_place(self, stage: Path) -> None:
        output = self.path
        if not output.exists():
            stage.rename(output)
            return
        for name, copy in self._copies.items():
            if not (output / copy).exists():
                shutil.copyfile(output / name, output / copy)
        added = _added_by_user(self)
        for path in added:
            are_folders = _is_folder(stage / path) and _is_folder(output / path)
            if (stage / path).exists() and not are_folders:
                raise UserError(
                    f"{output / path} was not written by wordstrata, and the new output needs "
                    "that name. Move it, or choose another folder with -o."
                )
        if stage.parent == output:
            _move_files_in(stage, self, added)
        else:
            _carry_over(added, output, stage)
            _swap(stage, output, self._beside("old"))


def _read_manifest(folder: Path, generator: str) -> dict[str, Any]:
    """Return the folder's manifest, or {} if it has none from `generator`."""
    try:
        manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_bytes())
        is_sound = manifest["generator"] == generator and isinstance(manifest["files"], dict)
    except (OSError, ValueError, LookupError, TypeError):
        return {}
    return manifest if is_sound else {}


def _is_edited(folder: Path, name: str, manifest: dict[str, Any]) -> bool:
    """Whether a listed file differs from its checksum, or the manifest marks it as edited."""
    if not os.path.lexists(folder / name):
        return False
    checksums = (manifest["files"][name], manifest.get("arriving", {}).get(name))
    return name in manifest.get("edited", ()) or not is_untouched(folder / name, checksums)


def _walk(folder: Path) -> list[Path]:
    """List everything below `folder`, relative to it, parents first. Links are not followed."""
    return sorted(
        Path(parent, name).relative_to(folder)
        for parent, folders, files in os.walk(folder, onerror=_raise)
        for name in folders + files
    )


def _raise(error: OSError) -> None:
    raise error


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def _added_by_user(folder: FolderOutput) -> list[Path]:
    """List the files and folders in the output that its manifest does not account for."""
    output, files = folder.path, {Path(name) for name in (*folder.files(), MANIFEST)}
    parents = {parent for file in files for parent in file.parents}
    ours = files | {parent for parent in parents if _is_folder(output / parent)}
    return [
        path
        for path in _walk(output)
        if path not in ours and not path.parts[0].startswith((_STAGE, _LOCK))
    ]


def _carry_over(added: list[Path], output: Path, stage: Path) -> None:
    """Link or copy the user's `added` files into the stage, so that they survive the swap."""
    for path in added:
        old, new = output / path, stage / path
        new.parent.mkdir(parents=True, exist_ok=True)
        if _is_folder(old):
            new.mkdir(exist_ok=True)
            continue
        try:
            os.link(old, new, follow_symlinks=False)
        except (OSError, NotImplementedError):
            shutil.copy2(old, new, follow_symlinks=False)
    for folder in (Path(), *added):
        if _is_folder(output / folder):
            shutil.copymode(output / folder, stage / folder)


def _swap(stage: Path, output: Path, aside: Path) -> None:
    """Put `stage` in the place of `output`. Without an atomic swap, `output` waits at `aside`."""
    if _exchange(stage, output):
        return
    output.rename(aside)
    try:
        stage.rename(output)
    except BaseException:
        aside.rename(output)
        raise
    shutil.rmtree(aside, ignore_errors=True)


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders atomically, and return False if the system cannot.

    The numbers are Linux's AT_FDCWD, and the flag RENAME_EXCHANGE (RENAME_SWAP on macOS).
    """
    if sys.platform == "win32":
        return False
    libc, here, swap = ctypes.CDLL(None), -100, 2
    if hasattr(libc, "renameat2"):
        return bool(libc.renameat2(here, bytes(one), here, bytes(other), swap) == 0)
    return hasattr(libc, "renamex_np") and libc.renamex_np(bytes(one), bytes(other), swap) == 0


def _move_files_in(stage: Path, folder: FolderOutput, added: list[Path]) -> None:
    """Update a folder that cannot be swapped: move new files in, and delete outdated ones."""
    output, old, new = folder.path, folder.files(), _walk(stage)
    # An interim manifest lists both the old and the new files. If the move is interrupted, the next
    # build then still recognises each file as wordstrata's.
    coming = _read_manifest(stage, folder.generator)
    present = {name: sha256_of(output / name) for name in old if (output / name).is_file()}
    edited = [name for name in folder.carried if name in old and folder.is_edited(name)]
    files = coming["files"]
    both = coming | {"files": files | present, "arriving": files, "edited": edited}
    (stage / "interim").write_text(json.dumps(both))
    (stage / "interim").replace(output / MANIFEST)
    for path in new:
        if (stage / path).is_dir():
            (output / path).mkdir(exist_ok=True)
        elif path != Path(MANIFEST):
            (stage / path).replace(output / path)
    for path in sorted(set(_walk(output)) - {*new, *added}, reverse=True):
        if path.parts[0] == _STAGE:
            continue
        if _is_folder(output / path):
            with suppress(OSError):  # It may hold a file of the user's.
                (output / path).rmdir()
        elif path.as_posix() in old:
            (output / path).unlink()
    (stage / MANIFEST).replace(output / MANIFEST)
