"""Labelling uses by their likeness to each label's examples."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from wordstrata.analysis.nearest import Floats, unit
from wordstrata.analysis.senses.space import Background, Points, standardised
from wordstrata.analysis.statistics.label_codes import Numbers

Mask = NDArray[np.bool_]

_PRIOR_WEIGHT = 0.04
"""What a label gains in cosine when it is e times as frequent."""
_TEMPERATURE = 0.07
_UNLIKE = 0.7
"""The share of its examples' usual likeness that a use must reach."""
_USUAL_LIKENESS = 0.5
"""That of two uses of one sense, where no label has two examples from which to tell."""
_PRIOR_PAIRS = 6


@dataclass(frozen=True)
class Guesses:
    """All are (uses,)."""

    labels: Numbers
    """-1 where no label was allowed."""
    confidence: Points
    is_unlike: Mask
    """Whether the use is far less like each label's examples than those are like each other."""


def example_layers(depth: int) -> tuple[int, ...]:
    """Return the layers of the last sixth of a model's depth, and at least the last two."""
    return tuple(range(max(0, depth + 1 - max(2, depth // 6)), depth + 1))


def directions(vectors: Floats, layers: Sequence[int], backgrounds: Sequence[Background]) -> Points:
    """Join some of (n, layers, d) vectors into unit rows, whose products are mean cosines."""
    parts = [
        unit(standardised(vectors[:, at], backgrounds[at]) if backgrounds else vectors[:, at])
        for at in layers
    ]
    joined: Points = np.hstack(parts).astype(np.float64) / np.sqrt(len(parts))
    return joined


class NearestExamples:
    """Scores a label by the cosines with the mean of its examples and with the nearest one."""

    def __init__(self, points: Points, labels: Numbers, totals: Numbers) -> None:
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

    def held_out(self, documents: Numbers, allowed: Mask) -> Guesses:
        """Label each example from the examples of the other documents."""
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

        The fit is the cosine between the two centres, without the bias of small samples.
        """
        allowed = np.ones((len(group), len(self._sizes)), np.bool_)
        label = int(np.bincount(self.guess(group, allowed).labels).argmax())
        examples = self._points[self._labels == label]
        lengths = [_likeness_within(points, self._usual_likeness) for points in (group, examples)]
        return label, float(group.mean(axis=0) @ examples.mean(axis=0) / np.sqrt(np.prod(lengths)))

    def _guess(self, points: Points, allowed: Mask, left_out: Mask) -> Guesses:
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
    """Return the mean cosine of different unit points. With few of them, it stays near `usual`."""
    count = len(points)
    products = float((points.sum(axis=0) ** 2).sum()) - count
    return max(0.05, (products + _PRIOR_PAIRS * usual) / (count * (count - 1) + _PRIOR_PAIRS))
