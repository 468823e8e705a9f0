"""Cross-validated ridge and logistic regressions that predict each use's label from its vector.

A use is always scored by weights that were fitted without its sentence, so a wrong label cannot
vouch for itself.
"""

import warnings
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from wordstrata.analysis.shared_labels.evidence import (
    FOLDS,
    Integers,
    LabelledUses,
    Shares,
    blocks,
    map_on_threads,
)

_RIDGE_PENALTY = 300.0
_LOGISTIC_C = 0.003
_LOGISTIC_STEPS = 25
_LOGISTIC_FOLDS = 5
# Limits on the logistic regression's training set, whose cost is its rows times its labels.
_MOST_ROWS, _MOST_CELLS = 60_000, 3_000_000
_NEVER = -30.0


@dataclass(frozen=True)
class HeldOutClassifier:
    """A linear classifier with separate weights for each fold, each fitted on the other folds."""

    uses: LabelledUses
    weights: NDArray[np.float32]
    """(folds, dimensions + 1, labels), with the intercept last."""
    is_logistic: bool

    def shares(self, rows: Integers) -> Shares:
        """Return (rows, labels): about how likely each label is for each of these uses."""
        points, folds = _with_ones(self.uses, rows), self.uses.folds[rows] % len(self.weights)
        fits = np.empty((len(rows), self.uses.count), np.float32)
        for fold, weights in enumerate(self.weights):
            fits[folds == fold] = points[folds == fold] @ weights
        shares: Shares = softmax(fits, axis=1) if self.is_logistic else fits.clip(min=0)
        return shares


@dataclass(frozen=True)
class RidgeSums:
    """The sums XᵀX (`squares`) and XᵀY (`products`) from which a ridge regression is solved.

    Subtracting the sums of some uses leaves those uses out, with no need to read the others again.
    """

    squares: NDArray[np.float64]
    products: NDArray[np.float64]

    @classmethod
    def of(cls, uses: LabelledUses, rows: Integers) -> "RidgeSums":
        """Return the sums over those of `rows` that count as evidence."""
        size = uses.points.shape[1] + 1
        squares, products = np.zeros((size, size)), np.zeros((size, uses.count))
        for block in blocks(rows[uses.is_evidence[rows]]):
            points = _with_ones(uses, block)
            squares += points.T @ points
            products += points.T @ np.eye(uses.count, dtype=np.float32)[uses.labels[block]]
        return cls(squares, products)

    def weights_without(self, part: "RidgeSums") -> NDArray[np.float32]:
        """Solve for the (dimensions + 1, labels) weights, leaving out the uses summed in `part`."""
        penalty = np.diag([_RIDGE_PENALTY] * (len(self.squares) - 1) + [1e-6])
        squares, products = self.squares - part.squares, self.products - part.products
        return np.linalg.solve(squares + penalty, products).astype(np.float32)


def ridge(uses: LabelledUses, threads: int = 1) -> HeldOutClassifier:
    """Fit a ridge regression to one-hot labels for each fold, without that fold's uses."""
    members = (np.flatnonzero(uses.folds == fold) for fold in range(FOLDS))
    parts = map_on_threads(partial(RidgeSums.of, uses), members, threads)
    whole = RidgeSums(*(np.sum(sums, axis=0) for sums in zip(*map(_sums, parts), strict=True)))
    return HeldOutClassifier(uses, np.array([whole.weights_without(part) for part in parts]), False)


def ridge_without(
    uses: LabelledUses, whole: RidgeSums, left_out: Integers, rows: Integers
) -> Shares:
    """Return the fits of `rows` by a ridge regression that has not seen `left_out`."""
    return _with_ones(uses, rows) @ whole.weights_without(RidgeSums.of(uses, left_out))


def logistic(uses: LabelledUses, threads: int = 1) -> HeldOutClassifier:
    """Fit a logistic regression for each fold, without that fold's uses.

    In a large corpus, common labels are subsampled, and the intercepts are corrected for that.
    """
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import LogisticRegression

    chosen, kept_shares = _thinned(uses, min(_MOST_ROWS, _MOST_CELLS // uses.count))

    def fit(fold: int) -> NDArray[np.float32]:
        rows = chosen[uses.folds[chosen] % _LOGISTIC_FOLDS != fold]
        weights = np.zeros((uses.points.shape[1] + 1, uses.count), np.float32)
        present = np.unique(uses.labels[rows])
        weights[-1], weights[-1, present] = _NEVER, 0
        if len(present) > 1:
            model = LogisticRegression(C=_LOGISTIC_C, max_iter=_LOGISTIC_STEPS)
            model.fit(uses.points[rows].astype(np.float32), uses.labels[rows])
            # Of two labels, only the second has weights.
            weights[:, present[-len(model.coef_) :]] = np.vstack([model.coef_.T, model.intercept_])
        weights[-1] -= np.log(kept_shares)
        return weights

    with warnings.catch_warnings():
        # Stopping early (status 1) is intended, as regularisation. Having many rare labels is
        # normal.
        warnings.filterwarnings("ignore", r"lbfgs failed .*status=1", ConvergenceWarning)
        warnings.filterwarnings("ignore", "The number of unique classes")
        return HeldOutClassifier(
            uses, np.array(map_on_threads(fit, range(_LOGISTIC_FOLDS), threads)), True
        )


def _thinned(uses: LabelledUses, most: int) -> tuple[Integers, NDArray[np.float64]]:
    """Sample about `most` training rows, keeping all uses of rare labels.

    Also returns the share of each label's uses that was kept.
    """
    rows = np.flatnonzero(uses.is_evidence)
    counts = np.bincount(uses.labels[rows], minlength=uses.count).clip(min=1)
    caps = np.geomspace(1, counts.max(), 200)
    fitting = caps[np.minimum(counts, caps[:, None]).sum(axis=1) <= most]
    shares = np.minimum(1, fitting.max(initial=1) / counts)
    is_kept = np.random.default_rng(uses.seed).random(len(rows)) < shares[uses.labels[rows]]
    return rows[is_kept], shares


def _sums(part: RidgeSums) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    return part.squares, part.products


def _with_ones(uses: LabelledUses, rows: Integers) -> NDArray[np.float32]:
    """Return these rows' points with a column of ones appended, for the intercept."""
    points = np.ones((len(rows), uses.points.shape[1] + 1), np.float32)
    points[:, :-1] = uses.points[rows]
    return points
