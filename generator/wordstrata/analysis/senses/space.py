"""The space in which senses and change are measured: several layers, standardised and joined."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.nearest import Floats, lengths, unit
from wordstrata.analysis.statistics.label_codes import Numbers

Points = NDArray[np.float64]

DEEP = 12
"""The fewest layers of a deep model."""

# Of the largest spread. A dimension that hardly varies is rounding, and must not be blown up.
_LEAST_SPREAD = 1e-5
_NEAR_SHARE = 0.1
_MATCHING_ROUNDS = 2
_FEWEST_TO_MATCH = 3


@dataclass(frozen=True)
class Background:
    """The (dimensions,) mean and deviation of words at large, in one layer."""

    mean: Points
    spread: Points


def sense_layers(shown: Sequence[int], depth: int) -> list[int]:
    """Return the shown layers that know most about a use's sense, or all if none of them does.

    The first layers know little but the spelling. A deep model's last is bent to its training
    task, but a shallow one has too few to spare it.
    """
    best = range(-(-depth // 4), depth) if depth >= DEEP else range(2 * depth // 3, depth + 1)
    return [layer for layer in shown if layer in best] or list(shown)


def standardised(vectors: Floats, background: Background) -> Points:
    floor = _LEAST_SPREAD * background.spread.max() or 1
    scaled: Points = (vectors - background.mean) / background.spread.clip(min=floor)
    return scaled


def sense_space(
    layers: Sequence[Floats], backgrounds: Sequence[Background], is_linear: bool = False
) -> Points:
    """Join (n, d) layers into (n, at most n) points, whose products are mean cosines.

    With no `backgrounds`, the layers are not standardised. With `is_linear`, a layer's vectors are
    all scaled alike: scaling each to unit length opens a gap in a cloud that passes the origin.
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


def group_means(points: Points, groups: Numbers) -> Points:
    """Return the (groups, d) means of (n, d) points. Every number up to the last must occur."""
    members = np.equal.outer(np.arange(groups.max() + 1), groups)
    means: Points = members @ points / members.sum(axis=1, keepdims=True)
    return means


def renumbered(groups: Numbers) -> Numbers:
    return np.unique(groups, return_inverse=True)[1]


def without_forms(points: Points, forms: Numbers) -> Points:
    """Move each form's uses onto those of the commonest form.

    The move is the mean step between mutual nearest neighbours (Haghverdi et al. 2018), and not
    between the forms' means, which differ too where one form favours a sense.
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
    last = max(0, int(_NEAR_SHARE * far.shape[1]) - 1)
    return far <= np.partition(far, last, axis=1)[:, last : last + 1]
