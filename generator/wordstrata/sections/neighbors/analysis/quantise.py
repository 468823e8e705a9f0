"""Compresses word vectors to a few bits for each number, so that a page can load and search them.

The vectors are turned onto their principal axes, which changes no cosine, and then rounded. The
rounding is as coarse as trial searches allow. templates/sections/neighbors/space.js restores them.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.nearest import Floats, lengths, unit

# Steps of rounding, in typical standard deviations. A space starts at `_COARSE` only if it has so
# many numbers that its size matters.
_COARSE, _FINE, _FINEST = 0.3, 1 / 64, 1 / 512
_MANY_NUMBERS = 1_000_000
# Pages promise 95% of the ten nearest. The margin is for the error of a sample of searches.
_NEAREST, _MOST_MISSED, _TRIAL_SEARCHES = 10, 0.045, 600
_TRIALS_AT_ONCE = 200
_WIDEST_TO_TURN = 2048


@dataclass(frozen=True)
class Quantised:
    """Rounded vectors. Word w points along `centre + steps * codes[:, w]`."""

    centre: Floats
    """(dimensions,): the mean of the unit vectors."""
    steps: Floats
    """(dimensions,): what one step of a dimension's codes is worth."""
    norms: Floats
    """(words,): the lengths of the original vectors."""
    codes: NDArray[np.int16]
    """(dimensions, words). A dimension's codes are alike in size, and deflate best together."""


def principal_axes(vectors: Floats) -> Floats:
    """Return the (dimensions, dimensions) rotation onto the principal axes of the unit vectors."""
    if vectors.shape[1] > _WIDEST_TO_TURN:  # It would take longer than it is worth.
        return np.eye(vectors.shape[1], dtype=np.float32)
    centred = unit(vectors)
    centred -= centred.mean(axis=0)
    return np.asarray(np.linalg.eigh(centred.T @ centred)[1], np.float32)


def quantise(vectors: Floats, axes: Floats, *, may_be_coarse: bool = True) -> Quantised:
    """Turn (words, dimensions) vectors onto `axes`, and round them.

    The rounding is made finer until searches for words, and for offsets such as a - b + c, find
    over 95% of their exact ten nearest words.
    """
    exact = unit(vectors).astype(np.float32) @ axes
    centre = exact.mean(axis=0, dtype=np.float64).astype(np.float32)
    rest = exact - centre
    variances = (rest**2).mean(axis=0, dtype=np.float64)
    typical = float(variances.mean()) or 1.0
    # Queries lie mostly along the axes of high variance, so errors there cost more.
    shape = np.sqrt(typical) * (variances / typical).clip(min=1e-4) ** -0.25
    least_steps = np.abs(rest).max(axis=0) / np.iinfo(np.int16).max * 1.01
    coarseness = _COARSE if may_be_coarse and vectors.size >= _MANY_NUMBERS else _FINE
    trials = _TrialSearches(exact)
    while True:
        steps = np.maximum(coarseness * shape, least_steps).astype(np.float32)
        codes = np.rint(rest / steps)
        missed = trials.share_missed(unit(centre + steps * codes).astype(np.float32))
        if missed <= _MOST_MISSED or coarseness < _FINEST:
            return Quantised(centre, steps, lengths(vectors), codes.T.astype(np.int16))
        coarseness *= 0.97 * _MOST_MISSED / missed  # Misses grow in proportion to the step.


class _TrialSearches:
    """Random queries for single words and for offsets, with their exact answers."""

    def __init__(self, exact: Floats) -> None:
        rows = np.random.default_rng(0).integers(len(exact), size=(_TRIAL_SEARCHES, 3))
        offsets = np.split(rows, _TRIAL_SEARCHES // _TRIALS_AT_ONCE)
        # Single words are found more surely than offsets, so fewer of them are tried.
        self._blocks = [offsets[0][:, :1], *offsets] if len(exact) > _NEAREST + 3 else []
        self._is_right = []
        for block in self._blocks:
            cosines = _cosines(exact, block)
            tenth = np.partition(cosines, -_NEAREST)[:, [-_NEAREST]]
            self._is_right.append(cosines >= tenth - 1e-6)  # A word that ties is as good.

    def share_missed(self, rounded: Floats) -> float:
        """Return the share of wrong results, for single words or offsets, whichever is higher."""
        missed = []
        for block, is_right in zip(self._blocks, self._is_right, strict=True):
            found = np.argpartition(_cosines(rounded, block), -_NEAREST)[:, -_NEAREST:]
            missed.append(1 - np.take_along_axis(is_right, found, axis=1).mean())
        return float(max(missed[0], np.mean(missed[1:]))) if missed else 0.0


def _cosines(units: Floats, queries: NDArray[np.int64]) -> Floats:
    """Return (queries, words) cosines for rows a, or a - b + c. A query's own words get -inf."""
    signs = np.array([1, -1, 1], np.float32)[: queries.shape[1]]
    cosines: Floats = unit(signs @ units[queries]).astype(np.float32) @ units.T
    np.put_along_axis(cosines, queries, -np.inf, axis=1)
    return cosines
