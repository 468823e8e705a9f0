"""Reads glosses (the definitions of labels) from WordNet or from a `label,gloss` table."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import chain

from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices, Word, gloss_key
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.side_columns import Column
from wordstrata.sources.files.side_tables import SideTable
from wordstrata.sources.files.text import TextFile
from wordstrata.sources.spans import fold

PARTS_OF_SPEECH = {
    "NN": "noun",
    "NNP": "proper noun",
    "VB": "verb",
    "JJ": "adjective",
    "RB": "adverb",
}
"""Glosses for SemCor's part-of-speech tags. SemCor uses these Penn tags for whole word classes."""

_COLUMNS = (
    Column(
        "label", "label", ("sense", "(sense|label)[ _]?(id|key|name)|synset", "tag|class|id|key")
    ),
    Column("gloss", "text", ("definition", "meaning|description|explanation")),
    Column("word", "label", ("lemma|headword|lexeme", "target([ _]?word)?"), optional=True),
)
_DATA_FILE_ENDINGS = {"1": "noun", "2": "verb", "3": "adj", "4": "adv", "5": "adj"}


def read_glosses(
    files: Sequence[SourceFile],
    labels: Collection[str],
    encoding: str | None,
    notices: Notices,
    words: Iterable[Word] = (),
) -> dict[str, str]:
    """Return the glosses in `files`, keyed as in `Corpus.glosses`.

    `labels` are the corpus's labels, which limit how much of WordNet is read. A table may have a
    column `word`. Such a row's gloss then holds only for that word, if it is among `words`.
    """
    by_name = {file.base_name: file for file in files}
    if "index.sense" in by_name:
        return _wordnet_glosses(by_name, labels)
    if "data.noun" in by_name:
        raise _incomplete(by_name["data.noun"], "index.sense")
    by_word: dict[str, dict[str, str]] = {}
    for file in files:
        rows = SideTable(file, _COLUMNS, "river, the edge of a river", notices, encoding=encoding)
        for line, (label, gloss, word) in rows:
            if gloss and not label:
                raise file.fault(line, "the label is empty. Fill it in.")
            if gloss and by_word.setdefault(fold(word), {}).setdefault(label, gloss) != gloss:
                raise file.fault(line, f"{label!r} already has another gloss. Keep one.")
    glosses = by_word.pop("", {})
    own = _glosses_of(words, by_word) if by_word else {}
    for label, of_word in own.items():
        # A label that means the same for all its words needs no word in its key.
        is_shared = len(set(of_word.values())) == 1
        glosses |= {
            label if is_shared else gloss_key(word, label): gloss
            for word, gloss in of_word.items()
            if gloss
        }
    if files and not any(label in glosses or any(own.get(label, {}).values()) for label in labels):
        notices.add("No label of these words has a gloss", files[0].place())
    return glosses


def _glosses_of(
    words: Iterable[Word], by_word: dict[str, dict[str, str]]
) -> dict[str, dict[str, str]]:
    """Return the glosses that hold for single words, as {label: {word: gloss}}. `by_word` has the
    table's glosses as {word: {label: gloss}}. A gloss is "" where a word has the label but the
    table does not define it for that word."""
    found: dict[str, dict[str, str]] = {}
    for word in words:
        # An entry that groups several words has each use's own word in the tag `word`.
        tables = [by_word.get(fold(name), {}) for name in (word.name, *word.label_counts("word"))]
        for label in chain(*map(word.label_counts, word.tags), *tables):
            given = dict.fromkeys(table[label] for table in tables if label in table)
            found.setdefault(label, {})[word.name] = " / ".join(given)
    return found


def _wordnet_glosses(files: dict[str, SourceFile], labels: Collection[str]) -> dict[str, str]:
    """Return WordNet's gloss for every sense of the lemmas in `labels`, by sense key."""
    lemmas = {label.partition("%")[0].lower() for label in labels if "%" in label}
    keys_by_synset: dict[str, dict[str, list[str]]] = {}
    index = TextFile(files["index.sense"], "latin-1")
    for number, line in enumerate(index.lines(), 1):
        if line.partition("%")[0] not in lemmas:
            continue
        entry = re.match(r"(\S+%([1-5])\S+) (\d{8})", line)
        if entry is None:
            raise index.fault(number, "this is not a sense key and an offset. Copy WordNet again.")
        synsets = keys_by_synset.setdefault(f"data.{_DATA_FILE_ENDINGS[entry[2]]}", {})
        synsets.setdefault(entry[3], []).append(entry[1])
    glosses = {}
    for name, synsets in keys_by_synset.items():
        if name not in files:
            raise _incomplete(files["index.sense"], name)
        for line in TextFile(files[name], "latin-1").lines():
            for key in synsets.get(line[:8], ()):
                glosses[key] = _definition(line.partition("|")[2])
    # SemCor keeps an adjective's position marker, as in "(a)", which the index leaves out.
    plain = {label: re.sub(r"\((a|p|ip)\)", "", label.lower()) for label in labels}
    return glosses | {label: glosses[key] for label, key in plain.items() if key in glosses}


def sense_numbers(files: Sequence[SourceFile]) -> dict[str, str]:
    """Return WordNet's sense number for each sense key, or nothing if the files are not WordNet."""
    indexes = (TextFile(file, "latin-1") for file in files if file.base_name == "index.sense")
    entries = (line.split() for index in indexes for line in index.lines())
    return {entry[0]: entry[2] for entry in entries if len(entry) > 2}


def _definition(gloss: str) -> str:
    """Return a WordNet gloss without the quoted examples that follow the definition."""
    return re.split(r'[;:]\s*"', gloss)[0].strip(" ;\r\n")


def _incomplete(sibling: SourceFile, name: str) -> UserError:
    """Return the error for a copy of WordNet that lacks the file `name`."""
    return UserError(f"{name} is missing beside {sibling.location}. Copy all of WordNet's files.")
