"""Predicts a use's label from the labels of its nearest uses in other sentences (k-NN)."""

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.shared_labels.evidence import Integers, LabelledUses, Shares, blocks

_DIMENSIONS = 192
# How many neighbours are fetched. Those from the use's own sentence are then ignored.
_SEARCHED = 48
# A neighbour whose cosine is this much lower has a vote of 1/e.
_SOFTNESS = 0.05
_MOST_FOR_EXACT = 5000
_CELLS_PROBED = 8
_POINTS_FOR_A_CELL = 40
_K_MEANS_STEPS = 10
_COSINES_AT_ONCE = 1_000_000
# Unit vectors are kept as 16-bit integers, which NumPy widens far faster than 16-bit floats.
_SCALE = 32767


class NeighbourIndex:
    """A nearest-neighbour index, by cosine, of the uses that count as evidence.

    Past a few thousand uses, the search is approximate: k-means divides the uses into cells, and
    only the nearest cells are read. Faiss does the same, but its OpenMP clashes with torch's on
    macOS.
    """

    def __init__(self, uses: LabelledUses) -> None:
        self._uses, evidence_rows = uses, np.flatnonzero(uses.is_evidence)
        count = (
            int(1.5 * np.sqrt(len(evidence_rows))) if len(evidence_rows) > _MOST_FOR_EXACT else 1
        )
        self._centres = _centres(_units(uses, uses.sample(_POINTS_FOR_A_CELL * count)), count)
        cells = np.concatenate(
            [
                (_units(uses, rows) @ self._centres.T).argmax(axis=1)
                for rows in blocks(evidence_rows)
            ]
        )
        self._members = [evidence_rows[members] for members in _grouped(cells, count)]
        self._points = [
            (_SCALE * _units(uses, members)).round().astype(np.int16) for members in self._members
        ]

    def nearest(self, rows: Integers) -> tuple[NDArray[np.float32], Integers]:
        """Return the cosines and the rows of each use's neighbours, both (rows, 48) and unsorted.

        Where there are too few neighbours, the row is -1.
        """
        queries = _units(self._uses, rows)
        probed = _highest(queries @ self._centres.T, _CELLS_PROBED)
        cosines = np.full((probed.size, _SEARCHED), -np.inf, np.float32)
        found = np.full(cosines.shape, -1, np.int32)
        for cell, probes in enumerate(_grouped(probed.ravel(), len(self._centres))):
            if not len(probes) or not len(members := self._members[cell]):
                continue
            points = self._points[cell].astype(np.float32)
            step = 1 + _COSINES_AT_ONCE // len(members)
            for some in np.split(probes, range(step, len(probes), step)):
                products = queries[some // probed.shape[1]] @ points.T
                best = _highest(products, _SEARCHED)
                cosines[some, : best.shape[1]] = np.take_along_axis(products, best, 1) / _SCALE
                found[some, : best.shape[1]] = members[best]
        cosines, found = cosines.reshape(len(rows), -1), found.reshape(len(rows), -1)
        best = _highest(cosines, _SEARCHED)
        return np.take_along_axis(cosines, best, 1), np.take_along_axis(found, best, 1)

    def shares(self, rows: Integers) -> Shares:
        """Return (rows, labels): each label's share of the neighbours' votes, weighted
        by nearness.
        """
        uses = self._uses
        cosines, near = self.nearest(rows)
        cosines[(near < 0) | (uses.sentences[near] == uses.sentences[rows, None])] = -100
        votes = np.exp((cosines - cosines.max(axis=1, keepdims=True).clip(min=-1)) / _SOFTNESS)
        shares = np.tile(1e-6 * uses.prior, (len(rows), 1))
        np.add.at(shares, (np.arange(len(rows))[:, None], uses.labels[near]), votes)
        return np.asarray(shares / shares.sum(axis=1, keepdims=True))


def nearest_with_label(uses: LabelledUses, rows: Integers, label: int, count: int) -> Integers:
    """Return (rows, count): each use's nearest uses with `label`, to show as examples.

    Each comes from a different sentence, and none from the use's own. Missing ones are -1.
    """
    members = np.flatnonzero(uses.is_evidence & (uses.labels == label))
    found = np.full((len(rows), count), -1)
    if not len(members):
        return found
    for first in range(0, len(rows), 64):
        some = rows[first : first + 64]
        cosines = np.hstack(
            [_units(uses, some) @ _units(uses, block).T for block in blocks(members)]
        )
        taken = uses.sentences[some]
        for place in range(count):
            cosines[taken[:, None] == uses.sentences[members]] = -np.inf
            best = members[cosines.argmax(axis=1)]
            found[first : first + 64, place] = np.where(cosines.max(axis=1) > -np.inf, best, -1)
            taken = uses.sentences[best]
    return found


def _centres(points: NDArray[np.float32], count: int) -> NDArray[np.float32]:
    """Return the centres of spherical k-means, which starts from evenly spaced points."""
    centres: NDArray[np.float32] = points[np.linspace(0, len(points) - 1, count).astype(int)]
    for _ in range(_K_MEANS_STEPS):
        rows = blocks(np.arange(len(points)))
        cells = np.concatenate([(points[some] @ centres.T).argmax(axis=1) for some in rows])
        for cell, members in enumerate(_grouped(cells, count)):
            if length := np.linalg.norm(total := points[members].sum(axis=0)):
                centres[cell] = total / length
    return centres


def _grouped(cells: Integers, count: int) -> list[Integers]:
    """Return, for each of `count` cells, the positions in `cells` that name it."""
    ends = np.bincount(cells, minlength=count).cumsum()
    return np.split(np.argsort(cells, kind="stable"), ends[:-1])


def _highest(values: NDArray[np.float32], count: int) -> Integers:
    """Return the columns of each row's `count` highest values, or all if there are fewer."""
    count = min(count, values.shape[1])
    return np.argpartition(values, -count, axis=1)[:, -count:].copy()


def _units(uses: LabelledUses, rows: Integers) -> NDArray[np.float32]:
    """Return the leading dimensions of these rows' points, scaled to length 1."""
    points = uses.points[rows, :_DIMENSIONS].astype(np.float32)
    points /= np.linalg.norm(points, axis=1, keepdims=True).clip(min=1e-9)
    return points
