"""How well similarities follow ratings, with each group of pairs left out in turn."""

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.statistics.curves import Floats

Mask = NDArray[np.bool_]


def centred_ranks(values: Floats, is_kept: Mask) -> Floats:
    """Rank (n,) values among those that each row of the (rows, n) mask keeps.

    Ties share their mean rank. The mean of a row's ranks is 0, and so is a value that it drops.
    """
    order = np.argsort(values)
    counts = np.pad(is_kept[:, order].cumsum(axis=1, dtype=np.int32), ((0, 0), (1, 0)))
    below, through = (values[order].searchsorted(values, side) for side in ("left", "right"))
    return np.asarray((counts[:, below] + counts[:, through] - counts[:, -1:]) / 2 * is_kept)


class RatingScorer:
    """Scores any similarities against one set of (n,) ratings, for each row of a (rows, n) mask.

    The score is Spearman's correlation, or for ratings of yes or no the area under the ROC curve.
    It is that of chance where the ratings or the similarities are all the same.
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
