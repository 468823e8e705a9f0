"""Made-up words whose senses, forms, documents and periods are known."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.intp]


@dataclass(frozen=True)
class MadeUp:
    vectors: NDArray[np.float32]
    """(uses, layers, dimensions)"""
    periods: Numbers
    senses: Numbers
    forms: Numbers
    documents: Numbers


def make_word(
    seed: int,
    sizes: tuple[int, ...] = (50, 50),
    second_sense: tuple[float, ...] = (0, 0),
    second_form: tuple[float, ...] = (0, 0),
    per_document: int = 1,
    stretch: float = 0,
) -> MadeUp:
    """Draw each period's uses, with these shares of a second sense and of a second form.

    A sense, a form and a document each add a vector of their own. `stretch` lengthens the cloud.
    """
    random, width = np.random.default_rng(seed), 96
    periods = np.repeat(range(len(sizes)), sizes)
    senses, forms = (
        np.concatenate(
            [random.permutation(n) < round(n * it) for n, it in zip(sizes, shares, strict=True)]
        ).astype(np.intp)
        for shares in (second_sense, second_form)
    )
    documents = np.concatenate(
        [np.arange(n) // per_document + at * max(sizes) for at, n in enumerate(sizes)]
    )

    def effects(numbers: Numbers, size: float) -> NDArray[np.float64]:
        return size * random.normal(size=(numbers.max() + 1, 3, width))[numbers]

    vectors = effects(0 * periods, 0.6) + effects(senses, 0.9) + effects(forms, 0.9)
    vectors += effects(documents, 0.5 * (per_document > 1)) + effects(np.arange(len(periods)), 0.7)
    vectors += effects(0 * periods, stretch) * random.normal(size=(len(periods), 1, 1))
    return MadeUp(vectors.astype(np.float32), periods, senses, forms, documents)
