"""Ranks one word's uses by how likely their labels are to be wrong.

A kernel ridge regression predicts each use's label from the vectors of the other sentences, in the
layers that predict best. A label is suspect if another label fits better. See
docs/finding-errors.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import Matrix
from wordstrata.analysis.kernel_ridge import (
    Indices,
    left_out_fits,
    positions_by_value,
    standardised_cosines,
)

# Part of cache keys: raise it with any change that may give another ranking or other groups.
ALGORITHM_VERSION = 7
# A label is judged only if this many other sentences carry it.
MIN_SUPPORT = 3

RIDGE_PENALTY = 2.0
COSINE_PENALTY = 0.3
# The terms of the score: see `_LabelEvidence.odds_against`.
EVIDENCE_SLOPE = 3.0
SHARE_IN_FIT = 0.5
OTHER_SHARE_POWER = 0.5
OWN_SHARE_POWER = 0.15
# Layers are used if they explain this share of what the best one explains.
NEARLY_BEST = 0.9
# Keeps rare labels out of the top of the queue, unless the evidence against them is strong.
UNJUDGED_DISCOUNT = 0.85
# Smaller leads are floating-point rounding.
TIE = 1e-9

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Ranking:
    """How suspect the label of each of a word's n uses is, and which label might be right."""

    score: NDArray[np.float64]
    """(n,): higher is more suspect, and above 0 if another label fits better than the use's own.

    Scores compare across words, but are not probabilities. For an unlabelled use, the score is the
    lead of the best label over the second best.
    """
    suggested: Indices
    """(n,): the best label other than the use's own, or -1 if there is none."""
    judged: Mask
    """(n,): False where the label has too few other examples for the score to be trusted."""
    layers: tuple[int, ...]
    """The layers that predict the labels best, on which the scores are based."""
    holds: Mask
    """(n, all layers): whether that layer alone prefers the suggestion to the use's own labels.

    For an unlabelled use, it must prefer the suggestion to all other labels.
    """
    similarity: NDArray[np.float32]
    """(n, n): the mean standardised cosine over the chosen layers, from -1 to 1."""
    form_similarity: NDArray[np.float32]
    """(n, n): the same in layer 0, which sees only the word's form. Zero if that is the only layer.
    """


def rank_labels(
    vectors: NDArray[np.floating[Any]], labels: Sequence[Sequence[int]], sentences: Sequence[int]
) -> Ranking:
    """Score each use's labels by how well the other sentences predict them.

    `vectors` is (n, all layers, dimensions). `labels[i]` holds any number of label numbers, and
    `sentences[i]` is equal for uses in identical sentences.
    """
    count, depth, _ = vectors.shape
    if not count or len(labels) != count or len(sentences) != count:
        raise ValueError("Vectors, labels and sentences must have the same length, above 0.")
    jury = _LabelEvidence(labels, sentences)
    holds = np.zeros((count, depth), dtype=bool)
    form = np.zeros((count, count), dtype=np.float32)
    if depth > 1:
        form[:] = standardised_cosines(vectors[:, 0])
    if len(jury.numbers) < 2:
        layers = _choose_layers(np.zeros(depth))
        only = jury.numbers[0] if len(jury.numbers) else -1
        return Ranking(
            score=np.zeros(count),
            suggested=np.where(jury.labelled, -1, only),
            judged=np.zeros(count, dtype=bool),
            layers=layers,
            holds=holds,
            similarity=_mean_similarity(vectors, layers).astype(np.float32),
            form_similarity=form,
        )
    gains, preferred = np.zeros(depth), []
    for layer in range(depth):
        fits = jury.fits(standardised_cosines(vectors[:, layer]))
        gains[layer] = jury.gain(fits)
        preferred.append(jury.preferred(fits))
    layers = _choose_layers(gains)
    similarity = _mean_similarity(vectors, layers)
    score, suggested, judged = jury.verdicts(jury.fits(similarity))
    for layer in range(depth):
        holds[:, layer] = (suggested >= 0) & preferred[layer][np.arange(count), suggested]
    numbers = np.where(suggested >= 0, jury.numbers[suggested], -1)
    return Ranking(score, numbers, judged, layers, holds, similarity.astype(np.float32), form)


def rank_by_cosines(
    cosines: Matrix, labels: Sequence[Sequence[int]]
) -> tuple[NDArray[np.float64], Indices, Mask]:
    """Score labels from given (n, n) cosines, for vectors that are too sparse to standardise.

    Returns the `score`, `suggested` and `judged` of a `Ranking`.
    """
    jury = _LabelEvidence(labels, range(len(labels)))
    if len(jury.numbers) < 2:
        return np.zeros(len(labels)), np.full(len(labels), -1), np.zeros(len(labels), bool)
    fits = left_out_fits(cosines, jury.targets, jury.sentences, COSINE_PENALTY)
    score, suggested, judged = jury.verdicts(fits)
    return score, np.where(suggested >= 0, jury.numbers[suggested], -1), judged


