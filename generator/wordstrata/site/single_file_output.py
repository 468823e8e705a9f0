"""Guards an output that is one file, so that writing it never destroys a user's work.

The file may be a zipped site, a site in one HTML page, a packet (a page of labels for an annotator
to review) or a new config. This module recognises which of those an existing file is, and whether
it was edited since wordstrata wrote it. `output_guard.py` has the general rules.
"""

import base64
import hashlib
import re
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, Literal

from wordstrata.archive.opening import DAMAGE, MANIFEST, open_site
from wordstrata.core.errors import UserError
from wordstrata.site.output_guard import GENERATOR, Output

FileKind = Literal["site.zip", "site.html", "packet.html", "config.toml"]

_NOUNS = {"site.zip": "zipped site", "site.html": "single-file site", "packet.html": "packet"}
_SEAL = re.compile(rb"<!-- wordstrata sha256 ([0-9a-f]{64}) -->\n?")
_PACKED = b'\n<script type="application/gzip" data-path="'


def write_sealed(parts: Iterable[str], stream: IO[bytes]) -> None:
    """Write an HTML page, followed by a comment with its checksum (the "seal").

    A later command compares the seal with the page to find out whether someone has edited it.
    """
    checksum = hashlib.sha256()
    for part in map(str.encode, parts):
        checksum.update(part.replace(b"\r", b""))
        stream.write(part)
    stream.write(f"<!-- wordstrata sha256 {checksum.hexdigest()} -->\n".encode())


class SingleFileOutput(Output):
    """One file that a command is about to write.

    The command writes it as `stage / kind` inside `publishing()`. An existing file is replaced only
    if it is of the same kind and unedited. An existing config is never replaced.
    """

    def __init__(self, path: Path, kind: FileKind, inputs: Iterable[Path] = ()) -> None:
        self.kind = kind
        super().__init__(path, inputs)

    def _written(self) -> list[Path]:
        if self.kind not in _NOUNS:
            raise UserError(f"{self.path} already exists. Choose another file with -o.")
        if (found := _kind_of(self.path)) != self.kind:
            what = f"is a {_NOUNS[found]}, not" if found else "is not"
            raise UserError(
                f"{self.path} exists and {what} a {_NOUNS[self.kind]} from {GENERATOR}. "
                "Choose another file with -o."
            )
        return [self.path]

    def _edited(self) -> list[str]:
        if self.kind == "site.zip":
            changed = _changed_members(self.path)
            return [f"{self.path} (at {', '.join(changed[:5])})"] if changed else []
        content = self.path.read_bytes().replace(b"\r", b"")
        if seals := _SEAL.findall(content):
            is_whole = hashlib.sha256(_SEAL.sub(b"", content)).hexdigest().encode() == seals[-1]
        else:
            is_whole = _unsealed_is_whole(content) and not (
                self.kind == "site.html" and _changed_members(self.path)
            )
        return [] if is_whole else [str(self.path)]

    def _put_in_place(self, stage: Path) -> None:
        (stage / self.kind).replace(self.path)


def _kind_of(path: Path) -> FileKind | None:
    """Return which kind of wordstrata's output a file is, or None if it is something else."""
    if not path.is_file():
        return None
    with suppress(*DAMAGE, KeyError), zipfile.ZipFile(path) as archive:
        is_site = f'"generator": "{GENERATOR}"'.encode() in archive.read(MANIFEST)[:200]
        return "site.zip" if is_site else None
    with path.open("rb") as stream:
        head = stream.read(1000)
        # A page from a site's folder has no inline script, and so no script's hash in its policy.
        if f'name="generator" content="{GENERATOR}'.encode() not in head or b"sha256-" not in head:
            return None
        return "site.html" if _PACKED in head + stream.read() else "packet.html"


def _changed_members(path: Path) -> list[str]:
    """List the files in a zipped or single-file site that were added or changed after the build."""
    with open_site(path) as site:
        if (manifest := site.manifest()) is None:
            return [MANIFEST]
        names = sorted(site.names - {MANIFEST})
        return [name for name in names if site.checksum(name) != manifest["files"].get(name, "")]


def _unsealed_is_whole(content: bytes) -> bool:
    """Whether a page from release 0.1.0, which has no seal, looks unedited.

    It must end in `</html>`, and each script must match a hash in its content security policy.
    """
    policy = content.partition(b"<title>")[0]
    scripts = re.findall(rb"<script>(.*?)</script>", content, re.DOTALL)
    digests = (base64.b64encode(hashlib.sha256(script).digest()) for script in scripts)
    return content.rstrip().endswith(b"</html>") and all(digest in policy for digest in digests)
