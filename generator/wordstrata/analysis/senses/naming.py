"""Gives a word's induced senses the names that people gave to some of its uses.

Names are tied to uses and not to cluster numbers, so they survive when the clusters change.
"""

import numpy as np

from wordstrata.analysis.nearest import unit
from wordstrata.analysis.senses.examples import Mask
from wordstrata.analysis.senses.space import Points, group_means
from wordstrata.analysis.statistics.label_codes import Integers

_FEWEST_NAMED, _LEAST_COVERAGE = 3, 0.3


def spread_names(
    points: Points,
    groups: Integers,
    named: Points,
    rows: Integers,
    names: Integers,
    is_chosen: Mask,
) -> Integers:
    """Return the number of a name for each of the (n, d) `points`, or -1 for none.

    `groups` has each point's cluster. `named` has the (m, d) vectors of the uses that were given
    `names`, and `rows` their rows in `points`, or -1 if they are outside the sample.

    A use that `is_chosen` as an example names its whole cluster. Other named uses do so only if
    there are enough of them, since a few may have strayed into a cluster that nobody named. A
    cluster with several names is divided among them.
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
