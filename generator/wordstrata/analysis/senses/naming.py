"""Carrying people's names for some uses over to a word's induced senses."""

import numpy as np

from wordstrata.analysis.nearest import unit
from wordstrata.analysis.senses.examples import Mask
from wordstrata.analysis.senses.space import Points, group_means
from wordstrata.analysis.statistics.label_codes import Numbers

_FEWEST_NAMED, _LEAST_COVERAGE = 3, 0.3


def spread_names(
    points: Points, groups: Numbers, named: Points, rows: Numbers, names: Numbers, is_chosen: Mask
) -> Numbers:
    """Return for each of the (n, d) points the number of its name, or -1.

    `named` are the (m, d) uses with `names`, and `rows` their rows among the points, or -1 outside
    the sample. A use that `is_chosen` as an example names its whole group. Other uses do so only
    together, since a few strays of a named group may now lie in a group that nobody named.
    A group with several names is divided among them.
    """
    nearest = (named @ unit(group_means(points, groups)).T).argmax(axis=1)
    homes, sizes = np.where(rows >= 0, groups[rows], nearest), np.bincount(groups)
    counts = np.zeros((len(sizes), names.max() + 1))
    np.add.at(counts, (homes, names), ~is_chosen)
    coverage = counts / sizes[:, None]
    usual = min(1, coverage.flat[counts.argmax()])
    claims = (counts >= _FEWEST_NAMED) & (coverage >= _LEAST_COVERAGE * usual)
    claims[homes[is_chosen], names[is_chosen]] = True
    spread = np.full(len(points), -1)
    for group in np.flatnonzero(claims.any(axis=1)):
        choices, members = np.flatnonzero(claims[group]), groups == group
        centres = [named[(homes == group) & (names == name)].mean(axis=0) for name in choices]
        spread[members] = choices[(points[members] @ unit(np.array(centres)).T).argmax(axis=1)]
    spread[rows[rows >= 0]] = names[rows >= 0]
    return spread
