"""Debiased linear centred kernel alignment (CKA): how alike two arrangements of the same uses are.

It is 1 if one arrangement is the other rotated or rescaled, and about 0 if they are unrelated. The
estimator leaves out each use's product with itself (Song and others 2012; Kornblith and others
2019), so it is not inflated where there are few uses and many dimensions.
"""

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float32]

FEWEST_USES = 6
"""The fewest uses for which the CKA is computed."""
# Relative to the vectors' length, a smaller spread is float32's rounding.
_ROUNDING = 1e-5


def centred(vectors: NDArray[np.floating]) -> Matrix:
    """Return (uses, dimensions) vectors around their mean, or zeros if they are all the same."""
    points = vectors - vectors.mean(axis=0, dtype=np.float64)
    spread = np.linalg.norm(points)
    has_spread = spread > _ROUNDING * np.linalg.norm(vectors)
    return np.asarray(points * (np.sqrt(len(points)) / spread if has_spread else 0), np.float32)


def unbiased_gram(points: Matrix) -> Matrix:
    """Return the (uses, uses) inner products of centred points, prepared for the debiased CKA.

    The matrix is U-centred (its diagonal is 0, and its rows and columns sum to 0), and is scaled to
    length 1 unless it is all zeros. The CKA of two such matrices is then the sum of their products,
    cell by cell.
    """
    gram, count = points @ points.T, len(points)
    np.fill_diagonal(gram, 0)
    means = gram.sum(axis=0, dtype=np.float64) / (count - 2)
    means -= means.sum() / (2 * (count - 1))
    gram -= means[:, None].astype(np.float32)
    gram -= means.astype(np.float32)
    np.fill_diagonal(gram, 0)
    length = np.sqrt(np.square(gram).sum(dtype=np.float64))
    return gram / np.float32(length) if length else gram


def alignment(first: Matrix, second: Matrix) -> float:
    """Return the CKA of two matrices from `unbiased_gram`, or NaN if either is all zeros."""
    if not (first.any() and second.any()):
        return np.nan
    return min(1.0, float(np.einsum("ij,ij->i", first, second).sum(dtype=np.float64)))


def moves(first: Matrix, second: Matrix) -> NDArray[np.float64]:
    """Return how much each use contributes to the difference between two `unbiased_gram` matrices.

    The (uses,) contributions add up to 1 minus the CKA.
    """
    return np.asarray(np.square(first - second).sum(axis=1, dtype=np.float64) / 2)


def nearest_uses(points: Matrix, sentences: NDArray[np.intp]) -> NDArray[np.intp]:
    """Return the position of each use's nearest use by cosine, from another sentence.

    `points` is (uses, dimensions), and `sentences` has each use's sentence number.
    """
    directions = points / np.linalg.norm(points, axis=1, keepdims=True).clip(min=1e-12)
    return np.asarray(
        np.where(sentences[:, None] == sentences, -2, directions @ directions.T).argmax(axis=1)
    )
