"""Measures how closely clusters match labels, by adjusted mutual information.

The measure is from Vinh, Epps and Bailey 2010.
"""

from collections import Counter
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.overlap import chances_of

Integers = NDArray[np.intp]

_FEWEST_LABELLED = 20
_FOLDS = 20
_ROUNDING = 1e-9


def adjusted_mutual_information(clusters: Integers, labels: Integers) -> float:
    """Score (n,) clusters against (n,) labels: 1 if they match, and about 0 by chance.

    Uses with the label -1 are left out. The score is 0 if too few uses are labelled.
    """
    is_labelled = labels >= 0
    if is_labelled.sum() < min(_FEWEST_LABELLED, len(labels)):
        return 0.0
    clusters, labels = clusters[is_labelled], labels[is_labelled]
    if len(set(clusters)) < 2 or len(set(labels)) < 2:
        return 0.0
    # Importing scikit-learn for this would add over a second to a build.
    first, second = (np.unique(codes, return_inverse=True)[1] for codes in (clusters, labels))
    sizes = np.bincount(first), np.bincount(second)
    both = np.unique(first * len(sizes[1]) + second, return_counts=True)[1]
    entropies = _entropy(sizes[0]) + _entropy(sizes[1])
    chance = _expected_information(*sizes)
    room = entropies / 2 - chance
    return min(1.0, (entropies - _entropy(both) - chance) / room) if room > _ROUNDING else 0.0


def _entropy(counts: Integers) -> float:
    shares = counts / counts.sum()
    return float(-(shares * np.log(shares)).sum())


def _expected_information(first: Integers, second: Integers) -> float:
    """Return the mean mutual information over all pairs of partitions with parts of these sizes."""
    n, expected = int(first.sum()), 0.0
    for (a, times), (b, more) in product(
        *(Counter(sizes.tolist()).items() for sizes in (first, second))
    ):
        hits = np.arange(max(1, a + b - n), min(a, b) + 1)
        terms = chances_of(hits, a, b, n) * hits / n * np.log(n * hits / (a * b))
        expected += times * more * float(terms.sum())
    return expected


def mutual_information_interval(
    clusters: Integers, labels: Integers, blocks: Integers, seed: int
) -> tuple[float, float] | None:
    """Return a 95% confidence interval for `adjusted_mutual_information`, or None for one block.

    It is a jackknife over the (n,) `blocks` of dependent uses, with the clusters held fixed.
    """
    names, block_of = np.unique(blocks, return_inverse=True)
    folds = min(_FOLDS, len(names))
    if folds < 2:
        return None
    fold_of = np.random.default_rng(seed).permutation(len(names))[block_of] % folds
    without = [
        adjusted_mutual_information(clusters[fold_of != fold], labels[fold_of != fold])
        for fold in range(folds)
    ]
    margin = float(stdtrit(folds - 1, 1 - LEVEL / 2) * np.sqrt((folds - 1) * np.var(without)))
    score = adjusted_mutual_information(clusters, labels)
    return min(score, max(0.0, score - margin)), min(1.0, score + margin)
