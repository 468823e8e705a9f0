"""Measures how much a word's vectors differ between periods, with a permutation test.

Two numbers describe a word. Its *spread* ("variety" on the pages) is the mean distance between two
uses from one period. Its *shift* is how much further apart two uses are if their periods differ.
Both are means over pairs of uses from different documents, so neither the size of the sample nor
the habits of one document bias them. docs/change.md gives the reasons.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from math import lgamma

import numpy as np

from wordstrata.analysis.senses.space import Points, group_means, renumbered
from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.label_codes import Integers

ALGORITHM_VERSION = 5
SHIFT_WEIGHT = 3
"""The weight of the shift in the graded score.

At this weight, a word that gains a sense in half of its uses outranks a word that always had four
senses.
"""

_BATCH = 333
_FEWEST_SHUFFLES, _ENOUGH_HITS = 999, 20
_FOLDS = 20


@dataclass(frozen=True)
class PeriodDesign:
    """The period, word form and document of each use, as (uses,) arrays of numbers from 0.

    Every period up to the last must have uses.
    """

    periods: Integers
    forms: Integers
    documents: Integers


@dataclass(frozen=True)
class PeriodComparison:
    """One word's spread, shift and graded score, with the results of its permutation tests."""

    score: float
    """The graded score: `spread` plus `SHIFT_WEIGHT` times `shift`.

    It is NaN if no word form can be compared between periods. `low` and `high` are its 95%
    interval.
    """
    low: float
    high: float
    spread: float
    """The mean distance between two uses of one period."""
    shift: float
    """How much further apart two uses with the same form are if they come from different periods.
    """
    shift_margin: float
    """Half of the shift's 95% interval."""
    chance: float
    """The 95th percentile of the shift when the periods are shuffled."""
    p: float
    least_p: float
    """The smallest p-value that shuffling this few documents could give."""
    form_shift: float
    """How strongly the written word forms go with the periods, as Cramér's V."""
    form_p: float


class _Pairs:
    """The distances between a word's uses, ready to be averaged under many assignments of periods.

    A *trial* is one such assignment: the true one, a shuffle, or the true one without a fold.
    """

    def __init__(self, points: Points, design: PeriodDesign) -> None:
        self.design, self._forms = design, renumbered(design.forms)
        self._couples = list(combinations(range(design.periods.max() + 1), 2))
        apart = design.documents[:, None] != design.documents
        # Each form's mean is removed in proportion to how strongly forms go with periods, so that
        # a change of form is no change of meaning. Otherwise, differences of form count as spread.
        tie = float(_form_association(design.periods[None], self._forms)[0])
        distances = half_squares(points - tie * group_means(points, self._forms)[self._forms])
        self._all = distances * apart, apart.astype(np.float64)
        self._by_form = []
        for form in np.flatnonzero(np.bincount(self._forms) >= 4):
            both = np.ix_(rows := np.flatnonzero(self._forms == form), rows)
            self._by_form.append((rows, self._all[0][both], self._all[1][both]))

    def members(self, periods: Integers) -> Points:
        """Turn (trials, uses) period numbers into (periods, trials, uses) ones and zeros."""
        return np.equal.outer(np.arange(self.design.periods.max() + 1), periods).astype(np.float64)

    def spread(self, members: Points) -> Points:
        """Return each trial's mean distance between two uses of one period."""
        sums, counts = (((members @ matrix) * members).sum(axis=2) for matrix in self._all)
        return _ratio(_ratio(sums, counts, 0).sum(axis=0), (counts > 0).sum(axis=0))

    def shift(self, members: Points) -> tuple[Points, Points]:
        """Return each trial's shift, and a standardised shift for the permutation test."""
        total, weight, variance = np.zeros((3, members.shape[1]))
        for rows, *matrices in self._by_form:
            own = members[:, :, rows]
            sums, counts = (np.einsum("atn,btn->abt", own @ matrix, own) for matrix in matrices)
            means, sizes = _ratio(sums, counts), own.sum(axis=2)
            for a, b in self._couples:
                excess = means[a, b] - (means[a, a] + means[b, b]) / 2
                is_known = np.isfinite(excess)
                # If nothing changed, the excess varies with 1/m + 1/n for periods of m and n uses.
                precision = _ratio(sizes[a] * sizes[b], sizes[a] + sizes[b], 0) * is_known
                total += precision * np.nan_to_num(excess)
                weight += precision
                variance += is_known
        return _ratio(total, weight), _ratio(total, np.sqrt(variance), -np.inf)

    def scores(self, members: Points) -> Points:
        """Return each trial's graded score."""
        return self.spread(members) + SHIFT_WEIGHT * self.shift(members)[0]


def score_of(points: Points, design: PeriodDesign) -> float:
    """Return the graded score of change for (uses, dimensions) points, with no test."""
    pairs = _Pairs(points, design)
    return float(pairs.scores(pairs.members(design.periods[None]))[0])


def shift_of(points: Points, design: PeriodDesign) -> float:
    """Return the shift between periods for (uses, dimensions) points, with no test."""
    pairs = _Pairs(points, design)
    return float(pairs.shift(pairs.members(design.periods[None]))[0][0])


