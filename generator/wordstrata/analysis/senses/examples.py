"""A nearest-example classifier, which gives a use the label whose examples it most resembles.

It needs no training, and works with as little as one example for each label.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from wordstrata.analysis.nearest import Floats, unit
from wordstrata.analysis.senses.space import Background, Points, standardised
from wordstrata.analysis.statistics.label_codes import Integers

Mask = NDArray[np.bool_]

_PRIOR_WEIGHT = 0.04
"""The bonus, in cosine, for each unit of the natural logarithm of a label's frequency."""
_TEMPERATURE = 0.07
_UNLIKE = 0.7
"""A use resembles no label below this share of the usual cosine between examples of one label."""
_USUAL_LIKENESS = 0.5
"""The assumed cosine between two uses of one sense, when no label has two examples."""
_PRIOR_PAIRS = 6


@dataclass(frozen=True)
class Guesses:
    """The classifier's output for some uses. Each array is (uses,)."""

    labels: Integers
    """The best label, or -1 where no label was allowed."""
    confidence: Points
    """The softmax probability of the best label among the allowed ones."""
    is_unlike: Mask
    """Whether the use is far less similar to every label's examples than those are to each other.
    """


def example_layers(depth: int) -> tuple[int, ...]:
    """Return the layers of the last sixth of a model's depth, and at least the last two."""
    return tuple(range(max(0, depth + 1 - max(2, depth // 6)), depth + 1))


def directions(vectors: Floats, layers: Sequence[int], backgrounds: Sequence[Background]) -> Points:
    """Concatenate some `layers` of (n, all layers, d) vectors into one unit vector for each use.

    The inner product of two rows is then the mean of their cosines over those layers. Each layer is
    first standardised by its entry in `backgrounds`, if there are any.
    """
    parts = [
        unit(standardised(vectors[:, at], backgrounds[at]) if backgrounds else vectors[:, at])
        for at in layers
    ]
    joined: Points = np.hstack(parts).astype(np.float64) / np.sqrt(len(parts))
    return joined


class NearestExamples:
    """Scores a label by a use's mean cosine with its examples' centre and with its nearest example.

    Frequent labels get a small bonus.
    """

    def __init__(self, points: Points, labels: Integers, totals: Integers) -> None:
        """Take (n, d) unit examples, their (n,) labels, and how often each label occurs."""
        self._points, self._labels, self._totals = points, labels, totals
        self._members = np.equal.outer(np.arange(len(totals)), labels).astype(np.float64)
        self._sums, self._sizes = self._members @ points, self._members.sum(axis=1)
        pairs = (self._sizes * (self._sizes - 1)).sum()
        products = (self._sums**2).sum() - len(points)
        self._usual_likeness = float(products / pairs) if pairs else _USUAL_LIKENESS

    def guess(self, points: Points, allowed: Mask) -> Guesses:
        """Label (n, d) unit points. The (n, labels) mask says which labels each may get."""
        return self._guess(points, allowed, np.zeros(len(self._labels), np.bool_))

    def held_out(self, documents: Integers, allowed: Mask) -> Guesses:
        """Label each example from the other documents' examples, to measure the accuracy."""
        count = len(documents)
        found = Guesses(np.zeros(count, np.intp), np.zeros(count), np.zeros(count, np.bool_))
        for document in np.unique(documents):
            rows = documents == document
            some = self._guess(self._points[rows], allowed[rows], rows)
            found.labels[rows], found.confidence[rows] = some.labels, some.confidence
            found.is_unlike[rows] = some.is_unlike
        return found

    def match(self, group: Points) -> tuple[int, float]:
        """Return the label that most of a group's (n, d) unit points get, and how well it fits.

        The fit is the cosine between the centres of the group and of the label's examples,
        corrected for the bias of small samples.
        """
        allowed = np.ones((len(group), len(self._sizes)), np.bool_)
        label = int(np.bincount(self.guess(group, allowed).labels).argmax())
        examples = self._points[self._labels == label]
        lengths = [_likeness_within(points, self._usual_likeness) for points in (group, examples)]
        return label, float(group.mean(axis=0) @ examples.mean(axis=0) / np.sqrt(np.prod(lengths)))

    def _guess(self, points: Points, allowed: Mask, left_out: Mask) -> Guesses:
        """Label the points without the examples that the (examples,) mask `left_out` marks."""
        members = self._members[:, left_out]
        sums = self._sums - members @ self._points[left_out]
        sizes = self._sizes - members.sum(axis=1)
        each = np.where(left_out, -1, points @ self._points.T)
        nearest = np.column_stack([each[:, row > 0].max(axis=1) for row in self._members])
        allowed = allowed & (sizes > 0)
        has_label, products = allowed.any(axis=1), points @ sums.T
        frequencies = self._totals * sizes.clip(min=1) / self._sizes
        cosines = (products / np.linalg.norm(sums, axis=1).clip(min=1e-9) + nearest) / 2
        scores = np.where(allowed, cosines + _PRIOR_WEIGHT * np.log(frequencies), -1e3)
        # The mean cosine with a label's examples does not grow with their number.
        likeness = np.where(allowed, products / sizes.clip(min=1), -1).max(axis=1)
        return Guesses(
            np.where(has_label, scores.argmax(axis=1), -1),
            softmax(scores / _TEMPERATURE, axis=1).max(axis=1) * has_label,
            likeness < _UNLIKE * self._usual_likeness,
        )


def _likeness_within(points: Points, usual: float) -> float:
    """Return the mean cosine between different unit points, shrunk towards `usual` if
    they are few.
    """
    count = len(points)
    products = float((points.sum(axis=0) ** 2).sum()) - count
    return max(0.05, (products + _PRIOR_PAIRS * usual) / (count * (count - 1) + _PRIOR_PAIRS))