def _choose_layers(gains: NDArray[np.float64]) -> tuple[int, ...]:
    """Return the layers that predict the labels nearly as well as the best one."""
    best = gains.max()
    if best <= TIE:
        # The labels give no guidance, and senses show best in a model's upper half.
        return tuple(range(len(gains) // 2, len(gains)))
    return tuple(np.flatnonzero(gains >= NEARLY_BEST * best).tolist())


def _mean_similarity(vectors: NDArray[np.floating[Any]], layers: Sequence[int]) -> Matrix:
    total = np.zeros((len(vectors), len(vectors)))
    for layer in layers:
        total += standardised_cosines(vectors[:, layer])
    return total / len(layers)


class _LabelEvidence:
    """Predicts and scores each use's labels from the other sentences.

    Its tables are (n, labels in use). A "fit" is the regression's prediction for a use and a label,
    and `shares` has each label's frequency in the other sentences.
    """

    def __init__(self, labels: Sequence[Sequence[int]], sentences: Sequence[int]) -> None:
        self.numbers = np.array(sorted(set().union(*labels)), dtype=np.intp)
        self.sentences = np.asarray(sentences, dtype=np.intp)
        self.has_label = np.zeros((len(labels), len(self.numbers)), dtype=bool)
        for row, given in enumerate(labels):
            self.has_label[row, np.searchsorted(self.numbers, given)] = True
        self.labelled = self.has_label.any(axis=1)
        self.targets = self.has_label / np.maximum(self.has_label.sum(axis=1, keepdims=True), 1)

        groups = positions_by_value(self.sentences)
        sentence = np.unique(self.sentences, return_inverse=True)[1]
        carried = np.array([self.has_label[rows].any(axis=0) for rows in groups])
        self.supported = (carried.sum(axis=0) - carried >= MIN_SUPPORT)[sentence]
        votes = np.array([self.targets[rows].sum(axis=0) for rows in groups])
        votes /= np.maximum(votes.sum(axis=1, keepdims=True), 1)
        # One vote is added to every label, so that none is impossible.
        elsewhere = votes.sum(axis=0) - votes + 1
        self.shares = (elsewhere / elsewhere.sum(axis=1, keepdims=True))[sentence]

    def fits(self, similarity: Matrix) -> Matrix:
        """Return each use's fit to each label, predicted from (n, n) similarities."""
        # The exponential lets a label have several clumps. The constant acts as an intercept.
        kernel = np.exp(similarity - 1) + 1
        return left_out_fits(kernel, self.targets, self.sentences, RIDGE_PENALTY)

    def gain(self, fits: Matrix) -> float:
        """Return the squared error that the fits save, compared with guessing each
        label's frequency.
        """
        saved = np.square(self.shares - self.targets).sum(axis=1)
        saved -= np.square(fits - self.targets).sum(axis=1)
        return float(saved[self.labelled].mean())

    def preferred(self, fits: Matrix) -> Mask:
        """Mark the labels that fit a use better than its own.

        For an unlabelled use, mark the best.
        """
        to_beat = np.where(self.labelled, self._best_own(fits) + TIE, fits.max(axis=1) - TIE)
        return fits > to_beat[:, None]

    def odds_against(self, fits: Matrix) -> NDArray[np.float64]:
        """Return (n,): the summed weight of all other labels, over that of the use's best own
        label.

        All others count, because an error shows mainly as a poor fit of the own label.
        """
        # A ridge shrinks each fit towards the label's frequency, which says nothing about this use.
        weights = np.exp(EVIDENCE_SLOPE * (fits - SHARE_IN_FIT * self.shares))
        # Weighted by share, so that a word with many rare labels does not fill the queue.
        other_labels = (weights * self.shares**OTHER_SHARE_POWER).sum(axis=1, where=~self.has_label)
        # A rare label fits poorly for want of examples, so less is expected of it.
        odds: NDArray[np.float64] = other_labels / self._best_own(
            weights / self.shares**OWN_SHARE_POWER
        )
        return odds

    def verdicts(self, fits: Matrix) -> tuple[NDArray[np.float64], Indices, Mask]:
        """Return the (n,) score, column of the suggested label or -1, and whether the
        use was judged.
        """
        other_labels = np.where(self.has_label, -np.inf, fits)
        contested = ~self.has_label.all(axis=1)
        suggested = np.where(contested, other_labels.argmax(axis=1), -1)
        judged = contested & np.where(
            self.labelled,
            (self.has_label & self.supported).any(axis=1),
            self.supported[np.arange(len(fits)), suggested],
        )
        score = np.zeros(len(fits))

        rows = self.labelled & contested
        odds = self.odds_against(fits)[rows]
        beaten = self.preferred(fits)[rows].any(axis=1)
        # Both branches rise with the odds. The sign says whether any one other label fits better.
        score[rows] = np.where(beaten, np.log1p(odds), -np.log1p(1 / odds))

        second, first = np.partition(fits[~self.labelled], -2, axis=1)[:, -2:].T
        score[~self.labelled] = EVIDENCE_SLOPE * (first - second)
        score[~judged & (score > 0)] *= UNJUDGED_DISCOUNT
        return score, suggested, judged

    def _best_own(self, table: Matrix) -> NDArray[np.float64]:
        best: NDArray[np.float64] = table.max(axis=1, where=self.has_label, initial=-np.inf)
        return best
