"""Distances between instances (P.STAR, section 3)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]


def cosine_distances(vectors: NDArray[np.floating[Any]]) -> Matrix:
    """Return (n, n) distances of (n, dimensions) vectors. Identical ones are exactly 0 apart."""
    distinct, copy_of = _distinct_rows(vectors)
    return _cosine(distinct)[np.ix_(copy_of, copy_of)]


def signature_distances(vectors: NDArray[np.floating[Any]]) -> Matrix:
    """Return (n, n) root mean square gaps between rows of (n, d) vectors' cosine distances."""
    distinct, copy_of = _distinct_rows(vectors)
    return gaps_between(_cosine(distinct)[:, copy_of])[np.ix_(copy_of, copy_of)]


def gaps_between(signatures: Matrix) -> Matrix:
    """Return the root mean square gaps between rows, which are overwritten."""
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
    seen: dict[bytes, int] = {}
    copy_of = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in vectors])
    return vectors[np.unique(copy_of, return_index=True)[1]].astype(np.float64), copy_of


def _cosine(vectors: Matrix) -> Matrix:
    unit = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return _tidy(1 - unit @ unit.T)


def _tidy(distances: Matrix) -> Matrix:
    """Undo rounding: symmetric, never negative, with a zero diagonal."""
    tidy: Matrix = np.maximum(distances, distances.T).clip(min=0)
    np.fill_diagonal(tidy, 0)
    return tidy
