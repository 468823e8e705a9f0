"""Reads all sentences of the corpus and the background text, and counts their words.

Vocabularies and their example sentences are chosen from this text. The sentences are deduplicated
and shuffled by the seed, so the first ones are a random sample, which is cached.
"""

import sqlite3
import sys
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise, starmap
from typing import Any, TypeVar, cast

import numpy as np

from wordstrata.compute.cache import Cache, digest
from wordstrata.compute.entry_points import plugin_digest
from wordstrata.compute.packing import as_array, packed, packed_notices, unpacked, unpacked_notices
from wordstrata.core.errors import UserError, explain_write_error
from wordstrata.core.progress import say
from wordstrata.core.records import Notices
from wordstrata.settings import Config
from wordstrata.settings.corpus import CorpusSettings
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.sentences import read_sentences
from wordstrata.sources.corpus.store import CorpusStore
from wordstrata.sources.spans import Span
from wordstrata.sources.spelling import spelling
from wordstrata.sources.whole_words import is_plain, may_be_fragment, whole_words
from wordstrata.spaces.caching import cached_json
from wordstrata.spaces.late_notices import report_notices
from wordstrata.spaces.tokens import reading_stamps

MOST_COUNTED = 3_000_000
"""Words are counted in a sample of this many words, so memory does not grow with the text."""
FEWEST_PUBLISHED = 10
"""A site that withholds its sentences publishes a word only if this many sentences have it."""

# Part of cache keys: raise it with any change to how passages and words are found.
_VERSION = 2
_LONGEST_PASSAGE = 200
# A very short word is taken for a fragment, unless this share of the sentences have it.
_SHARE_OF_SHORT_WORDS = 0.003

Result = TypeVar("Result")


@dataclass(frozen=True)
class SplitPassage:
    """A sentence, or a part of a very long text, split into whole words."""

    text: str
    words: list[str]
    """Its whole words, in normalised spelling."""
    bounds: bytes
    """The start and end of each word, packed as C ints to save memory."""

    @classmethod
    def of(cls, text: str, bounds: bytes) -> "SplitPassage":
        """Make a passage from its text and its packed word boundaries."""
        words = [sys.intern(spelling(text[start:end])) for start, end in _spans(bounds)]
        return cls(text, words, bounds)

    @property
    def spans(self) -> list[Span]:
        """The (start, end) of each word in `text`."""
        return _spans(self.bounds)


def _spans(bounds: bytes) -> list[Span]:
    numbers = array("i", bounds)
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def background_files(config: Config, notices: Notices) -> CorpusFiles | None:
    """Return the files that `neighbors.background` names, or None if it names none."""
    if not (paths := config.neighbors.background):
        return None
    sources = [{"path": path, "name": str(number)} for number, path in enumerate(paths, 1)]
    corpus = CorpusSettings.model_validate({"sources": sources} if paths[1:] else {"path": paths})
    return CorpusFiles(config, notices, corpus, "neighbors.background")


