"""Opens a built site for reading, whether it is a folder, a zip or a single HTML file."""

import base64
import gzip
import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from wordstrata.core.errors import UserError

MANIFEST = "manifest.json"
FORMAT = 1
"""The version of the manifest and data files that this release writes, and the newest it reads."""

DAMAGE = (OSError, EOFError, ValueError, zipfile.BadZipFile, zlib.error, RuntimeError)
"""The exceptions that reading a damaged file may raise."""

_PACKED = re.compile(rb'<script type="application/gzip" data-path="([\w./-]+)">([^<]*)</script>')


@dataclass(frozen=True)
class StoredSite:
    """Read access to the files of a built site."""

    path: Path
    names: frozenset[str]
    """The paths of all the files that are present, relative to the site's root."""
    open: Callable[[str], IO[bytes]]
    """Opens one of those files for reading bytes."""
    opens: bool = True
    """False for a single HTML file whose unpacking script was changed, which browsers refuse."""

    def read(self, name: str) -> bytes:
        """Return the content of one of the site's files."""
        with self.open(name) as stream:
            return stream.read()

    def checksum(self, name: str) -> str | None:
        """Return a file's SHA-256, or None if it cannot be read."""
        sha256 = hashlib.sha256()
        try:
            with self.open(name) as stream:
                while block := stream.read(1 << 20):
                    sha256.update(block)
        except (*DAMAGE, KeyError):
            return None
        return sha256.hexdigest()

    def manifest(self) -> dict[str, Any] | None:
        """Return the parsed manifest.json, or None if it is missing or damaged.

        A manifest in a newer format than this release knows raises `UserError`.
        """
        try:
            manifest = json.loads(self.read(MANIFEST))
            is_newer = manifest["format"] > FORMAT
            # The manifests that `figures` and `merge` write list no studies.
            studies = manifest.setdefault("studies", [])
            names = [study[key] for study in studies for key in ("page", "data")]
            is_sound = all(isinstance(text, str) for text in (*manifest["files"].values(), *names))
        except (*DAMAGE, LookupError, TypeError, AttributeError):
            return None
        if is_newer:
            raise UserError(
                f"{self.path} has format {manifest['format']}, which is newer than this "
                "release can read. Upgrade wordstrata."
            )
        return manifest if is_sound else None


@contextmanager
def open_site(path: Path) -> Iterator[StoredSite]:
    """Open the site at `path`, or raise `UserError` if there is none.

    The path of a folder's index.html or manifest.json stands for the whole folder.
    """
    if path.name in ("index.html", MANIFEST) and (path.parent / MANIFEST).is_file():
        path = path.parent
    if not path.exists():
        raise UserError(f"{path} does not exist. Name a site's folder, zip or single file.")
    if path.is_dir():
        names = (file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file())
        yield _checked(StoredSite(path, frozenset(names), lambda name: (path / name).open("rb")))
    elif path.suffix.lower() == ".zip" or zipfile.is_zipfile(path):
        try:
            archive = zipfile.ZipFile(path)
        except DAMAGE:
            raise UserError(f"{path} is damaged or incomplete as a zip. Copy it again.") from None
        with archive:
            yield _checked(_in_zip(path, archive))
    else:
        content = path.read_bytes()
        packed = {name.decode(): text for name, text in _PACKED.findall(content)}

        def unpack(name: str) -> IO[bytes]:
            return io.BytesIO(gzip.decompress(base64.b64decode(packed[name])))

        yield _checked(StoredSite(path, frozenset(packed), unpack, _loader_is_whole(content)))


def _loader_is_whole(content: bytes) -> bool:
    """Whether a single file's unpacking script still matches the hash in its security policy."""
    head, _, rest = content.partition(b"<script>")
    script = rest.partition(b"</script>")[0].replace(b"\r\n", b"\n")
    return base64.b64encode(hashlib.sha256(script).digest()) in head


def _in_zip(path: Path, archive: zipfile.ZipFile) -> StoredSite:
    """Open the site in a zip, also if someone has zipped it inside a folder."""
    members = [member.filename for member in archive.infolist() if not member.is_dir()]
    tops = [name for name in members if name.rpartition("/")[2] in (MANIFEST, "index.html")]
    root = re.sub(r"[^/]*$", "", min(tops, key=lambda name: name.count("/"), default=""))
    names = frozenset(name.removeprefix(root) for name in members if name.startswith(root))
    return StoredSite(path, names, lambda name: archive.open(root + name))


def _checked(site: StoredSite) -> StoredSite:
    """Return the site, or raise `UserError` if it has none of the files that every site has."""
    if site.names.isdisjoint((MANIFEST, "index.html", "methods.html")):
        raise UserError(
            f"{site.path} holds no {MANIFEST}, so it is not a site. "
            "Name the folder or file that `wordstrata build` wrote."
        )
    return site
