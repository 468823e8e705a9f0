"""Reads the whole corpus as an array of word numbers, for counting co-occurrences, and
caches it.
"""

from array import array
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.compute.cache import Arrays, Cache, array_digest, digest
from wordstrata.compute.entry_points import plugin_digest
from wordstrata.compute.packing import packed, packed_notices, unpacked, unpacked_notices
from wordstrata.core.progress import say
from wordstrata.core.records import Notices
from wordstrata.settings import Config
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.sentences import read_sentences
from wordstrata.spaces.late_notices import report_notices
from wordstrata.spaces.vector_files import file_stamps

# Part of cache keys: raise it with any change to how sentences are found or split.
_VERSION = 1


@dataclass(frozen=True)
class CorpusTokens:
    """Every sentence of the corpus, with each word replaced by its number."""

    words: list[str]
    """The distinct words, the most frequent first, and in alphabetical order among equals."""
    tokens: NDArray[np.int32]
    """(tokens,): positions in `words`, for one sentence after another."""
    lengths: NDArray[np.int32]
    """(sentences,): the number of tokens in each sentence."""
    tags: dict[str, dict[str, list[int]]]
    """Each tag's sentence numbers by value. Only a tag that is some space's `by` is filled in."""
    fingerprint: str


def reading_stamps(files: CorpusFiles) -> list[object]:
    """Return a cache key that changes with the corpus's files, or with the settings for
    reading them.
    """
    return [
        (s.name, s.reading.settings.model_dump(), file_stamps([*dict(s.recognised), *s.companions]))
        for s in files.sources
    ]


def corpus_tokens(config: Config, cache: Cache, notices: Notices) -> CorpusTokens:
    """Return the corpus as numbered tokens, from the cache if possible, and report its notices."""
    of_files = Notices()
    files = CorpusFiles(config, of_files)
    tags = sorted({space.by for space in config.spaces if space.by})
    # A fault in a row that no study uses must not stop a site that only wants a vocabulary.
    skip_faults = not any(space.counted for space in config.spaces)
    read = reading_stamps(files)
    key = digest(_VERSION, plugin_digest(), read, tags, skip_faults, config.has_precomputed_vectors)
    if (entry := cache.get("tokens", key)) is None:
        entry = _numbered(files, tags, skip_faults)
        cache.put("tokens", key, entry)
    to_report = [*of_files.all(), *unpacked_notices(entry["notices"])]
    if config.has_studies:  # The rest were reported when the studied words' uses were read.
        to_report = [notice for notice in to_report if notice.message.startswith("Left out")]
    report_notices(to_report, notices)
    return CorpusTokens(
        unpacked(entry["words"]),
        entry["tokens"],
        entry["lengths"],
        unpacked(entry["tags"]),
        str(entry["fingerprint"]),
    )


def _numbered(files: CorpusFiles, wanted: list[str], skip_faults: bool) -> Arrays:
    """Read the corpus into the arrays of a cache entry. `wanted` are the tags to index."""
    say("Counting the words of the corpus")
    notices, tokens, lengths = Notices(), array("i"), array("i")
    numbers: dict[str, int] = {}
    tags: dict[str, dict[str, list[int]]] = {}
    for sentence in read_sentences(files, wanted, notices, skip_faults):
        for tag, values in sentence.tags.items():
            of_tag = tags.setdefault(tag, {})
            for value in sorted(values) if tag in wanted else ():
                of_tag.setdefault(value, []).append(len(lengths))
        tokens.extend(numbers.setdefault(token, len(numbers)) for token in sentence.tokens)
        lengths.append(len(sentence.tokens))
    as_met = np.array(tokens, np.int32)
    counts = np.bincount(as_met, minlength=len(numbers)).tolist()
    words = sorted(numbers, key=lambda word: (-counts[numbers[word]], word))
    renumbered = np.argsort([numbers[word] for word in words]).astype(np.int32)
    arrays: Arrays = {
        "words": packed(words),
        "tokens": renumbered[as_met],
        "lengths": np.array(lengths, np.int32),
        "tags": packed(tags),
    }
    fingerprint = digest([array_digest(part) for part in arrays.values()])
    return arrays | {"fingerprint": np.array(fingerprint), "notices": packed_notices(notices)}
