"""Telling a corpus from a config, since `build` and `serve` take either."""

import glob
import re
from pathlib import Path

_SETS_A_KEY = re.compile(
    rb"^[ \t]*(\[\[?(corpus|models|words|spaces|map|radar)\b[\w.]*\]|"
    rb"(words|models|title|sections|spaces|corpus(\.\w+)?)[ \t]*=[ \t]*[\"'\[{])",
    re.MULTILINE,
)


def is_corpus(path: Path) -> bool:
    """Tell a corpus from a config, which may have any name."""
    if path.suffix.lower() == ".toml":
        return False
    try:
        if not path.is_file():
            return path.is_dir() or bool(glob.glob(str(path), recursive=True))  # noqa: PTH207
        with path.open("rb") as file:
            head = file.read(65536).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    except OSError:
        return False
    return not _SETS_A_KEY.search(head)
