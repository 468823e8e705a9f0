"""Kernel ridge regression with leave-one-sentence-out predictions, and the similarities it uses.

`suspects` uses it to predict each use's label from the other sentences. All the held-out
predictions come from one matrix inversion, with no refitting.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from scipy.sparse import csr_array

from wordstrata.analysis.distances import Matrix

Indices = NDArray[np.intp]


def standardised_points(vectors: NDArray[np.floating[Any]]) -> Matrix:
    """Return (n, d + 1): the (n, d) vectors with each dimension standardised, and a
    column of ones.
    """
    points = np.array(vectors, dtype=np.float64)
    # Subtracting a row first makes a constant dimension exactly zero, with no rounding to blow up.
    points -= points[0].copy()
    points -= points.mean(axis=0)
    spread = points.std(axis=0)
    points /= np.where(spread > 0, spread, 1)
    # One constant among hundreds of dimensions changes nothing. Among a few, it keeps the distance
    # from the centre, which a cosine would drop, and it gives the centre itself a direction.
    return np.pad(points, ((0, 0), (0, 1)), constant_values=1)


def standardised_cosines(vectors: NDArray[np.floating[Any]]) -> Matrix:
    """Return the (n, n) cosines of (n, d) vectors, standardised so that no dimension dominates."""
    points = standardised_points(vectors)
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return points @ points.T


def positions_by_value(values: Indices) -> list[Indices]:
    """Return the positions of each distinct value, in ascending order of value."""
    order = np.argsort(values, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(values[order])) + 1) if len(values) else []


def left_out_fits(kernel: Matrix, targets: Matrix, sentences: Indices, penalty: float) -> Matrix:
    """Predict each row of (n, labels) `targets` by a ridge regression that never saw its sentence.

    `kernel` is (n, n), and `sentences` is (n,). Rows of `targets` that are all zero are predicted
    but not trained on. The training rows of one sentence share a weight of 1, so copies count once.
    """
    has_target = targets.any(axis=1)
    fitted, others = np.flatnonzero(has_target), np.flatnonzero(~has_target)
    fits = np.zeros_like(targets)
    if not len(fitted):
        return fits
    _, sentence, copies = np.unique(sentences[fitted], return_inverse=True, return_counts=True)
    inverse = _penalised_inverse(kernel[np.ix_(fitted, fitted)], penalty * copies[sentence])
    coefficients = inverse @ csr_array(targets[fitted])
    towards_fitted = kernel[np.ix_(others, fitted)]
    fits[others] = towards_fitted @ coefficients
    # Block inversion gives the fit without a sentence from the one fit with all of them.
    fits[fitted] = targets[fitted] - coefficients / inverse.diagonal()[:, None]
    shared = np.flatnonzero((copies[sentence] > 1) | np.isin(sentences[fitted], sentences[others]))
    for positions in positions_by_value(sentence[shared]):
        block = shared[positions]
        residuals = np.linalg.solve(inverse[np.ix_(block, block)], coefficients[block])
        fits[fitted[block]] = targets[fitted[block]] - residuals
        mates = sentences[others] == sentences[fitted[block[0]]]
        fits[others[mates]] -= towards_fitted[mates] @ inverse[:, block] @ residuals
    return fits


def _penalised_inverse(kernel: Matrix, penalties: NDArray[np.floating[Any]]) -> Matrix:
    """Invert (n, n) `kernel` + diag(`penalties`) in place: a copy takes 200 MB at n = 5,000."""
    kernel[np.diag_indices_from(kernel)] += penalties
    factor, _ = lapack.dpotrf(kernel.T, overwrite_a=True)
    inverse: Matrix = lapack.dpotri(factor, overwrite_c=True)[0].T
    inverse += np.tril(inverse, -1).T
    return inverse
