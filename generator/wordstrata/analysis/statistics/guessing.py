"""Measures how often a use's label can be predicted from its vector, against baselines with no
model.

The classifier picks the label with the nearest mean vector, leaving out the use's own sentence.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from scipy.special import stdtrit

from wordstrata.analysis.distances import Matrix
from wordstrata.analysis.kernel_ridge import Indices, positions_by_value
from wordstrata.analysis.statistics import LEVEL

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class GuessAccuracy:
    """The accuracy of guessing labels from vectors, and that of the best baseline.

    `labels` and `uses` count what was tested. The fields are published in guesses.jsonl.
    """

    labels: int
    uses: int
    share: float
    """The accuracy: the share of uses that are nearest to the mean of their own label."""
    rival: str
    """The best baseline: the name of a tag, or "" for always guessing the commonest label."""
    rival_share: float
    """The accuracy of that baseline."""
    leads: bool
    """Whether the vectors are significantly more accurate than every baseline."""


def guess_labels(
    points: Matrix,
    labels: Indices,
    sentences: Indices,
    baselines: Mapping[str, Indices],
    blocks: Indices,
    tries: int = 1,
) -> GuessAccuracy | None:
    """Compare guessing (n,) `labels` from (n, d) `points` with guessing from each (n,) baseline
    tag.

    A label of -1 is left out, and so is a label with only one sentence. Returns None if fewer than
    two labels remain. Uses in one of the (n,) `blocks` are not independent. If the points were the
    best of several `tries`, such as layers, the test corrects for that.
    """
    names, counts = np.unique(np.unique([labels, sentences], axis=1)[0], return_counts=True)
    names = names[(names >= 0) & (counts > 1)]
    if len(names) < 2:
        return None
    kept = np.isin(labels, names)
    labels, sentences = np.searchsorted(names, labels[kept]), sentences[kept]
    hits = nearest_means(points[kept], labels, sentences) == labels
    others = {"": labels == np.bincount(labels).argmax()}
    for name, values in baselines.items():
        others[name] = usual_labels(values[kept], labels, sentences) == labels
    rival = max(others, key=lambda name: others[name].sum())
    leads = all(
        _beats(hits, baseline_hits, blocks[kept], LEVEL / tries)
        for baseline_hits in others.values()
    )
    return GuessAccuracy(len(names), len(labels), hits.mean(), rival, others[rival].mean(), leads)


def nearest_means(points: Matrix, labels: Indices, sentences: Indices) -> Indices:
    """Return for each use the label whose mean over the other sentences is nearest."""
    sums = np.array([points[rows].sum(axis=0) for rows in positions_by_value(labels)])
    counts = np.bincount(labels)
    distances = cdist(points, sums / counts[:, None])
    for rows in positions_by_value(sentences):
        for label in np.unique(labels[rows]):
            own = rows[labels[rows] == label]
            mean = (sums[label] - points[own].sum(axis=0)) / (counts[label] - len(own))
            distances[rows, label] = np.linalg.norm(points[rows] - mean, axis=1)
    nearest: Indices = distances.argmin(axis=1)
    return nearest


def usual_labels(values: Indices, labels: Indices, sentences: Indices) -> Indices:
    """Return for each use the commonest label among the other sentences with its value of a tag."""
    values, counts = np.unique(values, return_inverse=True)[1], np.bincount(labels)
    table = np.zeros((values.max() + 1, len(counts)))
    np.add.at(table, (values, labels), 1)
    # The votes that come from a use's own sentence are taken away.
    cells = np.unique(sentences * len(table) + values, return_inverse=True)[1]
    own = np.zeros((cells.max() + 1, len(counts)))
    np.add.at(own, (cells, labels), 1)
    votes = table[values] - own[cells]
    # A tie, or an unseen value, goes to the label that is commoner overall.
    usual: Indices = (votes * (len(labels) + 1) + counts).argmax(axis=1)
    return usual


def _beats(hits: Mask, rival: Mask, blocks: Indices, level: float) -> bool:
    """Test whether the guesses marked in `hits` are right more often than those marked in `rival`.

    The test is paired and one-sided, with standard errors clustered by block.
    """
    gains, blocks = hits.astype(float) - rival, np.unique(blocks, return_inverse=True)[1]
    totals, freedom = np.bincount(blocks, gains - gains.mean()), blocks.max()
    if not freedom:
        return False
    # A few uses can all gain by luck, so the error is never taken to be below a sign test's.
    variance = max(np.square(totals).sum() * (freedom + 1) / freedom, np.abs(gains).sum())
    return bool(gains.sum() > stdtrit(freedom, 1 - level) * np.sqrt(variance))
