"""A rotation test (Langsrud 2005) of whether a cluster is more than Gaussian noise would give.

It works like a permutation test, but draws data under the null hypothesis by rotating the real
points at random. `missing_senses` runs its search for clusters on each such draw.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import orth

from wordstrata.analysis.distances import Matrix
from wordstrata.analysis.kernel_ridge import Indices


class RotationNull:
    """Draws data under the null hypothesis that points differ only by class, document and noise.

    A class is, for example, a word form. If the noise is Gaussian, then whatever its covariance,
    any rotation among the documents' deviations, and any among the deviations inside documents, is
    as likely as the real points. Such a rotation keeps the class means, the covariance and the
    spread between documents, and dissolves all other clusters.
    """

    def __init__(self, products: Matrix, classes: Indices, documents: Indices) -> None:
        """Take the points' (n, n) inner products, and their (n,) classes and documents."""
        members, in_document = (_members(groups) for groups in (classes, documents))
        self.class_means: Matrix = (members / members.sum(axis=0)) @ members.T
        """(n, n): multiplying by it replaces each point with its class's mean."""
        sizes = in_document.sum(axis=0)
        # A large document's mean varies more than its share of the points, so it is scaled first.
        spreads = np.sqrt(1 + sizes * _variance_ratio(products, self.class_means, in_document))
        whiten, self._unwhiten = (
            np.eye(len(products)) + (in_document * (spreads**power - 1) / sizes) @ in_document.T
            for power in (-1, 1)
        )
        fixed = orth(whiten @ members)
        axes, lengths, _ = np.linalg.svd(in_document - fixed @ (fixed.T @ in_document), False)
        between = axes[:, lengths > 1e-6]
        known = np.hstack([fixed, between])
        self._spaces = [between, np.linalg.qr(known, mode="complete")[0][:, known.shape[1] :]]
        self._fixed, self._products = fixed @ fixed.T, whiten @ products @ whiten
        self._contrasts = whiten - whiten @ self._fixed, whiten

    def sums_of_squares(self, members: NDArray[np.bool_], products: Matrix) -> Matrix:
        """Return the test statistic: how far each group in a (groups, n) mask is from the other
        points.

        `products` has the (n, n) inner products, real or rotated. The sum of squares is by
        generalised least squares: it leaves out what the classes explain, and gives less weight to
        the points of one document the more they depend on each other.
        """
        contrasts = members @ self._contrasts[0]
        weights = contrasts @ self._contrasts[1]
        between = (weights @ products * weights).sum(axis=1)
        return np.asarray(between / np.maximum(np.square(contrasts).sum(axis=1), 1e-6))

    def rotated(self, random: np.random.Generator) -> Matrix:
        """Return the (n, n) inner products after a uniformly random rotation."""
        rotation = self._fixed.copy()
        for space in self._spaces:
            basis, triangle = np.linalg.qr(random.standard_normal((space.shape[1],) * 2))
            rotation += space @ (basis * np.sign(triangle.diagonal())) @ space.T
        rotation = self._unwhiten @ rotation
        products: Matrix = rotation @ self._products @ rotation.T
        return products


def _members(groups: Indices) -> Matrix:
    """Return (n, groups) indicators."""
    numbers = np.unique(groups, return_inverse=True)[1]
    return np.eye(numbers.max() + 1)[numbers]


def _variance_ratio(products: Matrix, class_means: Matrix, in_document: Matrix) -> float:
    """Estimate the variance between documents over that inside them, by a one-way ANOVA."""
    n, count = in_document.shape
    if count in (1, n):
        return 0.0
    centring, sizes = np.eye(n) - class_means, in_document.sum(axis=0)
    centred = centring @ products @ centring
    between = ((centred @ in_document * in_document).sum(axis=0) / sizes).sum()
    inside = max((centred.trace() - between) / (n - count), 1e-6 * centred.trace() / n, 1e-12)
    usual_size = (n - np.square(sizes).sum() / n) / (count - 1)
    return max(0.0, float((between / (count - 1) / inside - 1) / usual_size))


def family_p_values(
    found: Sequence[NDArray[np.float64]], best: Matrix, best_found: Matrix
) -> list[NDArray[np.float64]]:
    """Return p-values for the results of several searches, corrected for running all the searches.

    `found` has the test statistics of each search's results. `best` is (searches, 1 + draws): the
    largest statistic of any candidate, in the real data and then in each null draw. It puts the
    searches on one scale. `best_found` is (searches, draws): the largest statistic among the
    candidates that a draw would have reported, or -inf if there are none.
    """
    centres, spreads = best.mean(axis=1), best.std(axis=1)
    spreads[spreads == 0] = 1
    null = ((best_found - centres[:, None]) / spreads[:, None]).max(axis=0)
    return [
        (1 + (null >= (strengths[:, None] - centre) / spread).sum(axis=1)) / (1 + len(null))
        for strengths, centre, spread in zip(found, centres, spreads, strict=True)
    ]
