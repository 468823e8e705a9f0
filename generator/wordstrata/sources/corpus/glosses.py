"""What labels mean, from WordNet or from a `label,gloss` table."""

import re
from collections.abc import Collection, Sequence

from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.side_columns import Column
from wordstrata.sources.files.side_tables import SideTable
from wordstrata.sources.files.text import TextFile

PARTS_OF_SPEECH = {
    "NN": "noun",
    "NNP": "proper noun",
    "VB": "verb",
    "JJ": "adjective",
    "RB": "adverb",
}
"""SemCor uses these Penn tags for whole word classes."""

_COLUMNS = (
    Column(
        "label", "label", ("sense", "(sense|label)[ _]?(id|key|name)|synset", "tag|class|id|key")
    ),
    Column("gloss", "text", ("definition", "meaning|description|explanation")),
)
_DATA_FILE_ENDINGS = {"1": "noun", "2": "verb", "3": "adj", "4": "adv", "5": "adj"}


def read_glosses(
    files: Sequence[SourceFile], labels: Collection[str], encoding: str | None, notices: Notices
) -> dict[str, str]:
    by_name = {file.base_name: file for file in files}
    if "index.sense" in by_name:
        return _wordnet_glosses(by_name, labels)
    if "data.noun" in by_name:
        raise _incomplete(by_name["data.noun"], "index.sense")
    glosses: dict[str, str] = {}
    for file in files:
        rows = SideTable(file, _COLUMNS, "river, the edge of a river", notices, encoding=encoding)
        for line, (label, gloss) in rows:
            if gloss and not label:
                raise file.fault(line, "the label is empty. Fill it in.")
            if gloss and glosses.setdefault(label, gloss) != gloss:
                raise file.fault(line, f"{label!r} already has another gloss. Keep one.")
    return glosses


def _wordnet_glosses(files: dict[str, SourceFile], labels: Collection[str]) -> dict[str, str]:
    """Return the gloss of every sense of the labels' lemmas, by sense key."""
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
    """Return each sense key's number among its lemma's senses, if the files are WordNet's."""
    indexes = (TextFile(file, "latin-1") for file in files if file.base_name == "index.sense")
    entries = (line.split() for index in indexes for line in index.lines())
    return {entry[0]: entry[2] for entry in entries if len(entry) > 2}


def _definition(gloss: str) -> str:
    """Return a gloss without the quoted examples that follow it."""
    return re.split(r'[;:]\s*"', gloss)[0].strip(" ;\r\n")


def _incomplete(sibling: SourceFile, name: str) -> UserError:
    return UserError(f"{name} is missing beside {sibling.location}. Copy all of WordNet's files.")
