"""Confidence intervals for scores by layer, and paired comparisons between layers and models.

A "curve" is one model's score in each of its layers. All curves of a comparison keep how far each
unit, such as a word, deviates from the score. The difference of two scores then has the difference
of their deviations, which makes the comparison paired.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, stdtrit

from wordstrata.analysis.statistics import LEVEL

Floats = NDArray[np.float64]

_LITTLE_LEFT, _MUCH_LEFT = 0.25, 0.75


@dataclass(frozen=True)
class Scores:
    """An array of scores, with the deviations from which their confidence intervals are
    computed.
    """

    values: Floats
    """(scores,)"""
    deviations: Floats
    """(units, scores): scaled so that a column's squares add up to that score's variance."""
    freedom: int
    """The degrees of freedom of that variance."""
    least_error: float = 0.0
    """A floor for standard errors, since a few uses can all agree by luck."""
    is_mean: bool = False
    """Whether the scores are plain means over the units, whose skewness can then be estimated."""
    crossed: "Scores | None" = None
    """The same scores with another kind of unit that cuts across the first.

    The wider interval is used.
    """

    @classmethod
    def of_mean(cls, rows: Floats, least_error: float = 0.0) -> "Scores":
        """Return the means of (units, scores) values, which get Student's t intervals."""
        count = len(rows)
        deviations = (rows - rows.mean(axis=0)) / np.sqrt(count * max(1, count - 1))
        return cls(rows.mean(axis=0), deviations, count - 1, least_error, is_mean=True)

    @classmethod
    def of_jackknife(
        cls, values: Floats, without: Floats, is_used: NDArray[np.bool_], least_error: float = 0.0
    ) -> "Scores":
        """Return `values` with jackknife errors.

        `without` is (units, scores): the scores with each unit left out. Only units that `is_used`
        count.
        """
        count = int(is_used.sum())
        centre = without[is_used].mean(axis=0) if count else values
        deviations = (without - centre) * is_used[:, None] * np.sqrt(1 - 1 / max(1, count))
        return cls(values, deviations, count - 1, least_error)

    def part(self, columns: slice | list[int]) -> "Scores":
        """Return the scores at some positions."""
        crossed = self.crossed and self.crossed.part(columns)
        values, deviations = self.values[columns], self.deviations[:, columns]
        return replace(self, values=values, deviations=deviations, crossed=crossed)

    def minus(self, other: "Scores") -> "Scores":
        """Return the paired differences from other scores over the same units."""
        crossed = self.crossed and other.crossed and self.crossed.minus(other.crossed)
        values, deviations = self.values - other.values, self.deviations - other.deviations
        return replace(self, values=values, deviations=deviations, crossed=crossed)

    def margins(self, comparisons: float = 1) -> Floats:
        """Return the half widths of 95% intervals, with Bonferroni's correction for
        `comparisons`.
        """
        if self.freedom < 1:
            return np.full(len(self.values), np.inf)
        errors = np.sqrt(np.square(self.deviations).sum(axis=0))
        widths = stdtrit(self.freedom, 1 - LEVEL / 2 / comparisons)
        if self.is_mean and comparisons == 1:
            widths = widths + _widening_for_skew(self.deviations / errors.clip(min=1e-12))
        # The floor does not apply to two models with the same vectors, whose difference is exactly
        # 0.
        is_exact = (errors == 0) & (self.values == 0)
        margins = widths * np.where(is_exact, 0, errors.clip(min=self.least_error))
        return np.asarray(
            np.maximum(margins, self.crossed.margins(comparisons) if self.crossed else 0)
        )


def _widening_for_skew(deviations: Floats) -> Floats:
    """Return the standard errors to add to Student's interval, for columns of length 1.

    A few words often score far above the rest, and the plain interval then holds only 93 times in
    100. This is the skewness term of the Edgeworth expansion for a symmetric interval (Hall 1992).
    """
    count, z = len(deviations), ndtri(1 - LEVEL / 2)
    skewness = (deviations**3).sum(axis=0) * count * np.sqrt(count - 1) / max(1, count - 2)
    return np.asarray(z * skewness**2 * (z**4 + 2 * z**2 - 3) / 18 / count)


