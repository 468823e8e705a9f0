"""Tells whether a path is a corpus or a config, since `build` and `serve` accept either."""

import glob
import re
from pathlib import Path

_SETS_A_KEY = re.compile(
    rb"^[ \t]*(\[\[?(corpus|models|words|spaces|map|radar)\b[\w.]*\]|"
    rb"(words|models|title|sections|spaces|corpus(\.\w+)?)[ \t]*=[ \t]*[\"'\[{])",
    re.MULTILINE,
)


def is_corpus(path: Path) -> bool:
    """Whether a path is a corpus, and not a config.

    A .toml file is always a config, and a folder or a matching glob is always a corpus. Any other
    file is a config if it sets one of the usual keys within its first 64 kB.
    """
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