def compare_periods(
    points: Points, design: PeriodDesign, written: Integers, most_shuffles: int, seed: int
) -> PeriodComparison:
    """Measure and test the difference between periods for (uses, dimensions) points.

    `written` numbers each use's word form as the corpus has it, before any respelling. With
    `most_shuffles` of 0, the shift is not tested and its p is 1.
    """
    pairs, random = _Pairs(points, design), np.random.default_rng(seed)
    truth = pairs.members(design.periods[None])
    spread, (shift, evidence) = (
        float(pairs.spread(truth)[0]),
        map(np.ndarray.item, pairs.shift(truth)),
    )
    score = spread + SHIFT_WEIGHT * shift
    shuffler, hits, trials = _Shuffler(design, renumbered(design.forms)), 0, 0
    shifts: list[float] = []
    # Once enough shuffles have done as well, more would not make p small (Besag and Clifford 1991).
    while trials < most_shuffles and (trials < _FEWEST_SHUFFLES or hits < _ENOUGH_HITS):
        raw, shuffled = pairs.shift(pairs.members(shuffler.draw(_BATCH, random)))
        shifts += raw[np.isfinite(raw)].tolist()
        hits, trials = hits + int((shuffled >= evidence - 1e-9).sum()), trials + _BATCH
    forms, freely = renumbered(written), _Shuffler(design, 0 * written)
    ties = _form_association(
        np.vstack([design.periods, freely.draw(_FEWEST_SHUFFLES, random)]), forms
    )
    margin, shift_margin = _margins(pairs, truth, random)
    return PeriodComparison(
        score,
        max(score - margin, min(score, 0)),
        score + margin,
        spread,
        shift,
        shift_margin,
        float(np.quantile(shifts or [0], 1 - LEVEL)),
        (1 + hits) / (1 + trials),
        shuffler.least_p,
        float(ties[0]),
        float(np.mean(ties >= ties[0] - 1e-9)),
    )


def _margins(pairs: _Pairs, truth: Points, random: np.random.Generator) -> list[float]:
    """Return half of the 95% intervals of score and shift, by a jackknife over documents."""
    from scipy.special import stdtrit

    documents = renumbered(pairs.design.documents)
    folds = min(_FOLDS, documents.max() + 1)
    fold_of = random.permutation(documents.max() + 1)[documents] % folds
    members = truth * (fold_of != np.arange(folds)[:, None])
    without = np.array([pairs.scores(members), pairs.shift(members)[0]])
    without = without[:, np.isfinite(without[0])]
    if (count := without.shape[1]) < 2:
        return [1.0, 1.0]
    errors = np.sqrt((folds - 1) * without.var(axis=1))
    return [float(stdtrit(count - 1, 1 - LEVEL / 2) * error) for error in errors]


class _Shuffler:
    """Shuffles the periods among whole documents, for a permutation test.

    Periods are exchanged only between documents that have the same commonest stratum (a word form).
    A document that spans several periods has its own periods shuffled among its parts.
    """

    def __init__(self, design: PeriodDesign, strata: Integers) -> None:
        documents, count = renumbered(design.documents), design.periods.max() + 1
        names, self._part_of = np.unique(documents * count + design.periods, return_inverse=True)
        owners, self._periods = np.divmod(names, count)
        votes = np.zeros((len(names), strata.max() + 1))
        np.add.at(votes, (self._part_of, strata), 1)
        is_whole = np.bincount(owners)[owners] == 1
        pools = np.where(is_whole, votes.argmax(axis=1), strata.max() + 1 + owners)
        self._pools = [np.flatnonzero(pools == pool) for pool in np.unique(pools)]

    def draw(self, count: int, random: np.random.Generator) -> Integers:
        """Return `count` shuffles, as a (count, uses) array of periods."""
        drawn = np.tile(self._periods, (count, 1))
        for pool in self._pools:
            drawn[:, pool] = random.permuted(drawn[:, pool], axis=1)
        return drawn[:, self._part_of]

    @property
    def least_p(self) -> float:
        """The smallest p-value possible, given the number of different shuffles."""

        def logs() -> Iterator[float]:
            for pool in self._pools:
                sizes = np.bincount(self._periods[pool])
                yield lgamma(len(pool) + 1) - sum(lgamma(size + 1) for size in sizes)

        # Exchanging two whole periods gives the same shift, so two shuffles always tie.
        return float(min(1, 2 * np.exp(-sum(logs()))))


def _form_association(periods: Integers, forms: Integers) -> Points:
    """Return Cramér's V of each row of (trials, n) periods with the (n,) forms."""
    members = np.equal.outer(np.arange(periods.max() + 1), periods).astype(np.float64)
    counts = members @ np.equal.outer(forms, np.arange(forms.max() + 1))
    expected = counts.sum(axis=2, keepdims=True) * counts.sum(axis=0)
    phi_squared = _ratio(counts**2, expected, 0).sum(axis=(0, 2)) - 1
    found: Points = np.sqrt(phi_squared.clip(min=0) / max(1, min(periods.max(), forms.max())))
    return found


def half_squares(points: Points) -> Points:
    """Return half the squared distances between all points.

    For unit vectors, these are cosine distances.
    """
    products = points @ points.T
    halves: Points = (products.diagonal()[:, None] + products.diagonal()) / 2 - products
    return halves


def _ratio(sums: Points, counts: Points, otherwise: float = np.nan) -> Points:
    """Divide element by element, and give `otherwise` where the count is 0."""
    ratios = np.full(sums.shape, float(otherwise))
    np.divide(sums, counts, out=ratios, where=counts > 0)
    return ratios
