"""Builds word vectors from co-occurrence counts: positive pointwise mutual information,
then SVD.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Sparse = Any

# Levy, Goldberg and Dagan's smoothing, without which rare contexts score highest.
SMOOTHING = 0.75
_LARGEST_DENSE = 600
_FEWEST_TIMES, _LEAST_BITS = 3, 1.5


def cooccurrences(
    tokens: NDArray[Any], lengths: NDArray[Any], weights: NDArray[Any], size: int, window: int
) -> Sparse:
    """Return a sparse (size, size) count of word pairs within `window` tokens in one sentence.

    `tokens` has the word numbers of all sentences in a row. `lengths` and `weights` are
    (sentences,), and a sentence counts as often as its weight says. A token of -1 takes up room but
    is not counted.
    """
    from scipy.sparse import coo_array, csr_array

    sentence = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    wanted = weights[sentence] > 0
    tokens, sentence = tokens[wanted], sentence[wanted]
    counts = csr_array((size, size), dtype=np.float64)
    for gap in range(1, min(window, int(lengths.max(initial=1)) - 1) + 1):
        left, right = tokens[:-gap], tokens[gap:]
        near = (sentence[:-gap] == sentence[gap:]) & (left >= 0) & (right >= 0)
        times = weights[sentence[gap:][near]].astype(np.float64)
        counts += coo_array((times, (left[near], right[near])), shape=(size, size)).tocsr()
    return counts + counts.T


def ppmi(counts: Sparse) -> Sparse:
    """Turn sparse (size, size) counts into positive pointwise mutual information."""
    totals = counts.sum(axis=1)
    contexts = totals**SMOOTHING
    cells = counts.tocoo(copy=True)
    ratios = cells.data * contexts.sum() / (totals[cells.row] * contexts[cells.col])
    cells.data = np.maximum(np.log(ratios), 0)
    cells.eliminate_zeros()
    return cells.tocsr()


def attracted(counts: Sparse, level: float = 0.05) -> tuple[NDArray[Any], ...]:
    """Return the pairs of words that occur together far more often than chance predicts.

    The four arrays have each pair's row, column, count and PMI in bits. A pair must pass a Poisson
    test, with Bonferroni's correction for the size of the vocabulary. Pairs are sorted by count
    times PMI, so that neither "the" nor a rare word comes first.
    """
    from scipy.special import gammainc

    totals, cells = counts.sum(axis=1), counts.tocoo()
    expected = totals[cells.row] * totals[cells.col] / max(totals.sum(), 1)
    bits = np.log2(cells.data / expected)
    is_kept = gammainc(cells.data, expected) <= level / counts.shape[0]
    is_kept &= (cells.data >= _FEWEST_TIMES) & (bits >= _LEAST_BITS) & (cells.row != cells.col)
    order = np.flatnonzero(is_kept)
    order = order[np.lexsort((cells.col[order], -(cells.data * bits)[order]))]
    return cells.row[order], cells.col[order], cells.data[order], bits[order]


def factorise(matrix: Sparse, dimensions: int) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return word vectors U√S and context vectors V√S from a truncated SVD of a PPMI matrix.

    Each is (size, dimensions).
    """
    from scipy.sparse.linalg import svds

    size = matrix.shape[0]
    if size <= max(_LARGEST_DENSE, 2 * dimensions):
        left, values, right = np.linalg.svd(matrix.toarray())
    else:
        start = np.random.default_rng(0).standard_normal(size)
        left, values, right = svds(matrix, dimensions, v0=start)
    order = np.argsort(-values, kind="stable")[:dimensions]
    left, right = left[:, order], right[order].T
    # Each pair of singular vectors has a free sign.
    signs = np.sign(left[np.abs(left).argmax(axis=0), np.arange(len(order))])
    scale = signs * np.sqrt(values[order])
    left, right = left * scale, right * scale
    return left.astype(np.float32, order="C"), right.astype(np.float32, order="C")
