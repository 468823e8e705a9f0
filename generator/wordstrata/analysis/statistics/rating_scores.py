"""Scores a model's similarities against people's ratings of the same pairs of uses.

Many subsets of the pairs are scored at once, as a jackknife needs.
"""

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.statistics.curves import Floats

Mask = NDArray[np.bool_]


def centred_ranks(values: Floats, is_kept: Mask) -> Floats:
    """Return (rows, n): the ranks of (n,) values within each subset of a (rows, n) mask.

    Ties share their mean rank. Each row's ranks are shifted to a mean of 0, and dropped values get
    0.
    """
    order = np.argsort(values)
    counts = np.pad(is_kept[:, order].cumsum(axis=1, dtype=np.int32), ((0, 0), (1, 0)))
    below, through = (values[order].searchsorted(values, side) for side in ("left", "right"))
    return np.asarray((counts[:, below] + counts[:, through] - counts[:, -1:]) / 2 * is_kept)


class RatingScorer:
    """Call this with (n,) similarities to get their score for each subset of a (rows, n) mask.

    The score is Spearman's correlation with the (n,) `ratings`, or the area under the ROC curve if
    those are yes or no. Where ratings or similarities are all equal, it is the chance value.
    """

    def __init__(self, ratings: Floats, is_kept: Mask, is_yes_or_no: bool) -> None:
        self._is_kept, self._is_yes_or_no = is_kept, is_yes_or_no
        self._ranks = centred_ranks(ratings, is_kept)

    def __call__(self, similarities: Floats) -> Floats:
        ranks = centred_ranks(similarities, self._is_kept)
        if self._is_yes_or_no:
            is_yes, is_no = self._ranks > 0, self._ranks < 0
            matches = is_yes.sum(axis=1) * is_no.sum(axis=1)
            return np.asarray(0.5 + ranks.sum(axis=1, where=is_yes) / matches.clip(min=1))
        products, own, other = (
            np.einsum("ij,ij->i", *both)
            for both in ((ranks, self._ranks), (ranks, ranks), (self._ranks, self._ranks))
        )
        return np.asarray(products / np.sqrt(own * other).clip(min=1e-12))
