"""Loads a space from a file of word vectors, such as GloVe or word2vec, and caches large files.

The parsers for each format are in `sources/vectors/`.
"""

from collections.abc import Iterable

import numpy as np

from wordstrata.compute.cache import Arrays, Cache, array_digest, digest
from wordstrata.compute.packing import packed, packed_notices, unpacked, unpacked_notices
from wordstrata.core.progress import say
from wordstrata.core.records import Notices
from wordstrata.settings import Config
from wordstrata.settings.neighbors import SpaceSettings
from wordstrata.sources.files.finding import SourceFile, single_file
from wordstrata.sources.vectors.formats import find_vector_file, read_vectors
from wordstrata.sources.vectors.rows import Vectors, WordVectors
from wordstrata.spaces.late_notices import report_notices
from wordstrata.spaces.space import Space

# Part of cache keys: raise it with any change to what a reader returns.
_VERSION = 2
# Smaller files are read faster than they are looked up.
_WORTH_CACHING = 1 << 20


def space_files(
    space: SpaceSettings, config: Config
) -> tuple[SourceFile, SourceFile | None, SourceFile | None]:
    """Return a space's vector file, and its files of context vectors and of labels if
    it has any.
    """
    assert space.path
    where = f"of {space.name!r} in {config.file}"
    return (
        find_vector_file(config.locate(space.path), f"spaces.path {where}"),
        find_vector_file(config.locate(space.context), f"spaces.context {where}")
        if space.context
        else None,
        single_file(config.locate(space.labels), f"spaces.labels {where}")
        if space.labels
        else None,
    )


def file_stamps(files: Iterable[SourceFile | None]) -> list[object]:
    """Return the files' paths, sizes and times, as a cache key that needs no reading of them."""
    return [
        (f.name, str(f.path.resolve()), (s := f.path.stat()).st_size, s.st_mtime_ns, s.st_ctime_ns)
        for f in files
        if f
    ]


def stored_space(space: SpaceSettings, config: Config, cache: Cache, notices: Notices) -> Space:
    """Return the space of a `[[spaces]]` entry that names a file, from the cache if possible."""
    source, context, labels = space_files(space, config)
    key = digest(_VERSION, [file_stamps([file]) for file in (source, context, labels)])
    if (entry := cache.get("spaces", key)) is None:
        entry = _read(source, context, labels)
        # A Projector file's labels may be found beside it. The key then misses them, so it is not
        # cached.
        is_keyed = labels or "Projector" not in str(entry["format"])
        if is_keyed and entry["vectors"].nbytes > _WORTH_CACHING:
            cache.put("spaces", key, entry)
    report_notices(unpacked_notices(entry["notices"]), notices)
    description = f"read from {source.name} ({entry['format']})"
    if "context" in entry:
        description += f", with context vectors{f' from {context.name}' if context else ''}"
    words, fingerprint = unpacked(entry["words"]), str(entry["fingerprint"])
    vectors = entry["vectors"]
    return Space(space.name, words, vectors, description, fingerprint, entry.get("context"))


def _read(source: SourceFile, context: SourceFile | None, labels: SourceFile | None) -> Arrays:
    """Parse the files into the arrays of a cache entry."""
    say(f"Reading {source.name}")
    notices = Notices()
    parsed = read_vectors(source, notices, labels)
    arrays: Arrays = {"words": packed(parsed.words), "vectors": parsed.vectors}
    if context:
        context_vectors = read_vectors(context, notices, labels)
        arrays["context"] = _aligned(parsed, context_vectors, context, notices)
    elif parsed.context is not None:
        arrays["context"] = parsed.context
    return arrays | {
        "fingerprint": np.array(digest([array_digest(array) for array in arrays.values()])),
        "format": np.array(parsed.format),
        "notices": packed_notices(notices),
    }


def _aligned(
    parsed: WordVectors, context: WordVectors, source: SourceFile, notices: Notices
) -> Vectors:
    """Return the context vectors in the order of the word vectors, with zeros for missing words."""
    if (given := context.vectors.shape[1]) != (wanted := parsed.vectors.shape[1]):
        raise source.fault(
            None,
            f"it has {given} dimensions, but the word vectors have {wanted}. Check spaces.context.",
        )
    if context.words == parsed.words:
        return context.vectors
    index = {word: row for row, word in enumerate(context.words)}
    rows = np.array([index.get(word, -1) for word in parsed.words])
    if (missing := int((rows < 0).sum())) == len(rows):
        raise source.fault(None, "it shares no word with the word vectors. Check spaces.context.")
    if missing:
        notices.add(f"{source.name} lacks {missing:,} of the words, whose context vectors are zero")
    aligned: Vectors = context.vectors[rows]
    aligned[rows < 0] = 0
    return aligned
