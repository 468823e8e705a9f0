"""What the instances of a cluster have in common, and how certainly (LayerFlow, 4.2)."""

import re
import string
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.overlap import chance_of_overlap

LEAST_CERTAINTY = 0.4
NEARBY = 5
"""How many words on each side of the target are nearby."""

_MARKS = re.escape(string.punctuation + "‘’“”„«»‹›–—…¡¿。，、；：？！（）「」،؛؟।")
# Not \w, which would split words at combining vowel signs.
_WORD = re.compile(rf"[^\s{_MARKS}]+(?:['’-][^\s{_MARKS}]+)*")
_TOKEN = re.compile(rf"{_WORD.pattern}|\S")
_BLANK = "___"
# A later source must be this much more certain to take the place of an earlier one.
_CLEAR_LEAD = 0.05


@dataclass(frozen=True)
class ClusterName:
    source: str
    """A tag's title, "context" or "nearby word"."""
    text: str
    certainty: float


class NameSource:
    """One kind of feature. An instance may have any number of its features, each once."""

    def __init__(self, title: str, names: Sequence[str], values: Sequence[Sequence[int]]) -> None:
        self.title, self.names = title, names
        self._rows = np.repeat(np.arange(len(values)), [len(features) for features in values])
        self._features = np.array([feature for features in values for feature in features], np.intp)
        self._totals = np.bincount(self._features, minlength=len(names))

    @classmethod
    def of_texts(cls, title: str, texts: Sequence[Sequence[str]]) -> "NameSource":
        numbers: dict[str, int] = {}
        values = [[numbers.setdefault(text, len(numbers)) for text in row] for row in texts]
        return cls(title, list(numbers), values)

    def best_name(self, members: NDArray[np.bool_], level: float) -> ClusterName | None:
        """Return the most certain feature of an (n,) mask, if it is certain and no accident.

        A random set of as many uses has some feature so often with a chance of at most `level`.
        """
        if not self.names:
            return None
        size = int(members.sum())
        counts = np.bincount(self._features[members[self._rows]], minlength=len(self.names))
        certainties = (counts / self._totals.clip(min=1)) ** 2 * (counts / size) ** 2
        best = int(certainties.argmax())
        if certainties[best] < LEAST_CERTAINTY:
            return None
        chance = chance_of_overlap(counts[best], size, self._totals[best], len(members))
        if chance * max(1, int((self._totals > 1).sum())) > level:
            return None
        return ClusterName(self.title, self.names[best], float(certainties[best]))


def text_sources(surroundings: Sequence[tuple[str, str]]) -> list[NameSource]:
    """Return the sources of nearby words and of contexts, from the text around each instance."""
    return [
        NameSource.of_texts("nearby word", [nearby_words(*texts) for texts in surroundings]),
        NameSource.of_texts("context", [context_ngrams(*texts) for texts in surroundings]),
    ]


def nearby_words(before: str, after: str) -> list[str]:
    """Return the different words among the `NEARBY` on each side of the target."""
    left, right = (_WORD.findall(text.lower()) for text in (before, after))
    return list(dict.fromkeys(left[-NEARBY:] + right[:NEARBY]))


def context_ngrams(before: str, after: str) -> list[str]:
    """Return each run of words that touches the target, at most two to a side, short first."""
    left = _TOKEN.findall(" ".join(before.rsplit(maxsplit=2)[-2:]).lower())[-2:]
    right = _TOKEN.findall(" ".join(after.split(maxsplit=2)[:2]).lower())[:2]
    runs = [
        [*left[start:], _BLANK, *right[:end]]
        for start in range(len(left) + 1)
        for end in range(len(right) + 1)
    ]
    return [" ".join(run) for run in sorted(runs, key=len)[1:]]


def name_clusters(
    labels: NDArray[np.intp], sources: Sequence[NameSource]
) -> list[ClusterName | None]:
    """Name each cluster of (n,) `labels`, or leave it None. List the plainest sources first."""
    names = []
    for cluster in range(labels.max() + 1):
        members = labels == cluster
        offers = [
            name for source in sources if (name := source.best_name(members, LEVEL / len(sources)))
        ]
        least = max((offer.certainty for offer in offers), default=0) - _CLEAR_LEAD
        names.append(next((offer for offer in offers if offer.certainty >= least), None))
    return names
