"""Finds a corpus's files, picks a reader for each, and yields all their uses as one stream.

This is where the config meets the format readers in `sources.readers`. On the way out, each use of
a word gets a unique id, its document and its year, and loses any e-mail addresses.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import groupby
from operator import attrgetter
from os.path import normpath
from pathlib import Path
from typing import Self

from wordstrata.core.email_addresses import AddressPseudonyms, pseudonymised
from wordstrata.core.errors import UserError
from wordstrata.core.records import OTHER_WORDS, Instance, Notices
from wordstrata.settings import Config, CorpusSettings, SourceSettings, WordSettings
from wordstrata.sources.corpus.companion_files import companions_of
from wordstrata.sources.corpus.datasets import WouldDownload, find_dataset
from wordstrata.sources.corpus.detection import detect, in_named_format, unknown_format, why_unread
from wordstrata.sources.corpus.documents import CorpusFile, Documents
from wordstrata.sources.corpus.ids import UniqueIds
from wordstrata.sources.corpus.unused_keys import read_watched
from wordstrata.sources.corpus.years import Years
from wordstrata.sources.files.finding import SourceFile, find_files
from wordstrata.sources.files.generated_files import CORRECTED_COPY
from wordstrata.sources.files.text import preview
from wordstrata.sources.readers import bare_column, table
from wordstrata.sources.readers.reader import Reader
from wordstrata.sources.readers.reading import Reading

_DECISIONS = "wordstrata-decisions"
_PAPERWORK = ("readme", "license", "licence", "copying", "copyright", "citation", "install")


@dataclass(frozen=True)
class CorpusSource:
    """One of the corpora that the config lists, with its files. Most configs have just one."""

    name: str
    root: Path
    """The file, folder or glob that the config names."""
    reading: Reading
    """The options and shared state with which its files are read."""
    recognised: list[tuple[SourceFile, Reader]]
    """Each file that holds sentences, with the reader for its format."""
    companions: list[SourceFile]
    """The files that belong with those, such as answer keys and the licence."""


class CorpusFiles:
    """The files of a whole corpus, each with its format. `instances` reads them."""

    def __init__(
        self,
        config: Config,
        notices: Notices,
        other: CorpusSettings | None = None,
        key: str = "corpus.path",
    ) -> None:
        """Find the files of the config's corpus and detect their formats, or raise UserError.

        To open a reference corpus instead, pass its settings as `other`. `key` is the config key
        that messages name as the origin of the path.
        """
        corpus = other or config.corpus
        assert corpus
        self._key, self._has_vectors = key, config.has_precomputed_vectors and not other
        self.addresses = AddressPseudonyms()
        self.settings, self.notices, self._config = corpus, notices, config
        self.glosses = self._gloss_files()
        each = self.settings.each_source()
        self.sources = [self._open(settings, len(each) > 1) for settings in each]
        names = [source.name for source in self.sources]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise UserError(
                f"{config.file}: two corpora are called {repeated[0]!r}. "
                "Give each its own name under [[corpus.sources]]."
            )

    def __str__(self) -> str:
        return ", ".join(str(source.root) for source in self.sources)

    def with_whole_sentences(self) -> Self:
        """Make readers also yield every token and span in the sentences of the listed words.

        They come as uses of `OTHER_WORDS`, and let annotators move the boundaries of spans.
        """
        for source in self.sources:
            source.reading.whole_sentences = bool(self._config.words) and not self._has_vectors
        return self

    @property
    def span_tags(self) -> set[str]:
        """The tags that mark spans, as B-LOC does, in the files that have been read so far."""
        return {tag for source in self.sources for tag in source.reading.span_tags}

    def files_of(self, wanted: Reader) -> list[tuple[SourceFile, Reading]]:
        """Return the files that one reader reads, each with the `Reading` of its source."""
        return [
            (file, source.reading)
            for source in self.sources
            for file, reader in source.recognised
            if reader is wanted
        ]

    def _find(self, path: Path, key: str, also: str = "") -> list[SourceFile]:
        return find_files(path, f"{key} in {self._config.file}", also)

    def _gloss_files(self) -> list[SourceFile]:
        """Return the files of `corpus.glosses`.

        WordNet is downloaded if it is needed and absent.
        """
        is_dataset = any(source.dataset for source in self.settings.each_source())
        named = self.settings.glosses or ("wordnet" if is_dataset else None)
        if named is None:
            return []
        path = self._config.locate(named)
        if named == "wordnet" and not path.exists():
            try:
                path = find_dataset("wordnet")
            except WouldDownload:
                return []
            except UserError:
                remedy = "Build again online, or name a copy in corpus.glosses"
                self.notices.add(
                    "No glosses, because WordNet could not be downloaded", remedy=remedy
                )
                return []
        return self._find(path, "corpus.glosses")

    def _open(self, settings: SourceSettings, one_of_several: bool) -> CorpusSource:
        """Find the files of one source, and sort them into corpus files, companions and others."""
        config = self._config
        name = source_name(settings)
        root = (
            config.locate(settings.path[0])
            if settings.path
            else find_dataset(str(settings.dataset))
        )
        files = self._find(root, self._key, also=CORRECTED_COPY)
        keys = [
            file for key in settings.key for file in self._find(config.locate(key), "corpus.key")
        ]
        if one_of_several:
            folder = re.sub(r"[^\w-]", "_", name)
            files = [replace(file, name=f"{folder}/{file.name}") for file in files]
            keys = [replace(key, name=f"{folder}/{key.name}") for key in keys]
        whole_rows = self._has_vectors
        every_form = config.chooses_pages_later and not whole_rows
        reading = Reading(config.words, settings, self.notices, keys, whole_rows, every_form)
        paperwork = [
            f for f in files if files[1:] and f.base_name.lower().partition(".")[0] in _PAPERWORK
        ]
        named = [*self.settings.corrections, *config.review.decisions, *map(str, config.models)]
        taken = {file.location for file in (*self.glosses, *keys, *paperwork)}
        taken |= set(map(normpath, (config.file, *map(config.locate, named))))
        candidates = [file for file in files if file.location not in taken]
        candidates = self._without_strays(candidates)
        if settings.format:
            recognised = in_named_format(settings.format, candidates, reading, config.file)
        else:
            recognised = self._bare_column(candidates, reading) or detect(candidates, reading)
        if not recognised:
            raise unknown_format(root, candidates)
        keys = [key for file, reader in recognised for key in reader.keys(file, reading)]
        keys += companions_of(recognised, candidates, keys)
        taken = {key.location for key in keys}
        recognised = [(file, reader) for file, reader in recognised if file.location not in taken]
        taken |= {file.location for file, _ in recognised}
        for file in candidates:
            if file.location not in taken:
                what, remedy = why_unread(file, reading)
                self.notices.add(f"Ignored: {what}", file.place(), remedy=remedy)
        only_tables = all(reader.read in (table.read, bare_column.read) for _, reader in recognised)
        if reading.whole_rows and (one_of_several or not only_tables):
            raise UserError(
                f"{config.file}: precomputed vectors need one table as the corpus, with a row for "
                f"each vector, which {root} is not. Set corpus.path to that table."
            )
        reading.files = [(file, reader.name) for file, reader in recognised]
        return CorpusSource(name, root, reading, recognised, [*keys, *paperwork])

    def _without_strays(self, files: list[SourceFile]) -> list[SourceFile]:
        """Leave out unopened archives, annotators' decisions and corrected copies, with notices.

        They often lie in a corpus's folder, and could be mistaken for part of the corpus.
        """
        kept, packed = [], []
        for file in files:
            if packing := file.unopened_packing():
                packed.append((file, packing))
                self.notices.add(f"Ignored: an archive ({packing}), not unpacked", file.place())
            elif files[1:] and _DECISIONS in preview(file)[:1000]:
                what = "a file of annotators' decisions"
                remedy = "To use it, name it in review.decisions"
                self.notices.add(f"Ignored: {what}", file.place(), remedy=remedy)
            else:
                kept.append(file)
        if packed and not kept:
            file, packing = packed[0]
            raise file.fault(None, f"it is an archive ({packing}). Unpack it, or use zip or gzip.")
        if all(file.is_output for file in kept):
            return kept
        for file in kept:
            if file.is_output:
                remedy = f"To read it, name its folder in {self._key}"
                self.notices.add(
                    "Ignored: a corrected copy from merge", file.place(), remedy=remedy
                )
        return [file for file in kept if not file.is_output]

    def _bare_column(
        self, files: Sequence[SourceFile], reading: Reading
    ) -> list[tuple[SourceFile, Reader]]:
        """Recognise a lone file that has one line for each precomputed vector, and no header."""
        paths = (
            self._config.locate(model.name) for model in self._config.models if model.is_precomputed
        )
        vectors = next(map(bare_column.count_vectors, paths), None) if len(files) == 1 else None
        is_bare = (
            self._has_vectors
            and vectors
            and bare_column.has_line_for_each(vectors, files[0], reading)
        )
        return [(files[0], bare_column.READER)] if is_bare else []

    def documents(self) -> Documents:
        """Return the `Documents` that gives the uses in these files their tag `document`."""
        files = [
            CorpusFile(file, reader, source.reading)
            for source in self.sources
            for file, reader in source.recognised
        ]
        return Documents(files, self._config.roles, self.notices)

    def _years(self) -> Years:
        return Years([file for source in self.sources for file, _ in source.recognised])

    def sentences(self) -> Iterator[Instance]:
        """Yield one use from each sentence that has any, with its document and year.

        Its id is not yet made unique.
        """
        documents, years = self.documents(), self._years()
        for source in self.sources:
            for file, reader in source.recognised:
                uses = (use for _, use in reader.read(file, source.reading))
                for _, same in groupby(uses, attrgetter("text")):
                    yield years.tagged(documents.tagged(next(same), file), file)

    def instances(self) -> Iterator[tuple[str, Instance]]:
        """Read all files, and yield (word, use) for every use, with an id unique within the word.

        The word is the name of an entry in the config's `words`, if the config lists any.
        """
        words = {word.name: word for word in self._config.words}
        documents, years = self.documents(), self._years()
        with closing(UniqueIds()) as ids:
            for source in self.sources:
                for file, found in read_watched(
                    source.recognised, source.companions, source.reading
                ):
                    for (study, member), instance in found:
                        tags = self._added_tags(source, words.get(study), member)
                        # Annotators' decisions store ids, so an id is fixed before any document is
                        # guessed.
                        name = ids.claim(study, instance, file, source.name, source.reading)
                        use = instance
                        if study != OTHER_WORDS:
                            use = years.tagged(documents.tagged(instance, file), file)
                        if name and (tags or name != use.id):
                            use = replace(use, id=name, tags=_with_added_tags(use, tags))
                        if name:
                            yield study, self.addresses.hide(use)

    def _added_tags(
        self, source: CorpusSource, word: WordSettings | None, member: str
    ) -> dict[str, str]:
        """Return the tags `source` and `word`, where there are several corpora or grouped words."""
        tags = {"source": source.name} if len(self.sources) > 1 else {}
        return tags | ({"word": member} if word and len(word.words) > 1 else {})


def source_name(settings: SourceSettings) -> str:
    """Return the name of one of the config's corpora, which its uses get as the tag `source`."""
    # Use the path as the config writes it. The full path could reveal the user's name on the site.
    written = Path(settings.path[0] if settings.path else str(settings.dataset))
    stem = pseudonymised(written.name).partition(".")[0].strip("*")
    return pseudonymised(settings.name or stem or written.parent.name or "corpus")


def _with_added_tags(instance: Instance, added: dict[str, str]) -> dict[str, str]:
    """Return a use's tags together with `added`.

    If the use already has one of the added tags, its own is renamed to "own <tag>".
    """
    return {f"own {tag}" if tag in added else tag: v for tag, v in instance.tags.items()} | added
