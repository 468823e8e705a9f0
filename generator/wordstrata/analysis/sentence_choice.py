"""Chooses sentences greedily, so that few tokens give many words several sentences each.

This is a weighted set-cover problem. It decides which sentences a model reads for a vocabulary.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# The worth of a word's first sentence beyond its need, relative to a needed one.
_WORTH_OF_MORE = 0.3


def choose_sentences(
    sentences: Sequence[Sequence[int]],
    costs: NDArray[Any],
    needs: NDArray[Any],
    weights: NDArray[Any],
    budget: int,
) -> list[int]:
    """Return the positions of the chosen sentences, each the best value for its cost at that point.

    A sentence lists its distinct words as positions in the (words,) `needs` and `weights`. A word's
    first `needs` sentences are worth its weight each, and later ones less and less. Choosing stops
    once the (sentences,) `costs` reach `budget`. A prefix of the result is the choice for a smaller
    budget.
    """
    from scipy.sparse import csr_array

    columns = np.fromiter((word for words in sentences for word in words), np.int32)
    starts = np.cumsum([0, *map(len, sentences)])
    shares = np.repeat(1 / costs, np.diff(starts))
    by_word = csr_array((shares, columns, starts), (len(sentences), len(needs))).tocsc()
    counts, worth = np.zeros(len(needs)), weights.astype(np.float64)
    gains = by_word @ worth
    order: list[int] = []
    while budget > 0 and len(order) < len(sentences):
        order.append(best := int(gains.argmax()))
        budget -= costs[best]
        words = list(sentences[best])
        counts[words] += 1
        beyond = _WORTH_OF_MORE * (needs[words] / counts[words]) ** 2
        now = weights[words] * np.where(counts[words] < needs[words], 1, beyond)
        gains += by_word[:, words] @ (now - worth[words])
        worth[words], gains[best] = now, -np.inf
    return order
