"""Predicts a use's label by counting the labels of other uses with the same value of a feature.

The feature may be the spelling, for example, or another column of the corpus.
"""

import numpy as np
from scipy.sparse import csr_array

from wordstrata.analysis.shared_labels.evidence import Integers, LabelledUses, Shares

# Smoothing: this many pseudo-counts, spread as the labels are overall, keep a rare value from
# saying much.
_SMOOTHING = 1.5


class LabelCounts:
    """Counts how often each label occurs with each of the uses' (n,) `values`."""

    def __init__(self, uses: LabelledUses, values: Integers) -> None:
        self._uses, self._values = uses, values
        in_sentence = uses.sentences.astype(np.int64) * (int(values.max()) + 1) + values
        self._in_sentence = np.unique(in_sentence, return_inverse=True)[1].astype(np.int32)
        self._all, self._own = self._table(values), self._table(self._in_sentence)

    def shares(self, rows: Integers) -> Shares:
        """Return (rows, labels): each label's smoothed share among other sentences with
        the same value.
        """
        counts = (self._all[self._values[rows]] - self._own[self._in_sentence[rows]]).toarray()
        counts += _SMOOTHING * self._uses.prior
        return np.asarray(counts / counts.sum(axis=1, keepdims=True))

    def _table(self, values: Integers) -> csr_array:
        uses = self._uses
        cells = values[uses.is_evidence], uses.labels[uses.is_evidence]
        shape = int(values.max()) + 1, uses.count
        return csr_array((np.ones(len(cells[0]), np.float32), cells), shape=shape)
