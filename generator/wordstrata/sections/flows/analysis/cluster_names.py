"""Names a cluster after a feature that its uses share, such as a word form or a nearby word.

The certainty of a name follows section 4.2 of the LayerFlow paper. It is the square of precision
times recall, so it is 1 if all the uses of the cluster have the feature and no other use has it.
"""

import re
import string
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.overlap import chance_of_overlap

LEAST_CERTAINTY = 0.4
"""A feature with a lower certainty than this does not name a cluster."""
NEARBY = 5
"""How many words on each side of the studied word count as nearby."""

_MARKS = re.escape(string.punctuation + "‘’“”„«»‹›–—…¡¿。，、；：？！（）「」،؛؟।")
# Not \w, which would split words at combining vowel signs.
_WORD = re.compile(rf"[^\s{_MARKS}]+(?:['’-][^\s{_MARKS}]+)*")
_TOKEN = re.compile(rf"{_WORD.pattern}|\S")
_BLANK = "___"
# A later source must be this much more certain to take the place of an earlier one.
_CLEAR_LEAD = 0.05


@dataclass(frozen=True)
class ClusterName:
    """The feature after which a cluster is named, such as the word form "cells"."""

    source: str
    """The kind of feature: a tag's title, "context" or "nearby word"."""
    text: str
    certainty: float


class NameSource:
    """One kind of feature that can name a cluster, such as the senses or the nearby words.

    `values` lists, for each use, the positions in `names` of the features that the use has. A use
    may have any number of features, but each only once.
    """

    def __init__(self, title: str, names: Sequence[str], values: Sequence[Sequence[int]]) -> None:
        self.title, self.names = title, names
        self._rows = np.repeat(np.arange(len(values)), [len(features) for features in values])
        self._features = np.array([feature for features in values for feature in features], np.intp)
        self._totals = np.bincount(self._features, minlength=len(names))

    @classmethod
    def of_texts(cls, title: str, texts: Sequence[Sequence[str]]) -> "NameSource":
        """Make a source from each use's features, given as strings."""
        numbers: dict[str, int] = {}
        values = [[numbers.setdefault(text, len(numbers)) for text in row] for row in texts]
        return cls(title, list(numbers), values)

    def best_name(self, members: NDArray[np.bool_], level: float) -> ClusterName | None:
        """Return the most certain name for the uses in the (n,) mask `members`, or None.

        A name must reach `LEAST_CERTAINTY`, and pass a hypergeometric test at `level` with
        Bonferroni's correction for the number of features. Without that test, a large cluster would
        be named after any common label.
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
    """Return the nearby words and the contexts as two sources of names.

    `surroundings` has, for each use, the text before and the text after the studied word.
    """
    return [
        NameSource.of_texts("nearby word", [nearby_words(*texts) for texts in surroundings]),
        NameSource.of_texts("context", [context_ngrams(*texts) for texts in surroundings]),
    ]


def nearby_words(before: str, after: str) -> list[str]:
    """Return the distinct words, in lower case, within `NEARBY` words of the studied word."""
    left, right = (_WORD.findall(text.lower()) for text in (before, after))
    return list(dict.fromkeys(left[-NEARBY:] + right[:NEARBY]))


def context_ngrams(before: str, after: str) -> list[str]:
    """Return the phrases of up to two tokens on each side of the studied word, shortest first.

    A blank stands for the studied word, as in "prison ___".
    """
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
    """Return a name, or None, for each cluster of the (n,) `labels`.

    The most certain name wins, but an earlier source wins a near tie. So put the sources that are
    the simplest explanation first.
    """
    names = []
    for cluster in range(labels.max() + 1):
        members = labels == cluster
        offers = [
            name for source in sources if (name := source.best_name(members, LEVEL / len(sources)))
        ]
        least = max((offer.certainty for offer in offers), default=0) - _CLEAR_LEAD
        names.append(next((offer for offer in offers if offer.certainty >= least), None))
    return names
