"""Scores every label of a corpus by how much better another label would fit the use.

Several kinds of evidence each give a probability for each label: three classifiers of the vectors,
counts by features such as the spelling, and counts by the corpus's other columns. Their logarithms
are added with weights. A use's score is the best other label's total minus that of its own.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.shared_labels.classifiers import logistic, ridge
from wordstrata.analysis.shared_labels.counts import LabelCounts
from wordstrata.analysis.shared_labels.evidence import (
    Integers,
    LabelledUses,
    Shares,
    blocks,
    map_on_threads,
)
from wordstrata.analysis.shared_labels.neighbours import NeighbourIndex

Fits = NDArray[np.float32]

OF_VECTORS = ("logistic regression", "ridge regression", "nearest uses")
"""The names of the kinds of evidence that come from the vectors, in the order of their bits."""
FEWEST_SENTENCES = 3
"""A label that is in fewer other sentences has too few examples to be judged."""

_WEIGHTS = (0.9, 0.7, 0.35)
# A span's nearest spans share its length and wording more than its type.
_WEIGHTS_FOR_SPANS = (1.0, 1.0, 0.1)
_CLUE_WEIGHT, _COLUMN_WEIGHT = 0.28, 0.6
# A bonus for rare labels. Without it, their correct uses would fill the review queue.
_RARITY, _RARITY_FOR_SPANS = 0.3, 0.7
# Added to each probability before its logarithm, so that no one kind of evidence has a veto.
_FLOOR, _LOGISTIC_FLOOR = 0.03, 0.003
_CLEAR = np.log(2)
# A column gets no weight if under the first share of its clear votes on suspects favour the
# suggested label, and full weight above the second.
_A_COPY, _ITS_OWN = 0.1, 0.25
_FEWEST_VOTES = 20
_SAMPLE = 50_000
_LEAST_Z = 3.0


@dataclass(frozen=True)
class LabelScores:
    """How suspect each use's label is. The first four arrays are (n,)."""

    score: NDArray[np.float32]
    """Higher is more suspect, and above 0 if another label fits better."""
    suggested: Integers
    """The best label other than the use's own."""
    agreeing: NDArray[np.uint32]
    """A bit for each kind of evidence that prefers the suggestion: vectors, clues, then columns."""
    judged: NDArray[np.bool_]
    """Whether the label is in enough other sentences, and the vectors are informative."""
    weights: NDArray[np.float64]
    """The weight of each kind of evidence, in the order of the bits of `agreeing`."""
    accuracy: float
    """How often the two regressions on the vectors predict a use's own label."""
    is_informed: bool
    """Whether the vectors tell the labels apart at all. If not, every score is 0."""


@dataclass(frozen=True)
class _Evidence:
    """One kind of evidence: a function from rows to label probabilities, and its weight.

    The probabilities are divided by `against`, such as the labels' overall frequencies.
    """

    shares: Callable[[Integers], Shares]
    weight: float
    floor: float = _FLOOR
    against: Shares | float = 1.0

    def fits(self, rows: Integers) -> Fits:
        """Return the (rows, labels) log probabilities, with the floor added first."""
        return np.log(self.shares(rows) / self.against + self.floor)


def judge_labels(
    uses: LabelledUses,
    clues: Sequence[Integers] = (),
    columns: Sequence[Integers] = (),
    further: Mapping[int, Sequence[int]] | None = None,
    are_spans: bool = False,
    threads: int = 1,
) -> LabelScores:
    """Score every use's label, learning nothing from the use's own sentence or its copies.

    `clues` are (n,) features of the text, such as the spelling. `columns` are the (n,) values of
    the corpus's other tags, which count less the more they merely copy the labels. `further` maps
    the row of a use with several labels to its other labels. `are_spans` selects the weights for
    spans.
    """
    first, second, third = _WEIGHTS_FOR_SPANS if are_spans else _WEIGHTS
    kinds = [
        _Evidence(logistic(uses, threads).shares, first, _LOGISTIC_FLOOR),
        _Evidence(ridge(uses, threads).shares, second),
        _Evidence(NeighbourIndex(uses).shares, third),
    ]
    sample = uses.sample(_SAMPLE)
    by_vectors = np.vstack(
        [sum(kind.weight * kind.fits(rows) for kind in kinds[:2]) for rows in blocks(sample)]
    )
    kinds += [_counted(uses, values, _CLUE_WEIGHT) for values in clues]
    kinds += _columns(uses, columns, sample, by_vectors)
    rarity = -(_RARITY_FOR_SPANS if are_spans else _RARITY) * np.log(uses.prior)
    judge = partial(_judge_block, uses, kinds, rarity.astype(np.float32), further or {})
    parts = map_on_threads(judge, blocks(np.arange(len(uses.labels))), threads)
    score, suggested, agreeing = map(np.concatenate, zip(*parts, strict=True))
    is_informed = _is_informed(by_vectors, uses.labels[sample], uses.sentences[sample])
    return LabelScores(
        score * is_informed + 0,
        suggested,
        agreeing,
        (_other_sentences(uses) >= FEWEST_SENTENCES) & is_informed,
        np.array([kind.weight for kind in kinds]),
        float(np.mean(by_vectors.argmax(axis=1) == uses.labels[sample])),
        is_informed,
    )


