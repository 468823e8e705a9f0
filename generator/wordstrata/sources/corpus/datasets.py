"""Locates SemCor and WordNet: in the user's NLTK data if they are there, or else by download.

Downloads come from NLTK's data repository, are verified by checksum, and are kept in the cache.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from wordstrata.compute.cache import cache_folder
from wordstrata.core.errors import UserError
from wordstrata.core.progress import say

BASE_URL = (
    "https://raw.githubusercontent.com/nltk/nltk_data/"
    "5db857e6f7df11eabb5e5665836db9ec8df07e28/packages/corpora/"
)


@dataclass(frozen=True)
class Dataset:
    """A public data set that wordstrata can download."""

    checksum: str
    config_key: str
    """The config key in which a user can name a local copy instead."""
    credit: str
    """The sentence with which a site credits the data set's makers."""


DATASETS = {
    "semcor": Dataset(
        "sha256:126fa2e829ab63edd5b3fd9de45ef1d60d6880e01e25abc55b5ac7918a824655",
        "corpus.path",
        "SemCor 3.0 was labelled by the Princeton WordNet group and mapped to WordNet 3.0 by "
        "Rada Mihalcea.",
    ),
    "wordnet": Dataset(
        "md5:b3f38606f626e54c6f060548546f71f0",
        "corpus.glosses",
        "Glosses are from Princeton University's WordNet 3.0.",
    ),
}


_withheld: ContextVar[set[str] | None] = ContextVar("withheld", default=None)


class WouldDownload(Exception):
    """Raised when a data set is not on this machine and `without_downloads` is in force."""


@contextmanager
def without_downloads() -> Iterator[set[str]]:
    """Forbid downloads inside this block, and yield the set of URLs that were wanted.

    `find_dataset` then raises WouldDownload for a data set that is not on this machine.
    """
    addresses: set[str] = set()
    token = _withheld.set(addresses)
    try:
        yield addresses
    finally:
        _withheld.reset(token)


def find_dataset(name: str) -> Path:
    """Return the folder or zip of the data set "semcor" or "wordnet", downloading it if need be."""
    for folder in nltk_folders():
        for copy in (folder / "corpora" / name, folder / "corpora" / f"{name}.zip"):
            if copy.exists():
                return copy
    return _download(name)


def nltk_folders() -> list[Path]:
    """Return the folders in which NLTK looks for data, in its order. NLTK need not be installed."""
    chosen = [Path(part) for part in os.environ.get("NLTK_DATA", "").split(os.pathsep) if part]
    homes = [Path.home(), *(Path(sys.prefix, part) for part in ("", "share", "lib"))]
    if sys.platform == "win32":
        homes += map(Path, (os.environ.get("APPDATA", "C:\\"), "C:\\", "D:\\", "E:\\"))
    else:
        homes += map(Path, ("/usr/share", "/usr/local/share", "/usr/lib", "/usr/local/lib"))
    return [folder.expanduser() for folder in chosen] + [home / "nltk_data" for home in homes]


def _download(name: str) -> Path:
    """Return the cache's copy of a data set, after downloading it if it is missing or damaged."""
    import pooch

    dataset, url = DATASETS[name], f"{BASE_URL}{name}.zip"
    target = cache_folder() / "datasets" / f"{name}.zip"
    if (withheld := _withheld.get()) is not None:
        if target.exists() and pooch.hashes.hash_matches(target, dataset.checksum):
            return target
        withheld.add(url)
        raise WouldDownload(name)
    if not target.exists():
        say(f"Downloading {url}")
    pooch.get_logger().setLevel("WARNING")
    try:
        return Path(pooch.retrieve(url, dataset.checksum, target.name, target.parent))
    except (OSError, ValueError) as error:
        reason = "its checksum is wrong" if type(error) is ValueError else "it was not reached"
        raise UserError(
            f"{url} could not be downloaded: {reason}. "
            f"Try again, or fetch it yourself and name it in {dataset.config_key}."
        ) from None
