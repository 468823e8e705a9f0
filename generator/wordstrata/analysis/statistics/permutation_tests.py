"""Permutation tests of whether adjacent uses in a layer's order share labels more than
by chance.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.statistics.baselines import Confound
from wordstrata.analysis.statistics.label_codes import Integers, LabelCodes

SHUFFLES = 999


def shuffle_p_values(
    labels: LabelCodes,
    orders: Sequence[Integers],
    forms: Integers,
    sentences: Integers,
    documents: Integers,
    seed: int,
    beyond: Confound | None = None,
) -> NDArray[np.float64]:
    """Return a p-value for each layer's (n,) order, corrected for testing all of the layers.

    `forms`, `sentences` and `documents` are (n,) numbers. Labels are shuffled only among uses of
    the same word form, and each sentence counts once. Uses from one document are not independent,
    so there are two tests: one shuffles within each document, and one takes a single use from each.
    A score is compared with each shuffle's best score over all orders and tests (Westfall and Young
    1993).

    With `beyond`, labels are also shuffled only within that confound's groups. Unless those groups
    are ordered, a third test takes a single use from each group.
    """
    random = np.random.default_rng(seed)
    distinct = _one_of_each(np.flatnonzero(labels.codes >= 0), sentences, random)
    independent = _one_of_each(distinct, documents, random)
    strata = _crossed(forms, beyond.strata) if beyond else forms
    tests = [(independent, strata), (distinct, _crossed(documents, strata))]
    if beyond and not beyond.is_ordered:
        tests.append((_one_of_each(independent, beyond.groups, random), forms))
    scores = np.max([_scores(labels, orders, *test, random) for test in tests], axis=0)
    best: NDArray[np.float64] = scores.max(axis=1)
    return np.asarray(np.mean(best[:, None] >= scores[0] - 1e-9, axis=0), np.float64)


def _crossed(first: Integers, second: Integers) -> Integers:
    """Return a number for each distinct combination of two (n,) groupings."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _one_of_each(uses: Integers, groups: Integers, random: np.random.Generator) -> Integers:
    """Return one random use from each group."""
    mixed = random.permutation(uses)
    return mixed[np.unique(groups[mixed], return_index=True)[1]]


def _scores(
    labels: LabelCodes,
    orders: Sequence[Integers],
    uses: Integers,
    strata: Integers,
    random: np.random.Generator,
) -> NDArray[np.float64]:
    """Return (1 + shuffles, orders) standardised counts of agreeing neighbours among `uses`.

    The first row is of the true labels. The others' are shuffled within the (n,) `strata`.
    """
    # Each column is one labelling, so that an order picks whole rows.
    drawn = np.repeat(labels.codes[:, None].astype(np.int32), 1 + SHUFFLES, axis=1)
    for stratum in np.flatnonzero(np.bincount(strata[uses]) > 1):
        rows = uses[strata[uses] == stratum]
        drawn[rows, 1:] = random.permuted(drawn[rows, 1:], axis=0)
    paths = (drawn[order[np.isin(order, uses)]] for order in orders)
    counts = np.array([_agreeing(labels, path).sum(axis=0) for path in paths]).T
    # A count that hardly varies must not turn a step of one into a huge score.
    scores: NDArray[np.float64] = (counts - counts.mean(axis=0)) / counts.std(axis=0).clip(min=1)
    return scores


def _agreeing(labels: LabelCodes, path: NDArray[np.int32]) -> NDArray[np.bool_]:
    """Mark the adjacent rows of (uses, labellings) label codes that have a label in common."""
    is_single = np.count_nonzero(labels.matches) == len(labels.matches)
    return np.equal(path[:-1], path[1:]) if is_single else labels.matches[path[:-1], path[1:]]
