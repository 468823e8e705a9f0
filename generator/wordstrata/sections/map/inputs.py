"""Reads and checks all the files that the `[map]` table of a config names."""

from collections import Counter
from dataclasses import dataclass

from scipy.sparse import csr_array

from wordstrata.compute.cache import Cache, digest, file_checksum
from wordstrata.compute.packing import packed, packed_notices, unpacked, unpacked_notices
from wordstrata.core.records import Notices
from wordstrata.sections.map.files.coordinates import Coordinates, read_coordinates
from wordstrata.sections.map.files.feature_counts import FeatureCounts, read_feature_counts
from wordstrata.sections.map.files.word_classes import Classes, read_word_classes
from wordstrata.sections.map.files.word_rows import normalised_name
from wordstrata.sections.map.settings import MapSettings
from wordstrata.settings import Config
from wordstrata.sources.files.finding import SourceFile, single_file
from wordstrata.sources.word_lists import read_word_list

# Part of cache keys: raise it with any change to what `read_feature_counts` returns.
_VERSION = 2


@dataclass(frozen=True)
class MapInputs:
    """The contents of the word map's input files. `counts` and `clusterings` are by file name."""

    config: Config
    settings: MapSettings
    counts: dict[str, FeatureCounts]
    gold: Classes
    clusterings: dict[str, Classes]
    listed: list[str] | None
    """The words to show, or None to show the most frequent words."""
    saved: Coordinates

    def file_name(self, path: str | None) -> str:
        """Return the name of an input file without its folder, which must not be published."""
        return self.config.locate(path).name if path else ""


def read_map_inputs(config: Config, cache: Cache, notices: Notices) -> MapInputs:
    """Read the feature counts, classes, word list and saved coordinates that the config names."""
    settings = config.table(MapSettings)

    def file(path: str, key: str) -> SourceFile:
        return single_file(config.locate(path), f"map.{key} in {config.file}")

    gold = read_word_classes(file(settings.gold, "gold"), notices) if settings.gold else {}
    words = settings.words
    if isinstance(words, str):
        words = read_word_list(file(words, "words"), notices)
    elif words is None and gold:
        words = list(gold)
    clusterings = _by_name([file(path, "clusters") for path in settings.clusters])
    features = _by_name([file(path, "features") for path in settings.features])
    saved = settings.coordinates and file(settings.coordinates, "coordinates")
    return MapInputs(
        config,
        settings,
        {name: _counts(source, cache, notices) for name, source in features.items()},
        gold,
        {name: read_word_classes(source, notices) for name, source in clusterings.items()},
        list(dict.fromkeys(map(normalised_name, words))) if isinstance(words, list) else None,
        read_coordinates(saved, notices) if saved else {},
    )


def _by_name(files: list[SourceFile]) -> dict[str, SourceFile]:
    """Return the files by name. Equal names are numbered, since no folder is published."""
    seen: Counter[str] = Counter()
    named = {}
    for file in files:
        seen[file.name] += 1
        named[file.name + (f" ({seen[file.name]})" if seen[file.name] > 1 else "")] = file
    return named


def _counts(source: SourceFile, cache: Cache, notices: Notices) -> FeatureCounts:
    """Read a file of feature counts, or take the counts and their notices from the cache."""
    key = digest(_VERSION, source.name, file_checksum(source.path, cache))
    if (entry := cache.get("feature-counts", key)) is None:
        read = read_feature_counts(source, raised := Notices())
        entry = {part: getattr(read.counts, part) for part in ("data", "indices", "indptr")}
        entry |= {"names": packed([read.words, read.features]), "notices": packed_notices(raised)}
        cache.put("feature-counts", key, entry)
    for notice in unpacked_notices(entry["notices"]):
        notices.add(notice.message, notice.place, notice.count, notice.remedy)
    words, features = unpacked(entry["names"])
    parts = entry["data"], entry["indices"], entry["indptr"]
    return FeatureCounts(words, features, csr_array(parts, shape=(len(words), len(features))))
