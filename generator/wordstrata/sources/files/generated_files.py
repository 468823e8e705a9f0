"""What wordstrata itself writes, which may lie in a folder of inputs but is no part of them."""

import json
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import PurePosixPath
from typing import IO, NamedTuple

SCHEMA_FILE = "wordstrata.schema.json"
CORRECTED_COPY = "corpus"
"""The folder in which `merge` writes the corrected corpus."""

_MANIFEST = "manifest.json"
_IN_A_MANIFEST, _IN_A_SITES_MANIFEST = b'"generator": "wordstrata', b'"generator": "wordstrata",'
_IN_A_PAGE = b'name="generator" content="wordstrata'
_HEAD = 1000


class _Manifest(NamedTuple):
    is_of_a_site: bool = False
    files: frozenset[str] | None = frozenset()
    """None if it is damaged."""


class GeneratedFiles:
    """Recognises configs and outputs in a folder or a zip, by their names within it."""

    def __init__(self, open_file: Callable[[str], IO[bytes]], *, from_top: bool) -> None:
        """Without `from_top`, only outputs below the top count: the user named the top itself."""
        self._open, self._from_top = open_file, from_top
        self._manifests: dict[PurePosixPath, _Manifest] = {}

    def __contains__(self, name: str) -> bool:
        file = PurePosixPath(name)
        is_config = file.name == SCHEMA_FILE or file.suffix.lower() == ".toml"
        return is_config or bool(self.part_of_output(name)) or self._is_bundle(name)

    def is_site(self, folder: str) -> bool:
        return self._manifest(PurePosixPath(folder)).is_of_a_site

    def part_of_output(self, name: str) -> str | None:
        """Name the file or folder of an output that this is or lies in, if wordstrata wrote it."""
        file = PurePosixPath(name)
        for folder in file.parents:
            manifest, within = self._manifest(folder), file.relative_to(folder)
            # Users keep files of their own, such as decisions, beside those that are listed.
            if manifest.is_of_a_site if manifest.files is None else str(within) in manifest.files:
                return within.parts[0]
        return None

    def _manifest(self, folder: PurePosixPath) -> _Manifest:
        if folder not in self._manifests:
            counts = self._from_top or folder.parts
            self._manifests[folder] = self._read(str(folder / _MANIFEST)) if counts else _Manifest()
        return self._manifests[folder]

    def _read(self, name: str) -> _Manifest:
        found = _Manifest()
        # Damage takes many forms, and the reader reports them.
        with suppress(Exception), self._open(name) as file:
            if _IN_A_MANIFEST in (head := file.read(_HEAD)):
                found = _Manifest(_IN_A_SITES_MANIFEST in head, None)
                listed = json.loads(head + file.read())["files"]
                found = found._replace(files=frozenset([_MANIFEST, *listed]))
        return found

    def _is_bundle(self, name: str) -> bool:
        """Tell whether a file is a single-file site, a packet, or a zip of a site and no more."""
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
