"""An order of sentences in which few tokens give many words several contexts each."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# What a context is worth just after a word has all that it needs, against one before.
_WORTH_OF_MORE = 0.3


def choose_sentences(
    sentences: Sequence[Sequence[int]],
    costs: NDArray[Any],
    needs: NDArray[Any],
    weights: NDArray[Any],
    budget: int,
) -> list[int]:
    """Return positions of sentences, each the one that then adds most for its cost.

    A sentence lists its distinct words as positions in the (words,) `needs` and `weights`. A word's
    first `needs` contexts are worth its weight each, and later ones ever less. The order ends
    once the (sentences,) `costs` reach `budget`, and any start of it is as good a choice.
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
