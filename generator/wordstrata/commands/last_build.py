"""Recognises a build that would write exactly the site that is already there, so it can be skipped.

After a build, the cache keeps a checksum of the site and the notes that were printed. The key of
that entry covers everything that a site is made from: the config, the content of every input file,
the models, wordstrata's own code and templates, and the installed packages.
"""

import hashlib
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from wordstrata.compute.cache import digest, file_checksum
from wordstrata.compute.entry_points import plugin_digest, plugin_versions
from wordstrata.compute.packing import packed, unpacked
from wordstrata.compute.processor import has_fast_eight_bit_products
from wordstrata.core.address_space import address_limit
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.encoding.model_lookup import resolve_model
from wordstrata.run.plan import Plan
from wordstrata.sections import Section
from wordstrata.site.bundles import Destination
from wordstrata.site.citing import publication_date
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.datasets import (
    DATASETS,
    WouldDownload,
    find_dataset,
    without_downloads,
)
from wordstrata.sources.files.finding import find_files
from wordstrata.spaces.texts import background_files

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
        started_ns: int,
    ) -> None:
        """Read the `inputs`, which are the paths that the config names.

        `started_ns` is the time at which the plan began to read them.
        """
        self._cache, self._place = plan.cache, place
        self._key = None
        # A plugin's section may read anything, so its site is always built.
        if not plugin_versions([section for section in sections if section.name in plan.sections]):
            with suppress(OSError, UserError):  # The build reports these if they matter.
                self._key = _key(plan, place, inputs, started_ns)

    def messages(self) -> list[str] | None:
        """Return that build's notes if its site is still in place and whole, and else None."""
        entry = self._cache.get("builds", self._key) if self._key else None
        if entry is None or not self._place.holds(str(entry["checksum"])):
            return None
        return list(unpacked(entry["messages"]))

    def remember(self, checksum: str, messages: Sequence[str]) -> None:
        """Record a finished build by its `Destination.checksum`, and all that it printed."""
        if self._key and not self._cache.write_error:
            lasting = [message for message in messages if message.startswith(_LASTING)]
            self._cache.put(
                "builds", self._key, {"checksum": checksum, "messages": packed(lasting)}
            )


def _key(plan: Plan, place: Destination, inputs: Sequence[Path], started_ns: int) -> str | None:
    """Hash all that shapes the site. Return None if a file has changed since the plan read it."""
    config, paths = plan.config, sorted(set(_input_files(plan, inputs)))
    checksums = [(str(path), file_checksum(path, plan.cache)) for path in paths]
    changes = (max(stat.st_ctime_ns, stat.st_mtime_ns) for stat in map(Path.stat, paths))
    if max(changes, default=0) > started_ns:
        return None
    of_spaces = (
        resolve_model(space.model, config, plan.cache, "spaces.model")
        for space in config.spaces
        if space.model and not config.model_named_by(space)
    )
    return digest(
        repr(config.model_dump()),
        repr(config.filled_in()),
        str(config.file),
        str(publication_date(config)),
        checksums,
        [model.fingerprint for model in (*plan.models, *plan.taggers, *of_spaces)],
        [str(notice) for notice in plan.notices.all()],
        place.description,
        _installation(),
    )


def _input_files(plan: Plan, inputs: Sequence[Path]) -> Iterator[Path]:
    """Yield the files at the named paths, and those that readers find beside them or download."""
    config, named = plan.config, [path for path in inputs if path != plan.config.file]
    with without_downloads():
        for name in DATASETS:
            with suppress(WouldDownload):
                named.append(find_dataset(name))
    found = list(plan.pairs.companions if plan.pairs else ())
    for path in dict.fromkeys(named):
        with suppress(UserError):  # Such as a model's name on the Hub.
            found += find_files(path, "")
    corpus = CorpusFiles(config, Notices()) if config.corpus else None
    for texts in filter(None, (corpus, background_files(config, Notices()))):
        for source in texts.sources:
            found += [*(file for file, _ in source.recognised), *source.companions]
    yield from (file.path for file in found)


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
