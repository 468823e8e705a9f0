"""Finds patterns in an order of a word's uses: its main split, and labels that look out of place.

The order puts similar uses next to each other, as in the site's distance matrices.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import Matrix

FLANK = 4
"""How many uses on each side of a run count as its surroundings."""
_LEAST_SURROUNDED = 7 / 8
_MOST_ANOMALIES = 6


@dataclass(frozen=True)
class Anomaly:
    """A run of uses (`members`) with one `label`, amid uses with the label `surroundings`."""

    members: list[int]
    label: int
    surroundings: int


def main_division(distances: Matrix) -> NDArray[np.bool_]:
    """Split an order into one contiguous run and the rest, and return the run as an (n,) mask.

    `distances` is (n, n), already in that order. As in Ward's method, the split minimises the sum
    of squared distances within each part, divided by the part's size.
    """
    size = len(distances)
    sums = np.pad(np.square(distances), (1, 0)).cumsum(axis=0).cumsum(axis=1)
    corners, best = sums.diagonal(), (np.inf, 0, 0)
    for start in range(1, size):
        stops = np.arange(start + 1, size + 1)
        inside = corners[stops] - 2 * sums[start, stops] + corners[start]
        outside = corners[-1] - 2 * (sums[-1, stops] - sums[-1, start]) + inside
        costs = inside / (stops - start) + outside / (size - stops + start)
        best = min(best, (costs.min(), start, stops[costs.argmin()]))
    return (best[1] <= np.arange(size)) & (np.arange(size) < best[2])


def find_anomalies(labels: Sequence[Sequence[int]], order: Sequence[int]) -> list[Anomaly]:
    """Return a few runs of one label that lie amid another label (the P.STAR paper, section 5).

    A run counts only if the rest of its label stays together elsewhere in the order. Longer runs
    are preferred. Uses with no label, or with several, are skipped.
    """
    path = [use for use in order if len(labels[use]) == 1]
    along = [labels[use][0] for use in path]
    totals, links = Counter(along), Counter(a for a, b in pairwise(along) if a == b)
    found, stop = [], 0
    for label, stretch in groupby(along):
        start, stop = stop, stop + len(list(stretch))
        flanks = along[max(start - FLANK, 0) : start] + along[stop : stop + FLANK]
        rest = totals[label] - (stop - start)
        keeps_together = links[label] - (stop - start - 1) >= max(2, rest / 2)
        if len(flanks) >= FLANK and rest >= stop - start and keeps_together:
            around, count = Counter(flanks).most_common(1)[0]
            if around != label and count >= _LEAST_SURROUNDED * len(flanks):
                found.append(
                    ((start - stop, -count), start, Anomaly(path[start:stop], label, around))
                )
    chosen = sorted(found, key=lambda entry: entry[:2])[:_MOST_ANOMALIES]
    return [anomaly for _, _, anomaly in sorted(chosen, key=lambda entry: entry[1])]
