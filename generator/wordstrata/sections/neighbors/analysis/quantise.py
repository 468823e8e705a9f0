"""Compresses word vectors to one byte for each number, so that a page can load and search them.

templates/sections/neighbors/space.js restores them in the browser.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.nearest import Floats, lengths, unit


@dataclass(frozen=True)
class Quantised:
    """Word vectors at one byte for each number.

    A word's vector points along `centre + spread * step * codes`, and its length is in `norms`.
    """

    centre: Floats
    """(dimensions,): the mean of the unit vectors."""
    spread: Floats
    """(dimensions,): the standard deviation of the unit vectors."""
    steps: Floats
    """(words,): what one step of a word's codes is worth, in standard deviations."""
    norms: Floats
    """(words,): the lengths of the original vectors."""
    codes: NDArray[np.int8]
    """(words, dimensions): whole numbers from -127 to 127."""


def quantise(vectors: Floats) -> Quantised:
    """Compress (words, dimensions) vectors to one byte for each number."""
    # Without centring and scaling, a few huge dimensions would use up all 255 steps.
    rest = unit(vectors)
    centre, spread = rest.mean(axis=0), rest.std(axis=0)
    rest -= centre
    rest /= np.where(spread > 0, spread, 1)
    steps = np.abs(rest).max(axis=1) / 127
    rest /= np.where(steps > 0, steps, 1)[:, None]
    return Quantised(centre, spread, steps, lengths(vectors), np.rint(rest).astype(np.int8))
