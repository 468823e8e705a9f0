"""Tests whether uses with the same label lie together in a layer's order, beyond chance and
confounds.

"Agreement" is the share of adjacent uses that have a label in common. This module combines its
confidence intervals (`intervals`), its baselines (`baselines`) and its `permutation_tests`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from wordstrata.analysis.agreement import Labels, chance_agreement
from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.baselines import Confound, sorted_agreement
from wordstrata.analysis.statistics.intervals import AdjacentPairs, plateau, share_interval
from wordstrata.analysis.statistics.label_codes import Integers, LabelCodes
from wordstrata.analysis.statistics.permutation_tests import shuffle_p_values

# A confound whose baseline has less than this share of the gain over chance is not tested.
_SHARE_WORTH_A_TEST = 0.25


@dataclass(frozen=True)
class AgreementControls:
    """The dependencies and confounds that a test of one tag must allow for.

    Each array is (n,), with the same number for uses that share a form, a sentence and so on.
    """

    forms: Integers
    sentences: Integers
    documents: Integers
    blocks: Integers
    """The units that a confidence interval takes to be independent."""
    built_in: list[Confound]
    """The forms, sentences and documents as baselines. Every shuffle already allows for them."""
    further: list[Confound]
    """All other confounds. Each one that matters gets its own permutation test."""

    @property
    def explanations(self) -> list[Confound]:
        """All the confounds, the built-in ones first."""
        return [*self.built_in, *self.further]


def measure_grouping(
    labels: Labels, orders: Sequence[Integers], controls: AgreementControls, seed: int
) -> dict[str, Any]:
    """Measure and test how often adjacent uses share one of `labels`, in each layer's (n,) order.

    Returns
    -------
    shares, intervals, p
        For each order: the share of neighbours with a label in common, its 95% interval, and the
        largest p-value under any confound that was tested.
    plateau
        The positions of the orders that the best order does not clearly beat.
    chance, baselines
        The agreement in a random order, and under each of `controls.explanations` alone (or -1).
    has_own_group
        Whether some label, however rare, mostly neighbours itself in some order.
    least_p
        For each confound, the least p-value of the test that controls for it, or 0 if untested.
    """
    codes, chance = LabelCodes.of(labels), chance_agreement(labels)
    layers = [AdjacentPairs.of(codes, order) for order in orders]
    gain = max(layer.share for layer in layers) - chance
    units = controls.forms, controls.sentences, controls.documents
    shuffled = partial(shuffle_p_values, codes, orders, *units, seed)
    p = shuffled()
    is_significant = p.min() <= LEVEL
    baselines, least_p = [], []
    for position, confound in enumerate(controls.explanations):
        share = sorted_agreement(codes, confound.groups, confound.is_ordered)
        baselines.append(-1 if share is None else share)
        matters = baselines[-1] - chance > _SHARE_WORTH_A_TEST * gain
        is_tested = is_significant and matters and position >= len(controls.built_in)
        own = shuffled(confound) if is_tested else np.zeros(len(orders))
        least_p.append(own.min())
        p = np.maximum(p, own)
    return {
        "shares": [layer.share for layer in layers],
        "intervals": [share_interval(layer, controls.blocks) for layer in layers],
        "p": p,
        "plateau": plateau(layers, controls.blocks),
        "chance": chance,
        "has_own_group": any(_has_own_group(layer, codes) for layer in layers),
        "baselines": np.array(baselines, float),
        "least_p": np.array(least_p, float),
    }


def _has_own_group(neighbours: AdjacentPairs, labels: LabelCodes) -> bool:
    """Tell whether the uses of some minority label are mostly next to each other in an order."""
    counts = np.bincount(labels.codes[labels.codes >= 0])
    ends = labels.codes[neighbours.pairs]
    together = np.bincount(ends[ends[:, 0] == ends[:, 1], 0], minlength=len(counts))
    halfway = (counts - 1) * (1 + counts / counts.sum()) / 2
    return bool(((together >= halfway) & (together >= 3) & (2 * counts <= counts.sum())).any())
