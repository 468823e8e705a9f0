"""Works out which document each use of a word comes from, and records that in the tag `document`.

Uses from one document are not independent, so the statistical tests need this tag. A format's
reader sets it where the file marks its documents. Otherwise this module decides whether the file
itself is one document. A novel is, but `train.txt` is not.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import PurePath
from typing import NamedTuple

from wordstrata.core.errors import UserError
from wordstrata.core.records import Instance, Notices
from wordstrata.core.roles import Roles
from wordstrata.sources.corpus.main_tag import SENSE_TAGS
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.readers import dwug, plain_text
from wordstrata.sources.readers.reader import Reader
from wordstrata.sources.readers.reading import Reading
from wordstrata.sources.spans import fold

# Fewer tables than this are more often batches, periods or annotators than documents.
_MANY_FILES = 5
_USES_SAMPLED = 200
_SPLIT = re.compile(
    r"(?<![a-z])(train(ing)?|dev(el(opment)?)?|val(id(ation)?)?|test([ab]|ing)?|eval)(set)?(?![a-z])"
)
# How Hugging Face, Spark and people name the pieces into which they cut one data set.
_PIECE = re.compile(r"-\d{5}-of-\d{5}|^part-\d{5}|(?<![a-z])(shard|batch|chunk|fold)[ _-]?\d")
_AFTER_A_WORD = re.compile(
    r"([ -]([nvajr]|nn|vb|noun|verb|sentences|uses|usages|examples|contexts|concordance))+$"
)
_SERIAL_NUMBER = re.compile(r"(?i)(d|doc|text)?[_-]?\d+")


class CorpusFile(NamedTuple):
    """One file of a corpus, with the reader and the options with which it is read."""

    file: SourceFile
    reader: Reader
    reading: Reading

    @property
    def is_running_text(self) -> bool:
        """Whether the file is continuous text, plain or tagged, and not a table of examples."""
        return self.reader.tokenised or self.reader is plain_text.READER


class Documents:
    """Decides which files of a corpus are documents, and tags their uses accordingly."""

    def __init__(self, files: Sequence[CorpusFile], roles: Roles, notices: Notices) -> None:
        self._roles, self._notices = roles, notices
        self._texts = {entry.file for entry in files if entry.is_running_text}
        documents = [*_text_documents(files), *_table_documents(files)]
        is_ambiguous = len({file.base_name for file in documents}) < len(documents)
        self._names = {
            file: file.name.removesuffix(".gz") if is_ambiguous else file.base_name
            for file in documents
        }
        self._first_files: dict[str, SourceFile] = {}

    def tagged(self, use: Instance, file: SourceFile) -> Instance:
        """Return a use that was read from `file`, with the tag `document` if that can be told."""
        if marked := use.tags.get("document"):
            is_taken = file in self._texts and self._first_files.setdefault(marked, file) != file
            # Each file may number its documents from the start, as in d000.
            if not (is_taken and _SERIAL_NUMBER.fullmatch(marked)):
                return use
            name = f"{file.name.removesuffix('.gz')}#{marked}"
        elif not (name := self._names.get(file, "")) or self._roles.among(use.tags, "document"):
            return use
        elif file not in self._texts:
            if _stem(file) in (fold(use.tags.get(tag, "")) for tag in SENSE_TAGS):
                return use  # The table holds one sense, from any number of documents.
            self._notices.add(
                "Each table is taken to be one document, since the same words occur in several"
            )
        return replace(use, tags={**use.tags, "document": name})


def _stem(file: SourceFile) -> str:
    """Return a file's name without extensions, in lower case."""
    return fold(file.base_name.partition(".")[0])


def _text_documents(files: Sequence[CorpusFile]) -> Iterator[SourceFile]:
    """Yield the files of running text that count as documents.

    A split of a data set does not, and nor does a file that collects one word's sentences.
    """
    texts = [entry for entry in files if entry.is_running_text]
    splits = _splits([entry.file for entry in texts])
    for file, reader, reading in texts:
        is_for_a_word = _AFTER_A_WORD.sub("", _stem(file)) in map(fold, reading.forms)
        if len(texts) == 1 and not reader.tokenised:
            yield file  # Whatever it is called, the corpus's only text is one source of uses.
        # A lone file of tagged tokens is a whole corpus, such as a treebank.
        elif len(files) > 1 and file not in splits and not is_for_a_word:
            yield file


def _splits(files: Sequence[SourceFile]) -> set[SourceFile]:
    """Return the files whose names show that they are splits or shards of a data set.

    `train.txt` is a split. `the_last_train.txt` among other stories is not, and nor are
    `train_1.txt` to `train_90.txt`.
    """
    folders: dict[PurePath, list[SourceFile]] = defaultdict(list)
    for file in files:
        folders[PurePath(file.location).parent].append(file)
    splits = {file for file in files if _PIECE.search(file.base_name.lower())}
    for neighbours in folders.values():
        patterns = {
            file: re.sub(r"\d+", "0", file.base_name)
            for file in neighbours
            if _SPLIT.search(file.base_name.lower())
        }
        series, are_usual = Counter(patterns.values()), 2 * len(patterns) >= len(neighbours)
        for file, pattern in patterns.items():
            if series[pattern] < _MANY_FILES and (are_usual or _SPLIT.fullmatch(_stem(file))):
                splits.add(file)
    return splits


def _table_documents(files: Sequence[CorpusFile]) -> list[SourceFile]:
    """Return the tables that count as documents.

    There must be at least five, and two of them must have uses of the same word.
    """
    others = [entry for entry in files if not entry.is_running_text]
    splits = _splits([entry.file for entry in others])
    tables = [entry for entry in others if entry.file not in splits and _may_be_document(entry)]
    is_shared = len(tables) >= _MANY_FILES and _share_a_word(tables)
    return [entry.file for entry in tables] if is_shared else []


def _may_be_document(table: CorpusFile) -> bool:
    """Whether a table could be a document, going by its name and the config.

    A table that is named after a studied word cannot, and nor can a partition such as `sense=a/`.
    """
    name = table.file.member or table.file.name
    spaced = " {} ".format(re.sub(r"[\W\d]+", " ", fold(name)))
    is_for_a_word = any(f" {fold(form)} " in spaced for form in table.reading.forms)
    is_declined = "document" in table.reading.settings.columns
    return not (is_for_a_word or is_declined or table.reader is dwug.READER or "=" in name)


def _share_a_word(tables: Sequence[CorpusFile]) -> bool:
    """Whether some word occurs among the first uses of two different tables."""
    seen: set[str] = set()
    quiet = cache(Reading.quiet)
    for file, reader, reading in tables:
        with suppress(UserError):  # The fault is reported when the corpus itself is read.
            uses = islice(reader.read(file, quiet(reading)), _USES_SAMPLED)
            words = {match.word for match, _ in uses}
            if not seen.isdisjoint(words):
                return True
            seen |= words
    return False
