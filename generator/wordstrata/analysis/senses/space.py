"""Builds the space in which senses and change are measured, by joining several layers of a model.

Each layer is standardised by the statistics of other words, so that distances compare across words.
`without_forms` then removes the differences between a word's inflected forms.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.nearest import Floats, lengths, unit
from wordstrata.analysis.statistics.label_codes import Integers

Points = NDArray[np.float64]

DEEP = 12
"""The fewest layers of a deep model."""

# A floor on a dimension's spread, relative to the largest. Less is rounding, and must not be
# magnified.
_LEAST_SPREAD = 1e-5
_NEAR_SHARE = 0.1
_MATCHING_ROUNDS = 2
_FEWEST_TO_MATCH = 3


@dataclass(frozen=True)
class Background:
    """The (dimensions,) mean and standard deviation of one layer, over uses of many words."""

    mean: Points
    spread: Points


def sense_layers(shown: Sequence[int], depth: int) -> list[int]:
    """Return those of the `shown` layers that best reflect senses, or all if none of them does.

    The first layers reflect little but spelling. A deep model's last layer is specialised for its
    training task and is left out, but a shallow model has too few layers to spare it.
    """
    best = range(-(-depth // 4), depth) if depth >= DEEP else range(2 * depth // 3, depth + 1)
    return [layer for layer in shown if layer in best] or list(shown)


def standardised(vectors: Floats, background: Background) -> Points:
    """Return (n, d) vectors standardised by a background's mean and standard deviation."""
    floor = _LEAST_SPREAD * background.spread.max() or 1
    scaled: Points = (vectors - background.mean) / background.spread.clip(min=floor)
    return scaled


def sense_space(
    layers: Sequence[Floats], backgrounds: Sequence[Background], is_linear: bool = False
) -> Points:
    """Join (n, d) layers into (n, at most n) points whose inner products are the mean cosines.

    With no `backgrounds`, the layers are not standardised. With `is_linear`, all of a layer's
    vectors are scaled by one factor and not to unit length, which could open a false gap in a cloud
    that passes near the origin.
    """
    products = np.zeros((len(layers[0]), len(layers[0])))
    for at, vectors in enumerate(layers):
        if backgrounds:
            vectors = standardised(vectors, backgrounds[at])
        size = np.sqrt(np.mean(lengths(vectors) ** 2)) or 1
        directions = vectors / size if is_linear else unit(vectors)
        products += directions @ directions.T / len(layers)
    squares, axes = np.linalg.eigh(products)
    kept = squares >= 1e-9 * squares[-1]
    points: Points = axes[:, kept] * np.sqrt(squares[kept].clip(min=0))
    return points


def group_means(points: Points, groups: Integers) -> Points:
    """Return the (groups, d) means of (n, d) points. Every number up to the last must occur."""
    members = np.equal.outer(np.arange(groups.max() + 1), groups)
    means: Points = members @ points / members.sum(axis=1, keepdims=True)
    return means


def renumbered(groups: Integers) -> Integers:
    """Renumber (n,) groups from 0, in the same order and with no unused numbers."""
    return np.unique(groups, return_inverse=True)[1]


def without_forms(points: Points, forms: Integers) -> Points:
    """Shift the (n, d) points of each word form, such as a plural, onto the commonest form's.

    The shift is the mean difference between mutual nearest neighbours (Haghverdi et al. 2018). The
    difference between the forms' means would also remove a sense that one form favours.
    """
    moved, sizes = points.copy(), np.bincount(forms)
    usual = points[forms == sizes.argmax()]
    for form in np.flatnonzero(sizes >= _FEWEST_TO_MATCH):
        for _ in range(_MATCHING_ROUNDS * (form != sizes.argmax())):
            own = moved[forms == form]
            far = (own**2).sum(axis=1)[:, None] + (usual**2).sum(axis=1) - 2 * own @ usual.T
            pairs = _among_nearest(far) & _among_nearest(far.T).T
            moved[forms == form] -= (
                pairs.sum(axis=1) @ own - pairs.sum(axis=0) @ usual
            ) / pairs.sum()
    return moved


def _among_nearest(far: Points) -> NDArray[np.bool_]:
    """Mark, in each row of a matrix of distances, the nearest tenth of the columns."""
    last = max(0, int(_NEAR_SHARE * far.shape[1]) - 1)
    return far <= np.partition(far, last, axis=1)[:, last : last + 1]