class TextCollection:
    """The corpus and the background text as one shuffled stream of passages.

    The files are read at most once, and only if the cache lacks a result.
    """

    def __init__(self, config: Config, cache: Cache, notices: Notices) -> None:
        self._config, self._cache, self._notices = config, cache, notices
        self._of_corpus, self._of_background = Notices(), Notices()
        corpus = CorpusFiles(config, self._of_corpus) if config.corpus else None
        background = background_files(config, self._of_background)
        named = [(corpus, self._of_corpus), (background, self._of_background)]
        self._files = [(files, of_files) for files, of_files in named if files]
        names = ("the corpus" * bool(corpus), "the background text" * bool(background))
        self._reading_notices = packed_notices(Notices())
        """The packed notices from reading the files. They are known once `sample` is."""
        self.name = " and ".join(filter(None, names))
        stamps = [reading_stamps(files) for files, _ in self._files]
        how = (config.seed, config.has_precomputed_vectors)
        self.fingerprint = digest(_VERSION, plugin_digest(), stamps, how)

    def withheld(self, words: Iterable[str]) -> frozenset[str]:
        """Return those of `words` that are too rare to publish on a site that withholds
        sentences.
        """
        if self._config.context == "all":
            return frozenset()
        counts = self.frequencies
        return frozenset(word for word in words if counts.get(spelling(word), 0) < FEWEST_PUBLISHED)

    def passages(self) -> Iterator[SplitPassage]:
        """Yield each distinct passage once, in an order that the seed decides."""
        yield from self.sample
        if sum(len(passage.words) for passage in self.sample) >= MOST_COUNTED:
            yield from starmap(SplitPassage.of, islice(self._stored(), len(self.sample), None))

    @cached_property
    def sample(self) -> list[SplitPassage]:
        """The first passages, up to about `MOST_COUNTED` words in all."""
        if (entry := self._cache.get("samples", self.fingerprint)) is None:
            first = list(self._first_passages())
            entry = {
                "texts": packed([(passage.text, "\t".join(passage.words)) for passage in first]),
                "bounds": as_array(b"".join(passage.bounds for passage in first)),
                "ends": np.cumsum([0, *(len(passage.bounds) for passage in first)]),
                "notices": self._packed_notices(),
            }
            self._cache.put("samples", self.fingerprint, entry)
        self._reading_notices = entry["notices"]
        bounds, ends = entry["bounds"].tobytes(), pairwise(entry["ends"].tolist())
        return [
            SplitPassage(text, list(map(sys.intern, words.split("\t"))), bounds[start:end])
            for (text, words), (start, end) in zip(unpacked(entry["texts"]), ends, strict=True)
        ]

    def _first_passages(self) -> Iterator[SplitPassage]:
        total = 0
        for passage in starmap(SplitPassage.of, self._stored()):
            yield passage
            if (total := total + len(passage.words)) >= MOST_COUNTED:
                return

    @cached_property
    def frequencies(self) -> dict[str, int]:
        """How many passages of the sample have each ordinary word, the commonest word first."""
        if (entry := self._cache.get("frequencies", self.fingerprint)) is None:
            entry = {"words": packed(self._count()), "notices": self._reading_notices}
            self._cache.put("frequencies", self.fingerprint, entry)
        report_notices(unpacked_notices(entry["notices"]), self._notices)
        return cast(dict[str, int], unpacked(entry["words"]))

    def cached(self, name: str, function: Callable[..., Result], /, **inputs: object) -> Result:
        """Return `function(texts=self, **inputs)`, from the cache if possible.

        It must be JSON data.
        """
        _ = self.frequencies  # It reports what reading the text had to say.
        return cached_json(name, function, self._cache, texts=self, **inputs)

    def _count(self) -> dict[str, int]:
        counts = Counter(word for passage in self.sample for word in set(passage.words))
        fewest_short = _SHARE_OF_SHORT_WORDS * len(self.sample)
        return {
            word: count
            for word, count in sorted(counts.items(), key=lambda item: (-item[1], item[0]))
            if is_plain(word) and (count >= fewest_short or not may_be_fragment(word))
        }

    def _packed_notices(self) -> Any:
        notices = Notices()
        # The corpus's other notices were reported when the studied words' uses were read.
        start = "Left out" if self._config.has_studies else ""
        of_corpus = (notice for notice in self._of_corpus.all() if notice.message.startswith(start))
        for notice in (*of_corpus, *self._of_background.all()):
            notices.add(notice.message, notice.place, notice.count, notice.remedy)
        return packed_notices(notices)

    def _stored(self) -> Iterator[tuple[str, bytes]]:
        try:
            yield from self._store.distinct_sentences(self._config.seed)
        except sqlite3.OperationalError as error:
            why = explain_write_error(error, "point TMPDIR at another disk")
            raise UserError(f"The sentences of {self.name} cannot be stored: {why}") from None

    @cached_property
    def _store(self) -> CorpusStore:
        say(f"Reading the sentences of {self.name}")
        store = CorpusStore()
        for files, notices in self._files:
            for sentence in read_sentences(files, (), notices, skip_faults=True):
                for text, bounds in _parts(sentence.text, sentence.spans):
                    store.add_sentence(text, bounds=bounds)
        return store


def passages_of(text: str, tokens: Sequence[Span] = ()) -> Iterator[SplitPassage]:
    """Yield a text as one passage, or as several if it is very long.

    `tokens` are the spans of the corpus's own tokens, if it has any.
    """
    return starmap(SplitPassage.of, _parts(text, tokens))


def _parts(text: str, tokens: Sequence[Span]) -> Iterator[tuple[str, bytes]]:
    """Yield the text and packed word boundaries of equal parts of at most 200 words."""
    spans = list(whole_words(text, tokens))
    parts = -(-len(spans) // _LONGEST_PASSAGE)
    for part in range(parts):
        first, last = part * len(spans) // parts, (part + 1) * len(spans) // parts
        start, end = spans[first][0] if part else 0, spans[last][0] if last < len(spans) else None
        bounds = array("i", (bound - start for span in spans[first:last] for bound in span))
        yield text[start:end], bounds.tobytes()
