"""Stores the sampled corpus in the build cache, so that a rebuild need not read the files again."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wordstrata.compute.cache import Cache, code_digest, digest, file_checksum
from wordstrata.compute.entry_points import plugin_digest
from wordstrata.compute.packing import packed, packed_notices, unpacked, unpacked_notices
from wordstrata.core.records import Corpus, Instance, Place, TokenisedPassage, Word
from wordstrata.core.review_sample import RandomSample, SampledUse
from wordstrata.core.roles import Roles
from wordstrata.settings import Config
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.files.finding import SourceFile, single_file

_KEYS_THAT_MATTER = {
    "words",
    "corpus",
    "seed",
    "taggers",
    "review",
    "matrices",
    "change",
    "compare",
}
"""The top-level config keys that can change the sample, and so belong in the cache key."""


def cached_corpus(
    read: Callable[[], Corpus], files: CorpusFiles, config: Config, is_reviewed: bool, cache: Cache
) -> Corpus:
    """Return the sampled corpus from the cache, or else call `read` and cache its result.

    The cache key covers the input files, the relevant config keys and wordstrata's own code. On a
    hit, the notices of the first reading are restored too.

    `is_reviewed` says whether annotators will review the corpus, which changes what is read.
    `Corpus.reviewed` cannot be restored, so it must be empty.
    """
    notices = files.notices
    named = (single_file(config.locate(name), "corrections") for name in files.settings.corrections)
    every: list[SourceFile] = [*files.glosses, *named]
    for source in files.sources:
        every += [*(file for file, _ in source.recognised), *source.companions]
    checksums = {path: file_checksum(path, cache) for path in {file.path for file in every}}
    key = digest(
        code_digest(),
        plugin_digest(),
        {key: value for key, value in config.filled_in().items() if key in _KEYS_THAT_MATTER},
        config.mode,
        config.has_precomputed_vectors,
        is_reviewed,
        [reader.name for source in files.sources for _, reader in source.recognised],
        [source.name for source in files.sources],
        [(file.name, checksums[file.path]) for file in every],
    )
    if (entry := cache.get("corpora", key)) is None:
        corpus = read()
        cache.put("corpora", key, {"corpus": packed(corpus), "notices": packed_notices(notices)})
        return corpus
    notices.restore(unpacked_notices(entry["notices"]))
    fields = unpacked(entry["corpus"])
    drawn = tuple(SampledUse(**use) for use in fields["sample"]["drawn"])
    sample = RandomSample(**fields["sample"] | {"drawn": drawn})
    passages = {word: list(map(_passage, own)) for word, own in fields["passages"].items()}
    words = tuple(map(_word, fields["words"]))
    return replace(Corpus(**fields), words=words, sample=sample, passages=passages)


def _passage(fields: dict[str, Any]) -> TokenisedPassage:
    """Rebuild a `TokenisedPassage` from the plain data that the cache holds."""
    uses = [(word, _instance(use)) for word, use in fields["uses"]]
    listed = [(word, _instance(use), tuple(run)) for word, use, run in fields["listed"]]
    return TokenisedPassage(fields["document"], uses, listed)


def _word(fields: dict[str, Any]) -> Word:
    """Rebuild a `Word` from the plain data that the cache holds."""
    instances = tuple(map(_instance, fields["instances"]))
    return replace(Word(**fields), instances=instances, roles=Roles(**fields["roles"]))


def _instance(fields: dict[str, Any]) -> Instance:
    """Rebuild an `Instance` from the plain data that the cache holds."""
    tokens = fields["tokens"] and tuple(fields["tokens"])
    return replace(Instance(**fields), place=Place(**fields["place"]), tokens=tokens)
