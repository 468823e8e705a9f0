"""Looks up which WordNet senses a use of a word could have.

Sense taggers choose among these senses. A sense is named by its WordNet sense key, such as
"bank%1:17:01::", in which the digit after "%" gives the part of speech.
"""

import re
from collections.abc import Iterable
from functools import cached_property

from wordstrata.core.errors import UserError
from wordstrata.core.records import Instance, Notices
from wordstrata.settings import Config, TaggerSettings
from wordstrata.sources.corpus.datasets import find_dataset
from wordstrata.sources.corpus.glosses import read_glosses, sense_numbers
from wordstrata.sources.files.finding import SourceFile, find_files

# For each part of speech: its digits in WordNet's sense keys, and a pattern for its tags in the
# Universal, Penn Treebank and WordNet tag sets.
_WORD_CLASSES = {
    "1": r"NOUN|PROPN|NN.*|N",
    "2": r"VERB|AUX|VB.*|MD|V",
    "35": r"ADJ|ADJECTIVE|JJ.*|[AJS]",
    "4": r"ADV|ADVERB|RB.*|R",
}


def local_wordnet(tagger: TaggerSettings, config: Config) -> list[SourceFile] | None:
    """Return the files of the WordNet copy that the config names, or None if it names none.

    The tagger's `wordnet` key is tried, or else `corpus.glosses`, which may be a plain table.
    """
    is_given = tagger.wordnet is not None
    name = tagger.wordnet if is_given else config.corpus and config.corpus.glosses
    if not name or (name == "wordnet" and not config.locate(name).exists()):
        return None
    key = "taggers.wordnet" if is_given else "corpus.glosses"
    files = find_files(config.locate(name), f"{key} in {config.file}")
    if any(file.base_name == "index.sense" for file in files):
        return files
    if is_given:
        raise UserError(
            f"{config.file}: {key} is {name!r}, which holds no index.sense. "
            "Name WordNet's folder or zip."
        )
    return None


def lemma_of(word: str, instance: Instance) -> str:
    """Return a use's lemma as WordNet's index spells it: lower case, with "_" for spaces."""
    lemma = instance.tags.get("lemma") or instance.tags.get("word") or word
    return "_".join(lemma.lower().split())


def is_wordnet_key(label: str) -> bool:
    """Tell whether a label has the form of a WordNet sense key."""
    return bool(re.search(r"%[1-5]:\d\d:", label))


def class_digits(instance: Instance) -> str:
    """Return the sense-key digits for a use's part of speech, or "" if no tag gives one."""
    for tag in ("pos", "upos", "xpos"):
        if digits := "".join(
            digits
            for digits, pattern in _WORD_CLASSES.items()
            if any(re.fullmatch(pattern, label.upper()) for label in instance.labels(tag))
        ):
            return digits
    return ""


def of_word_class(labels: Iterable[str], instance: Instance) -> list[str]:
    """Return `labels` without the WordNet keys whose part of speech differs from the use's."""
    digits = class_digits(instance)
    return [
        label
        for label in labels
        if not (digits and is_wordnet_key(label)) or label.partition("%")[2][0] in digits
    ]


class WordNetSenses:
    """The WordNet senses of some lemmas, with their glosses. WordNet is downloaded if needed."""

    def __init__(self, tagger: TaggerSettings, config: Config, lemmas: Iterable[str]) -> None:
        files = local_wordnet(tagger, config) or find_files(find_dataset("wordnet"), "WordNet")
        self._files = files
        self.glosses = read_glosses(files, {f"{lemma}%" for lemma in lemmas}, None, Notices())
        self._by_lemma: dict[str, dict[str, str]] = {}
        for key, gloss in sorted(self.glosses.items()):
            self._by_lemma.setdefault(key.partition("%")[0], {})[key] = gloss

    def of(self, word: str, instance: Instance) -> dict[str, str]:
        """Return the senses that a use could have, as glosses by sense key.

        The use's part of speech narrows the choice, unless no sense would be left.
        """
        senses = self._by_lemma.get(lemma_of(word, instance), {})
        return {key: senses[key] for key in of_word_class(senses, instance)} or senses

    def first(self, word: str, instance: Instance) -> str:
        """Return the key of WordNet's first sense for the use's part of speech, or "" if none."""
        keys = of_word_class(self._by_lemma.get(lemma_of(word, instance), {}), instance)
        return min(keys, key=lambda key: int(self._numbers[key]), default="")

    @cached_property
    def _numbers(self) -> dict[str, str]:
        return sense_numbers(self._files)
