"""Scores by layer with their uncertainty, and paired differences between layers and models.

Every curve of one comparison carries deviations from the same resampled units, such as words. A
difference of two scores then has the difference of their deviations, which makes it paired.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from wordstrata.analysis.statistics import LEVEL

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Scores:
    """Some scores, with what their confidence intervals need."""

    values: Floats
    """(scores,)"""
    deviations: Floats
    """(units, scores). The squares of a column add up to that score's variance."""
    freedom: int
    """The degrees of freedom of that variance."""
    least_error: float = 0.0
    """A floor for standard errors, since a few uses can all agree by luck."""

    @classmethod
    def of_mean(cls, rows: Floats) -> "Scores":
        """Average (units, scores) values, which gives Student's interval."""
        count = len(rows)
        deviations = (rows - rows.mean(axis=0)) / np.sqrt(count * max(1, count - 1))
        return cls(rows.mean(axis=0), deviations, count - 1)

    @classmethod
    def of_jackknife(
        cls, values: Floats, without: Floats, is_used: NDArray[np.bool_], least_error: float = 0.0
    ) -> "Scores":
        """Take the (units, scores) values without each unit. Only those that `is_used` count."""
        count = int(is_used.sum())
        centre = without[is_used].mean(axis=0) if count else values
        deviations = (without - centre) * is_used[:, None] * np.sqrt(1 - 1 / max(1, count))
        return cls(values, deviations, count - 1, least_error)

    def part(self, columns: slice | list[int]) -> "Scores":
        return Scores(
            self.values[columns], self.deviations[:, columns], self.freedom, self.least_error
        )

    def minus(self, other: "Scores") -> "Scores":
        values, deviations = self.values - other.values, self.deviations - other.deviations
        return Scores(values, deviations, self.freedom, self.least_error)

    def margins(self, comparisons: float = 1) -> Floats:
        """Return the half widths of 95% intervals, with Bonferroni's correction."""
        if self.freedom < 1:
            return np.full(len(self.values), np.inf)
        errors = np.sqrt(np.square(self.deviations).sum(axis=0)).clip(min=self.least_error)
        return np.asarray(stdtrit(self.freedom, 1 - LEVEL / 2 / comparisons) * errors)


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
        """The best layer, and the layers that it does not beat in a one-sided paired test."""
        leads = self.scores.part([self.best] * len(self.layers)).minus(self.scores)
        is_behind = leads.values > leads.margins(max(2, len(self.layers) - 1) / 2)
        return [layer for layer, behind in zip(self.layers, is_behind, strict=True) if not behind]


@dataclass(frozen=True)
class Difference:
    """One model's score minus another's, in two layers of the same relative depth."""

    layer: int
    other_layer: int
    value: float
    low: float
    high: float


def relative_depth(layer: int, depth: int) -> float:
    """Return 0 for the embedding layer and 1 for the last. A lone layer is the last."""
    return layer / depth if depth else 1.0


def matched_layers(
    layers: Sequence[int], depth: int, others: Sequence[int], other_depth: int
) -> list[tuple[int, int]]:
    """Return the positions of the layers that are each other's nearest by relative depth."""
    own = np.array([relative_depth(layer, depth) for layer in layers])
    gaps = np.abs(own[:, None] - [relative_depth(layer, other_depth) for layer in others]).round(9)
    nearest, back = gaps.argmin(axis=1).tolist(), gaps.argmin(axis=0)
    return [(first, second) for first, second in enumerate(nearest) if back[second] == first]


def model_pairs(count: int) -> list[tuple[int, int]]:
    """Return the position of each model with that of each model listed before it."""
    return [(later, earlier) for earlier, later in combinations(range(count), 2)]


def paired_differences(curves: Sequence[Curve]) -> dict[tuple[int, int], list[Difference]]:
    """Compare each of `model_pairs` layer with layer. All the intervals hold together."""
    matches = {
        (a, b): matched_layers(curves[a].layers, curves[a].depth, curves[b].layers, curves[b].depth)
        for a, b in model_pairs(len(curves))
    }
    comparisons, found = sum(map(len, matches.values())), {}
    for (a, b), positions in matches.items():
        own, others = map(list, zip(*positions, strict=True))
        gaps = curves[a].scores.part(own).minus(curves[b].scores.part(others))
        margins = gaps.margins(comparisons).clip(max=2).tolist()
        found[a, b] = [
            Difference(curves[a].layers[i], curves[b].layers[j], gap, gap - margin, gap + margin)
            for (i, j), gap, margin in zip(positions, gaps.values.tolist(), margins, strict=True)
        ]
    return found
