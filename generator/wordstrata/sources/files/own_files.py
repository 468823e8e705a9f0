"""What wordstrata itself writes, which may lie in a folder of inputs but is no part of them."""

import json
import zipfile
from contextlib import suppress
from pathlib import Path

SCHEMA_FILE = "wordstrata.schema.json"

_MANIFEST = "manifest.json"
_IN_A_MANIFEST, _IN_A_PAGE = b'"generator": "wordstrata', b'name="generator" content="wordstrata'
_HEAD = 1000


class OwnFiles:
    """Recognises configs and outputs below a folder. The folder itself may be an output."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._manifests: dict[Path, tuple[str, set[str]]] = {}

    def is_site(self, folder: Path) -> bool:
        return folder != self._root and self._manifest(folder)[0] == "wordstrata"

    def __contains__(self, file: Path) -> bool:
        for folder in file.parents[: len(file.parts) - len(self._root.parts) - 1]:
            # Users keep files of their own, such as decisions, beside packets and merged ones.
            listed = self._manifest(folder)[1]
            if self.is_site(folder) or file.relative_to(folder).as_posix() in listed:
                return True
        return file.name == SCHEMA_FILE or file.suffix.lower() == ".toml" or _is_bundle(file)

    def _manifest(self, folder: Path) -> tuple[str, set[str]]:
        """Return the command that wrote a folder, if one did, and the files that it wrote."""
        if folder not in self._manifests:
            self._manifests[folder] = "", set()
            with suppress(OSError, ValueError, KeyError), (folder / _MANIFEST).open("rb") as file:
                if _IN_A_MANIFEST in (head := file.read(_HEAD)):
                    manifest = json.loads(head + file.read())
                    self._manifests[folder] = manifest["generator"], {_MANIFEST, *manifest["files"]}
        return self._manifests[folder]


def _is_bundle(file: Path) -> bool:
    """Tell whether a file is a zipped site, a single-file site or a packet."""
    with suppress(Exception):  # Damage takes many forms, and the reader reports them.
        if file.suffix.lower() == ".zip":
            with zipfile.ZipFile(file) as archive, archive.open(_MANIFEST) as manifest:
                return _IN_A_MANIFEST in manifest.read(_HEAD)
        if file.suffix.lower() in (".html", ".htm"):
            with file.open("rb") as page:
                return _IN_A_PAGE in page.read(_HEAD)
    return False
