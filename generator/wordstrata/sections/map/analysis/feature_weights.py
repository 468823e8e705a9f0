"""Weights and cosine distances for words that are described by counts of features.

The matrices are (words, features) and mostly zero, and no function here makes them dense.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, issparse

from wordstrata.analysis.distances import Matrix, cosine_distances

_ROWS_AT_ONCE = 256
# Logarithms and cosines this near to zero are rounding.
_ROUNDING = 1e-12


def ppmi(counts: csr_array) -> csr_array:
    """Turn counts into positive pointwise mutual information, and store no zeros.

    The weight of a feature f for a word w is max(0, log2(p(w, f) / (p(w) p(f)))).
    """
    of_word, of_feature = counts.sum(axis=1), counts.sum(axis=0)
    weights = counts.copy()
    weights.data /= np.repeat(of_word, np.diff(counts.indptr))
    weights.data /= (of_feature / of_word.sum())[counts.indices]
    weights.data = np.log2(weights.data)
    weights.data[weights.data < _ROUNDING] = 0
    weights.eliminate_zeros()
    return weights


def unit_rows(weights: csr_array) -> tuple[csr_array, NDArray[np.float64]]:
    """Scale each row to length 1, and also return the (words,) lengths. No row may be all zero."""
    lengths = np.sqrt(weights.power(2).sum(axis=1))
    unit = weights.copy()
    unit.data /= np.repeat(lengths, np.diff(weights.indptr))
    return unit, lengths


def word_distances(vectors: csr_array | NDArray[np.floating[Any]]) -> Matrix:
    """Return the (n, n) cosine distances of (n, features) vectors, sparse or dense."""
    if not issparse(vectors):
        return cosine_distances(vectors)
    unit = unit_rows(vectors)[0]
    transposed, distances = unit.T.tocsr(), np.ones((unit.shape[0],) * 2)
    for start in range(0, len(distances), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        distances[rows] -= (unit[rows] @ transposed).toarray()
    distances[distances < _ROUNDING] = 0
    np.fill_diagonal(distances, 0)
    return distances


def keep_heaviest(weights: csr_array, budget: int) -> tuple[csr_array, int | None]:
    """Drop the smallest weights of the longest rows, until at most `budget` weights remain.

    Also returns how many weights a shortened row keeps, which is at least one, or None if nothing
    was dropped.
    """
    if weights.nnz <= budget:
        return weights, None
    lengths = np.sort(np.diff(weights.indptr))
    # What is stored if rows are cut to each row's length.
    stored = np.cumsum(lengths) + lengths * np.arange(len(lengths))[::-1]
    whole = int(np.searchsorted(stored, budget, side="right"))
    most = max(1, (budget - int(lengths[:whole].sum())) // (len(lengths) - whole))
    cut = weights.copy()
    for row in np.split(cut.data, cut.indptr[1:-1]):
        row[np.argsort(-row, kind="stable")[most:]] = 0
    cut.eliminate_zeros()
    return cut, most
