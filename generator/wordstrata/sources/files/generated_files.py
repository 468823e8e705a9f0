"""Recognises wordstrata's own configs and output, so that they are not read as input.

Users often build a site inside the folder that holds their corpus. An output folder is known by its
`manifest.json`, which lists the files that wordstrata wrote there.
"""

import json
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import PurePosixPath
from typing import IO, NamedTuple

SCHEMA_FILE = "wordstrata.schema.json"
CORRECTED_COPY = "corpus"
"""The name of the folder in which `wordstrata merge` writes the corrected corpus."""

_MANIFEST = "manifest.json"
_IN_A_MANIFEST, _IN_A_SITES_MANIFEST = b'"generator": "wordstrata', b'"generator": "wordstrata",'
_IN_A_PAGE = b'name="generator" content="wordstrata'
_HEAD = 1000


class _Manifest(NamedTuple):
    """What a folder's `manifest.json` says. The default stands for a folder that has none."""

    is_of_a_site: bool = False
    files: frozenset[str] | None = frozenset()
    """The files that wordstrata wrote in the folder, or None if the manifest is damaged."""


class GeneratedFiles:
    """Tells which files in a folder or a zip are wordstrata's own: test `name in generated`."""

    def __init__(self, open_file: Callable[[str], IO[bytes]], *, from_top: bool) -> None:
        """Prepare to inspect the files that `open_file` opens by their relative names.

        Without `from_top`, a manifest in the top folder is disregarded. The user named that folder,
        and so wants its files.
        """
        self._open, self._from_top = open_file, from_top
        self._manifests: dict[PurePosixPath, _Manifest] = {}

    def __contains__(self, name: str) -> bool:
        """Whether a file is a config, part of an output folder, or a site packed into one file."""
        file = PurePosixPath(name)
        is_config = file.name == SCHEMA_FILE or file.suffix.lower() == ".toml"
        return is_config or bool(self.part_of_output(name)) or self._is_bundle(name)

    def is_site(self, folder: str) -> bool:
        """Whether a folder is a site that wordstrata built."""
        return self._manifest(PurePosixPath(folder)).is_of_a_site

    def part_of_output(self, name: str) -> str | None:
        """Return the top-level entry of the output folder that holds this file, such as "corpus".

        The result is None if wordstrata did not write the file.
        """
        file = PurePosixPath(name)
        for folder in file.parents:
            manifest, within = self._manifest(folder), file.relative_to(folder)
            # Users keep files of their own, such as decisions, beside those that are listed.
            if manifest.is_of_a_site if manifest.files is None else str(within) in manifest.files:
                return within.parts[0]
        return None

    def _manifest(self, folder: PurePosixPath) -> _Manifest:
        """Return a folder's manifest, reading it only once."""
        if folder not in self._manifests:
            counts = self._from_top or folder.parts
            self._manifests[folder] = self._read(str(folder / _MANIFEST)) if counts else _Manifest()
        return self._manifests[folder]

    def _read(self, name: str) -> _Manifest:
        """Read a `manifest.json`. One that is missing or is another program's gives the default."""
        found = _Manifest()
        # Damage takes many forms, and the reader reports them.
        with suppress(Exception), self._open(name) as file:
            if _IN_A_MANIFEST in (head := file.read(_HEAD)):
                found = _Manifest(_IN_A_SITES_MANIFEST in head, None)
                listed = json.loads(head + file.read())["files"]
                found = found._replace(files=frozenset([_MANIFEST, *listed]))
        return found

    def _is_bundle(self, name: str) -> bool:
        """Whether a file is an HTML page that wordstrata wrote, or a zip of nothing but a site."""
        with suppress(Exception):
            if name.lower().endswith(".zip"):
                with self._open(name) as file, zipfile.ZipFile(file) as archive:
                    inside = GeneratedFiles(archive.open, from_top=True)
                    files = (entry.filename for entry in archive.infolist() if not entry.is_dir())
                    return inside.is_site(".") and all(map(inside.part_of_output, files))
            if name.lower().endswith((".html", ".htm")):
                with self._open(name) as page:
                    return _IN_A_PAGE in page.read(_HEAD)
        return False
