"""How large a word's shift must be to count as a change of meaning, on a scale from the data.

docs/change.md explains the rule.
"""

from dataclasses import dataclass

import numpy as np

from wordstrata.analysis.senses.separation import are_apart
from wordstrata.analysis.senses.space import Points, group_means, renumbered, without_forms
from wordstrata.analysis.statistics.label_codes import Numbers
from wordstrata.sections.change.analysis.scores import SHIFT_WEIGHT, PeriodDesign, half_squares
from wordstrata.sections.change.analysis.shares import SenseShares

ORDINARY_QUANTILE = 0.7
_FEWEST_CONTROL_WORDS = 5
_MOST_GROUPS, _FEWEST_IN_A_GROUP = 4, 5
_LEAST_DISTINCTNESS = 1.5
"""How many times further a distinct group's uses are from the next group than from each other."""
_DRIFTS_FOR_A_GROUP = 2


@dataclass(frozen=True)
class ControlScale:
    """What control words show, in cosine distances."""

    drift: float
    """The shift of the corpus as a whole."""
    variation: float
    """How far apart two uses of an ordinary word lie. NaN if too few control words recur."""


def control_scale(points: Points, design: PeriodDesign) -> ControlScale:
    """Measure (n, d) uses of control words. The design's `forms` number those words."""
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


def _common_shift(points: Points, design: PeriodDesign, words: Numbers) -> float:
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
    """Return the shift above which a word changed, or NaN if nothing gives a scale.

    `chance` is the shift that shuffled periods exceed one time in twenty.
    """
    beyond_ordinary = (scale.variation - spread) / SHIFT_WEIGHT
    by_distance = scale.drift + chance + np.maximum(0, beyond_ordinary)
    by_group = _DRIFTS_FOR_A_GROUP * scale.drift + chance if has_moving_group else np.nan
    return float(np.fmin(by_distance, by_group))


def has_moving_group(points: Points, design: PeriodDesign, seed: int) -> bool:
    """Whether a distinct group of the (n, d) uses has different shares in the periods.

    All the uses of a specific word, such as *cell*, may lie closer together than one sense of a
    general word. Its own groups then show how much one of its senses varies.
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
        turns = SenseShares(labels, design.periods, design.documents).turns(seed)
        for group in (turn.sense for turn in turns if turn.sense in large and large[1:]):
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
