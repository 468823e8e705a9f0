"""Counts labels over a whole corpus, to find out whether different words share the same labels.

Words share parts of speech, but each word has its own senses. A label audit needs to know which
kind a tag is, since shared labels can be judged across words.
"""

import re
from collections import Counter, defaultdict

from wordstrata.core.records import Instance
from wordstrata.core.roles import Roles
from wordstrata.sources.corpus.main_tag import TagCounts, likely_main_tag

_WORDS_FOR_A_SHARED_LABEL = 4
_SENSE_TAG = re.compile(r"(?i)sense|meaning|synset|cluster|roleset")
_CLASS_TAG = re.compile(r"(?i)pos|ner|tag|chunk|class|type|entit")
_NUMBERED = re.compile(r"(?i)(sense|meaning|cluster|[cs])?[\W_]*\d[\d.]*[a-z]?")


class LabelCensus(TagCounts):
    """Counts each tag's values over all words, and notes which words have each value."""

    def __init__(self) -> None:
        super().__init__()
        self.label_examples: list[Instance] = []
        """A few uses that between them have every value of every tag."""
        self._words: dict[tuple[str, str], set[str]] = defaultdict(set)

    def add_use(self, word: str, instance: Instance) -> None:
        """Count one use of `word`."""
        self.add(instance)
        counted = [
            (tag, value) for tag, value in instance.tags.items() if value in self.counts[tag]
        ]
        if any(key not in self._words for key in counted):
            self.label_examples.append(instance)
        for key in counted:
            if len(self._words[key]) < _WORDS_FOR_A_SHARED_LABEL:
                self._words[key].add(word)

    def main_tag(self, chosen: str | None, roles: Roles) -> str | None:
        """Return the tag that holds the labels: `chosen` if it occurs, or a guess if it is None."""
        if chosen:
            return chosen if chosen in self.counts else None
        return likely_main_tag([self], roles=roles)

    def is_shared(self, tag: str) -> bool:
        """Whether most uses have a label of `tag` that at least four words have.

        Sense numbers do not count, since sense 1 means something different for each word.
        """
        counts = self.counts.get(tag, Counter())
        shared = sum(
            count
            for label, count in counts.items()
            if len(self._words[tag, label]) >= _WORDS_FOR_A_SHARED_LABEL
            and not _is_sense_number(label, tag)
        )
        return len(counts) > 1 and 2 * shared > counts.total()


def _is_sense_number(label: str, tag: str) -> bool:
    """Whether a label, such as 2, only numbers the senses of a word."""
    if _SENSE_TAG.search(tag):
        return len(label) == 1 or bool(_NUMBERED.fullmatch(label))
    return bool(_NUMBERED.fullmatch(label)) and not _CLASS_TAG.search(tag)