@dataclass(frozen=True)
class Curve:
    """One model's score in each of its layers."""

    label: str
    depth: int
    layers: tuple[int, ...]
    scores: Scores

    @property
    def best(self) -> int:
        """The position of the layer with the highest score."""
        return int(self.scores.values.argmax())

    @property
    def plateau(self) -> list[int]:
        """The layers that are not significantly worse than the best one, by a one-sided
        paired test.
        """
        leads = self.scores.part([self.best] * len(self.layers)).minus(self.scores)
        is_behind = leads.values > leads.margins(max(2, len(self.layers) - 1) / 2)
        return [layer for layer, behind in zip(self.layers, is_behind, strict=True) if not behind]


def strongest_confound(curve: Curve, controlled: Mapping[str, Scores], chance: float) -> str | None:
    """Return the title of the confound that best explains a model's top score, or None.

    `controlled` has, by confound, the curve's scores when uses are compared only within that
    confound's groups. A confound explains the score if under a quarter of the gain over `chance` is
    then left, or if under three quarters is left and that is not significant.
    """
    gain, left = curve.scores.values[curve.best] - chance, {}
    for title, scores in controlled.items():
        rest, margin = scores.values[curve.best] - chance, scores.margins()[curve.best]
        if rest < _LITTLE_LEFT * gain or (rest <= margin and rest < _MUCH_LEFT * gain):
            left[title] = rest
    return min(left, key=left.__getitem__, default=None)


@dataclass(frozen=True)
class Difference:
    """One model's score minus another's at the same relative depth, with its confidence
    interval.
    """

    layer: int
    other_layer: int
    value: float
    low: float
    high: float


def relative_depth(layer: int, depth: int) -> float:
    """Return a layer's depth from 0 (the embeddings) to 1 (the last layer, or the only one)."""
    return layer / depth if depth else 1.0


def matched_layers(
    layers: Sequence[int], depth: int, others: Sequence[int], other_depth: int
) -> list[tuple[int, int]]:
    """Pair the layers of two models by relative depth, and return the pairs' positions.

    Two layers are paired if each is the other's nearest, and they are at most half a layer of the
    deeper model apart. There may be no such pair.
    """
    own = np.array([relative_depth(layer, depth) for layer in layers])
    gaps = np.abs(own[:, None] - [relative_depth(layer, other_depth) for layer in others]).round(9)
    nearest, back = gaps.argmin(axis=1).tolist(), gaps.argmin(axis=0)
    is_near = gaps <= 0.5 / max(1, depth, other_depth) + 1e-9
    return [
        (at, other) for at, other in enumerate(nearest) if back[other] == at and is_near[at, other]
    ]


def model_pairs(count: int) -> list[tuple[int, int]]:
    """Return (later, earlier) positions for every pair among `count` models."""
    return [(later, earlier) for earlier, later in combinations(range(count), 2)]


def paired_differences(curves: Sequence[Curve]) -> dict[tuple[int, int], list[Difference]]:
    """Compare every pair of models layer by layer, with simultaneous 95% confidence intervals.

    The keys are those of `model_pairs`. Two models with no matched layers are left out.
    """
    matches = {
        (a, b): matched_layers(curves[a].layers, curves[a].depth, curves[b].layers, curves[b].depth)
        for a, b in model_pairs(len(curves))
    }
    comparisons, found = sum(map(len, matches.values())), {}
    for (a, b), positions in (both for both in matches.items() if both[1]):
        own, others = map(list, zip(*positions, strict=True))
        gaps = curves[a].scores.part(own).minus(curves[b].scores.part(others))
        margins = gaps.margins(comparisons).clip(max=2).tolist()
        found[a, b] = [
            Difference(curves[a].layers[i], curves[b].layers[j], gap, gap - margin, gap + margin)
            for (i, j), gap, margin in zip(positions, gaps.values.tolist(), margins, strict=True)
        ]
    return found
