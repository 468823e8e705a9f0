"""Distance matrices between the uses of a word: cosine distance, and signature distance.

A use's "signature" is its row of cosine distances to all uses. Two uses are close in signature
distance if they are near to, and far from, the same uses (the P.STAR paper, section 3).
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]


def cosine_distances(vectors: NDArray[np.floating[Any]]) -> Matrix:
    """Return the (n, n) cosine distances of (n, d) vectors.

    Identical vectors are exactly 0 apart.
    """
    distinct, copy_of = _distinct_rows(vectors)
    return _cosine(distinct)[np.ix_(copy_of, copy_of)]


def signature_distances(vectors: NDArray[np.floating[Any]]) -> Matrix:
    """Return the (n, n) signature distances of (n, d) vectors.

    Each is the root mean square difference between two rows of the cosine distance matrix.
    """
    distinct, copy_of = _distinct_rows(vectors)
    return gaps_between(_cosine(distinct)[:, copy_of])[np.ix_(copy_of, copy_of)]


def gaps_between(signatures: Matrix) -> Matrix:
    """Return the root mean square difference between each two rows.

    This overwrites `signatures`.
    """
    # Centring changes no distance, and keeps the subtraction below from losing digits.
    signatures -= signatures.mean(axis=0)
    squared = signatures @ signatures.T
    norms = squared.diagonal().copy()
    squared *= -2
    squared += norms[:, None] + norms[None, :]
    squared /= signatures.shape[1]
    return np.sqrt(_tidy(squared))


DISTANCES = {"signature": signature_distances, "cosine": cosine_distances}


def _distinct_rows(vectors: NDArray[np.floating[Any]]) -> tuple[Matrix, NDArray[np.intp]]:
    """Return the distinct rows as float64, and for each original row its position among them."""
    seen: dict[bytes, int] = {}
    copy_of = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in vectors])
    return vectors[np.unique(copy_of, return_index=True)[1]].astype(np.float64), copy_of


def _cosine(vectors: Matrix) -> Matrix:
    unit = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return _tidy(1 - unit @ unit.T)


def _tidy(distances: Matrix) -> Matrix:
    """Repair rounding errors: make distances symmetric, non-negative and zero on the diagonal."""
    tidy: Matrix = np.maximum(distances, distances.T).clip(min=0)
    np.fill_diagonal(tidy, 0)
    return tidy
