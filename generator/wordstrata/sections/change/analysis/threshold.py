"""Computes how large a word's shift between periods must be to count as a change of meaning.

Topic and style move every word, so a significant shift is not enough. The threshold comes from
control words, which are other words in the same sentences. `scores.py` defines shift and spread,
and docs/change.md explains the rule.
"""

from dataclasses import dataclass

import numpy as np

from wordstrata.analysis.senses.separation import are_apart
from wordstrata.analysis.senses.space import Points, group_means, renumbered, without_forms
from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.sections.change.analysis.scores import SHIFT_WEIGHT, PeriodDesign, half_squares
from wordstrata.sections.change.analysis.shares import SenseShares

ORDINARY_QUANTILE = 0.7
"""The quantile, over control words, of the variation that counts as ordinary."""
_FEWEST_CONTROL_WORDS = 5
_MOST_GROUPS, _FEWEST_IN_A_GROUP = 4, 5
_LEAST_DISTINCTNESS = 1.5
"""How many times further a distinct group's uses are from the next group than from each other."""
_DRIFTS_FOR_A_GROUP = 2


@dataclass(frozen=True)
class ControlScale:
    """How much ordinary words differ between periods and within them, in cosine distances."""

    drift: float
    """The shift that all words share, because of topic, style or scanning errors."""
    variation: float
    """How far apart two uses of an ordinary word lie. NaN if too few control words recur."""


def control_scale(points: Points, design: PeriodDesign) -> ControlScale:
    """Measure the drift and the ordinary variation from the control words' vectors.

    `points` is (uses, dimensions). Here `design.forms` says which control word each use belongs to.
    """
    if not len(points):
        return ControlScale(0.0, np.nan)
    words, are_paired = renumbered(design.forms), design.documents[:, None] != design.documents
    distances, variations = half_squares(points), []
    for word in range(words.max() + 1):
        both = np.ix_(words == word, words == word)
        if are_paired[both].any():
            variations.append(distances[both][are_paired[both]].mean())
    is_known = len(variations) >= _FEWEST_CONTROL_WORDS
    variation = float(np.quantile(variations, ORDINARY_QUANTILE)) if is_known else np.nan
    return ControlScale(_common_shift(points, design, words), variation)


def _common_shift(points: Points, design: PeriodDesign, words: Integers) -> float:
    """Return the shift along the direction in which different words move together.

    With each word centred, the products of two words' uses are regressed on whether the uses share
    a period. Uses from one document are not paired, since they share more than their period.
    """
    members = np.equal.outer(design.periods, np.unique(design.periods)).astype(np.float64)
    members, centred = (array - group_means(array, words)[words] for array in (members, points))
    are_paired = (words[:, None] != words) & (design.documents[:, None] != design.documents)
    shared = members @ members.T * are_paired
    if (size := (shared**2).sum()) < 1e-9:
        return 0.0
    return max(0.0, float((shared * (centred @ centred.T)).sum() / size))


def least_shift(spread: float, chance: float, scale: ControlScale, has_moving_group: bool) -> float:
    """Return the shift above which a word's meaning changed, or NaN if nothing gives a threshold.

    `spread` is the word's mean distance within a period, and `chance` is the 95th percentile of its
    shift when the periods are shuffled.
    """
    beyond_ordinary = (scale.variation - spread) / SHIFT_WEIGHT
    by_distance = scale.drift + chance + np.maximum(0, beyond_ordinary)
    by_group = _DRIFTS_FOR_A_GROUP * scale.drift + chance if has_moving_group else np.nan
    return float(np.fmin(by_distance, by_group))


def has_moving_group(points: Points, design: PeriodDesign, seed: int) -> bool:
    """Whether a clearly separate cluster of a word's uses is commoner in some periods than others.

    This gives a second, lower threshold. All the uses of a specific word, such as *cell*, may lie
    closer together than the uses of one sense of a general word. The ordinary variation would then
    hide a real change, so the word's own clusters serve as the scale.
    """
    from scipy.cluster.hierarchy import cut_tree, linkage

    plain = without_forms(points, design.forms)
    distances = half_squares(plain).clip(min=0)
    tree = linkage(np.sqrt(distances[np.triu_indices(len(plain), 1)]), "ward")
    for labels in cut_tree(tree, range(2, min(_MOST_GROUPS, len(plain) - 1) + 1)).T:
        members = np.equal.outer(np.arange(labels.max() + 1), labels).astype(np.float64)
        sizes = members.sum(axis=1)
        means = members @ distances @ members.T / (np.outer(sizes, sizes) - np.diag(sizes)).clip(1)
        large = np.flatnonzero(sizes >= _FEWEST_IN_A_GROUP).tolist()
        share_changes = SenseShares(labels, design.periods, design.documents).share_changes(seed)
        for group in (
            share_change.sense
            for share_change in share_changes
            if share_change.sense in large and large[1:]
        ):
            nearest = min(
                (other for other in large if other != group), key=means[group].__getitem__
            )
            within = (means[group, group] + means[nearest, nearest]) / 2
            both = np.isin(labels, [group, nearest])
            if means[group, nearest] >= _LEAST_DISTINCTNESS * within and are_apart(
                plain[both], labels[both] == group, design.forms[both], design.documents[both], seed
            ):
                return True
    return False
