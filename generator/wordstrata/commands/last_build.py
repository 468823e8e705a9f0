"""Recognises a build that would write exactly the site that is already there, so it can be skipped.

After a build, the cache keeps a checksum of the site, the notes that were printed, and the paths
that were read with a hash of their content. The key of that entry covers everything else that a
site is made from: the config, the models, wordstrata's own code and templates, and the installed
packages.
"""

import hashlib
import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from numpy.typing import ArrayLike

from wordstrata.commands.read_files import ReadFiles, content_digest
from wordstrata.compute.cache import digest
from wordstrata.compute.entry_points import plugin_digest, plugin_versions
from wordstrata.compute.packing import packed, unpacked
from wordstrata.compute.processor import has_fast_eight_bit_products
from wordstrata.core.address_space import address_limit
from wordstrata.core.errors import UserError
from wordstrata.run.plan import Plan, models_of_spaces
from wordstrata.sections import Section
from wordstrata.site.bundles import Destination
from wordstrata.site.citing import publication_date
from wordstrata.sources.corpus.datasets import (
    DATASETS,
    WouldDownload,
    find_dataset,
    without_downloads,
)

# The beginnings of the messages that are about the site, and not about the build's progress.
_LASTING = ("Note", "Used ", "Size ")


class LastBuild:
    """What the cache knows about an earlier build of this plan to this place."""

    def __init__(
        self,
        plan: Plan,
        sections: Sequence[Section],
        place: Destination,
        inputs: Sequence[Path],
        read: ReadFiles,
    ) -> None:
        """`inputs` are the paths that the config names. `read` must hear of each path that is
        looked for, from before the plan is made until the site is written.
        """
        self._cache, self._place, self._read = plan.cache, place, read
        self._key = None
        # A plugin's section may read anything, so its site is always built.
        if not plugin_versions([section for section in sections if section.name in plan.sections]):
            with suppress(OSError, UserError):  # The build reports these if they matter.
                self._key = _key(plan, place)
        # The key covers these. A model's folder may also hold many checkpoints that are never read.
        covered = {plan.config.file, *(model.folder for model in (*plan.models, *plan.taggers))}
        for path in inputs:
            if path not in covered:
                read.add(path)

    def messages(self) -> list[str] | None:
        """Return that build's notes if its inputs and its site are as they were, and else None."""
        entry = self._cache.get("builds", self._key) if self._key else None
        if entry is None or not self._place.holds(str(entry["checksum"])):
            return None
        paths = [*map(Path, json.loads(str(entry["paths"]))), *self._read.paths]
        with suppress(OSError):
            if content_digest(paths, self._cache) == str(entry["content"]):
                return list(unpacked(entry["messages"]))
        return None

    def remember(self, checksum: str, messages: Sequence[str]) -> None:
        """Record a finished build by its `Destination.checksum`, and all that it printed.

        Nothing is recorded if an input changed meanwhile, since the site may show either version.
        """
        if not self._key or self._cache.write_error:
            return
        with suppress(OSError):
            entry: dict[str, ArrayLike] = {
                "checksum": checksum,
                "messages": packed([line for line in messages if line.startswith(_LASTING)]),
                "paths": json.dumps([str(path) for path in self._read.paths]),
                "content": content_digest(self._read.paths, self._cache),
            }
            if self._read.are_unchanged():
                self._cache.put("builds", self._key, entry)


def _key(plan: Plan, place: Destination) -> str:
    """Hash all that shapes the site, apart from the content of the input files."""
    config = plan.config
    return digest(
        # A dump would lack the names that an anonymous site withholds or allows.
        repr(config),
        repr(config.__pydantic_private__),
        # Writing a default can matter: an empty table asks for its section.
        repr(config.model_dump(exclude_unset=True)),
        str(publication_date(config)),
        list(_dataset_places()),
        [model.fingerprint for model in (*plan.models, *plan.taggers, *models_of_spaces(plan))],
        [str(notice) for notice in plan.notices.all()],
        place.description,
        _installation(),
    )


def _dataset_places() -> Iterator[str]:
    """Yield the paths at which SemCor and WordNet are found, if they are on this machine."""
    with without_downloads():
        for name in DATASETS:
            with suppress(WouldDownload):
                yield str(find_dataset(name))


def _installation() -> str:
    """Hash wordstrata's files, the versions of all packages, and what this machine allows."""
    content = hashlib.sha256()

    def add(folder: Traversable) -> None:
        for child in sorted(folder.iterdir(), key=lambda child: child.name):
            if child.is_file():
                content.update(child.name.encode(errors="replace") + child.read_bytes())
            elif child.is_dir() and child.name != "__pycache__":
                add(child)

    add(files("wordstrata"))
    add(files("wordstrata.templates"))
    packages = [sorted(path.name for path in Path(folder).glob("*.*-info")) for folder in sys.path]
    machine = sys.version, address_limit(), has_fast_eight_bit_products()
    return digest(content.hexdigest(), plugin_digest(), list(filter(None, packages)), machine)
