"""Packs a finished site into one file (a "bundle"), and decides where a build's output goes.

A bundle is a zip, or a single HTML page that holds all the site's files and unpacks them in the
browser.
"""

import base64
import gzip
import os
import shutil
import zipfile
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO

from wordstrata.archive.opening import MANIFEST
from wordstrata.core.checksums import sha256_of
from wordstrata.core.errors import UserError
from wordstrata.run.run import Run
from wordstrata.settings import Config
from wordstrata.site.citing import publication_date
from wordstrata.site.folder_output import FolderOutput
from wordstrata.site.name_search import files_in, refuse_names
from wordstrata.site.rendering import environment, security_policy, static_text
from wordstrata.site.single_file_output import FileKind, SingleFileOutput, write_sealed
from wordstrata.site.writer import Site

_FIRST_ZIP_YEAR, _LAST_ZIP_YEAR = 1980, 2107


def write_zip(folder: Path, files: Sequence[str], stream: IO[bytes], run: Run) -> None:
    """Write the `files` of a site's `folder` to `stream` as a zip.

    Dates and permissions are fixed, so that the same site always gives the same bytes.
    """
    day = publication_date(run.config)
    is_usable = day and _FIRST_ZIP_YEAR <= day.year <= _LAST_ZIP_YEAR
    date = (day.year, day.month, day.day) if day and is_usable else (_FIRST_ZIP_YEAR, 1, 1)
    with zipfile.ZipFile(stream, "w") as archive:
        for name in files:
            entry = zipfile.ZipInfo(name, (*date, 0, 0, 0))
            entry.compress_type, entry.create_system = zipfile.ZIP_DEFLATED, 3
            entry.external_attr, entry.file_size = 0o100644 << 16, (folder / name).stat().st_size
            if name.endswith(".jsonl"):  # These gain from more effort, and fit in memory.
                archive.writestr(entry, (folder / name).read_bytes(), compresslevel=9)
                continue
            with (folder / name).open("rb") as source, archive.open(entry, "w") as target:
                shutil.copyfileobj(source, target)


def write_single_file(folder: Path, files: Sequence[str], stream: IO[bytes], run: Run) -> None:
    """Write the `files` of a site's `folder` to `stream` as one HTML page.

    Each file becomes a line of gzipped base 64, which templates/site/single-file.js unpacks.
    """
    loader = static_text("single-file.js", run.cache)
    packed = (
        (name, base64.b64encode(gzip.compress((folder / name).read_bytes(), 6, mtime=0)).decode())
        for name in files
    )
    policy = security_policy([loader], "blob:")
    template = environment().get_template("site/single-file.html")
    parts = template.generate(title=run.config.title, loader=loader, files=packed, policy=policy)
    write_sealed(parts, stream)


_WRITERS = {".html": write_single_file, ".zip": write_zip}


class Destination:
    """The place that `wordstrata build -o` names: a folder, or a single .html or .zip file.

    `single_file` and `as_zip` add those bundles inside a folder. Creating a `Destination` raises
    `UserError` if the place may not be written. `entry` is the file that the user should open.
    """

    def __init__(
        self, path: Path, config: Config, inputs: Sequence[Path], *, single_file: bool, as_zip: bool
    ) -> None:
        publication_date(config)  # Report a faulty date now, before the slow work.
        self._is_anonymous = config.anonymous
        asked = [kind for kind, flag in zip(_WRITERS, (single_file, as_zip), strict=True) if flag]
        suffix = path.suffix.lower()
        self._target: FolderOutput | SingleFileOutput
        if suffix in _WRITERS and not os.path.isdir(path):  # noqa: PTH112 (never raises)
            if set(asked) - {suffix}:
                raise UserError(
                    f"{path} is one file, so it cannot hold both a zip and a single-file site. "
                    "Name a folder with -o."
                )
            self._target, self._kinds = (
                SingleFileOutput(path, _bundle_name(suffix), inputs),
                [suffix],
            )
            self.entry = self._target.path
        else:
            self._target, self._kinds = FolderOutput(path, inputs=inputs), asked
            self.entry = self._target.path / (_bundle_name(asked[0]) if asked else "index.html")

    def publishing(self) -> AbstractContextManager[Path]:
        """Give a folder to build in, and put the result in place if the block succeeds."""
        return self._target.publishing()

    @property
    def description(self) -> list[str]:
        """The output's path, and the kinds of bundle that are asked for."""
        return [str(self._target.path), *self._kinds]

    def checksum(self, stage: Path) -> str:
        """Return a checksum that stands for all of the finished site in the folder `stage`."""
        is_folder = isinstance(self._target, FolderOutput)
        return sha256_of(stage / (MANIFEST if is_folder else _bundle_name(self._kinds[0])))

    def holds(self, checksum: str) -> bool:
        """Tell whether the site with this `checksum` is in place, with every file as it was."""
        path = self._target.path
        try:
            if not isinstance(self._target, FolderOutput):
                return sha256_of(path) == checksum
            if self._is_anonymous and self._target.added_files():
                return False  # The user's files must be searched for names again.
            return sha256_of(path / MANIFEST) == checksum and all(
                sha256_of(path / name) == listed for name, listed in self._target.files().items()
            )
        except OSError:
            return False

    def refuse_names(self, site: Site, run: Run) -> None:
        """Raise `UserError` if an anonymous site, or a file that the user added, names a person.

        Call this before `add_bundles`, since the search cannot see inside a bundle.
        """
        if run.people:
            added = self._target.added_files() if isinstance(self._target, FolderOutput) else ()
            refuse_names(run, files_in(site.folder) | {str(path): path for path in added})

    def add_bundles(self, site: Site, run: Run) -> None:
        """Write the bundles that were asked for into the finished site, and update its manifest."""
        files = [MANIFEST, *site.files()]
        for kind in self._kinds:
            with site.section(_bundle_name(kind)), site.open(_bundle_name(kind)) as stream:
                _WRITERS[kind](site.folder, files, stream, run)
        if self._kinds:
            site.write_manifest()


def _bundle_name(suffix: str) -> FileKind:
    return "site.zip" if suffix == ".zip" else "site.html"