def _counted(uses: LabelledUses, values: Integers, weight: float) -> _Evidence:
    """Return the evidence from counting labels by one feature's (n,) values."""
    return _Evidence(LabelCounts(uses, values).shares, weight, against=uses.prior)


def _columns(
    uses: LabelledUses, columns: Sequence[Integers], sample: Integers, by_vectors: Fits
) -> list[_Evidence]:
    """Return each column's evidence, weighted by how often it backs the vectors on suspect labels.

    A column that was derived from the labels, or they from it, never does, and so gets no weight.
    """
    score, suggested = _margins(by_vectors.copy(), uses.labels[sample])
    top = np.argsort(-score, kind="stable")[: (score > 0).sum() // 2]
    rows, each, trust = sample[top], np.arange(len(top)), []
    for values in columns:
        fits = _counted(uses, values, 1).fits(rows)
        leads = fits[each, suggested[top]] - fits[each, uses.labels[rows]]
        share = (leads > _CLEAR).sum() / max(
            (np.abs(leads) > _CLEAR).sum(), _FEWEST_VOTES, len(top) / 2
        )
        trust.append(float(np.clip((share - _A_COPY) / (_ITS_OWN - _A_COPY), 0, 1)))
    # Columns repeat each other, so together they count as one.
    weights = _COLUMN_WEIGHT * np.array(trust) / max(1, sum(trust))
    return [
        _counted(uses, values, float(weight)) if weight else _Evidence(np.zeros, 0)
        for values, weight in zip(columns, weights, strict=True)
    ]


def _judge_block(
    uses: LabelledUses,
    kinds: Sequence[_Evidence],
    rarity: Fits,
    further: Mapping[int, Sequence[int]],
    rows: Integers,
) -> tuple[Fits, Integers, NDArray[np.uint32]]:
    """Return the `score`, `suggested` and `agreeing` of `LabelScores` for a run of rows."""
    fits = {bit: kind.fits(rows) for bit, kind in enumerate(kinds) if kind.weight}
    total = np.sum([kinds[bit].weight * fit for bit, fit in fits.items()], axis=0) + rarity
    labels, each = uses.labels[rows].copy(), np.arange(len(rows))
    for row in further.keys() & set(rows.tolist()):
        # Of a use's several labels the best one is scored, and the others cannot be suggested.
        at, given = row - int(rows[0]), [int(uses.labels[row]), *further[row]]
        labels[at] = given[int(total[at, given].argmax())]
        total[at, [label for label in given if label != labels[at]]] = total[at].min()
    score, suggested = _margins(total, labels)
    agreeing = np.zeros(len(rows), np.uint32)
    for bit, it in fits.items():
        agreeing[it[each, suggested] - it[each, labels] > _CLEAR] |= 1 << bit
    return score, suggested, agreeing


def _margins(fits: Fits, labels: Integers) -> tuple[Fits, Integers]:
    """Return the best other label's lead over each use's own, and that label.

    This changes `fits`.
    """
    rows = np.flatnonzero(labels >= 0)
    own = fits.max(axis=1)
    own[rows] = fits[rows, labels[rows]]
    fits[rows, labels[rows]] = -np.inf
    return fits.max(axis=1) - own, fits.argmax(axis=1).astype(np.int32)


def _is_informed(fits: Fits, labels: Integers, sentences: Integers) -> bool:
    """Test whether labels fit their own uses significantly better than they fit uses at large."""
    gains = (fits - fits.mean(axis=0))[np.arange(len(labels)), labels]
    totals = np.bincount(np.unique(sentences, return_inverse=True)[1], gains)
    # Two sentences that agree by luck each raise the other's fit, which doubles the variance.
    return bool(totals.sum() > _LEAST_Z * np.sqrt(2 * np.square(totals).sum()))


def _other_sentences(uses: LabelledUses) -> Integers:
    """Count, for each use, the other sentences that have its label."""
    pairs = uses.sentences.astype(np.int64) * uses.count + uses.labels
    heard = np.unique(pairs[uses.is_evidence])
    counts = np.bincount(heard % uses.count, minlength=uses.count)
    return np.where(uses.labels >= 0, counts[uses.labels] - np.isin(pairs, heard), 0)
