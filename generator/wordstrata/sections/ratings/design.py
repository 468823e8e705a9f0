"""Scores any list of similarities against the ratings of the pairs, with confidence intervals.

Pairs of one word are not independent, so the intervals come from a jackknife over words. With only
a few words, the jackknife is over uses.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from wordstrata.analysis.statistics.curves import Floats, Scores
from wordstrata.analysis.statistics.label_codes import Integers, numbered
from wordstrata.analysis.statistics.rating_scores import Mask, RatingScorer
from wordstrata.sources.pairs.records import RatedPairs, key_of
from wordstrata.sources.spans import fold
from wordstrata.studies.overlap import WORD_OVERLAP, context_vectors
from wordstrata.views.curves import FEWEST_WORDS, LayerMeasure

SPEARMAN = LayerMeasure(
    name="correlation", chance=0, lowest=-1, smallest_effect=0.1, smallest_difference=0.03
)
AUC = LayerMeasure(name="AUC", chance=0.5, lowest=0, smallest_effect=0.05, smallest_difference=0.02)
SAME_FORM = "word form alone"
_MOST_FOLDS, _FOLDS_OF_USES = 100, 20
# Each layer ranks all pairs once for each fold.
_MOST_CELLS = 5_000_000
_FEWEST_FOR_A_CEILING = 10


class RatingsDesign:
    """The rated pairs as arrays, with the baselines and the folds of the jackknife.

    An array has one value for each pair, unless it says otherwise.
    """

    def __init__(self, rated: RatedPairs, seed: int) -> None:
        self.rated, self.pairs, self._seed = rated, rated.pairs, seed
        rows = {key_of(use): row for row, use in enumerate(rated.uses)}
        self.ends: Integers = np.array(
            [[rows[key_of(pair.first)], rows[key_of(pair.second)]] for pair in self.pairs]
        )
        """(pairs, 2): the positions of each pair's two uses in `rated.uses`."""
        self.ratings: Floats = np.array([pair.rating for pair in self.pairs]).round(9)
        self.word_numbers = numbered(pair.word for pair in self.pairs)
        self.words = list(dict.fromkeys(pair.word for pair in self.pairs))
        self.is_over_words = len(self.words) >= FEWEST_WORDS
        self.measure = AUC if rated.is_yes_or_no else SPEARMAN
        self.skill = (
            "predict judgments of same or different word meaning"
            if rated.is_yes_or_no
            else "predict ratings of similarity in word meaning"
        )

    @cached_property
    def _is_kept(self) -> Mask:
        """A (1 + folds, pairs) mask.

        Row 0 keeps all pairs, and each later row leaves out one fold.
        """
        if self.is_over_words:
            units, most = (
                self.word_numbers[:, None],
                min(_MOST_FOLDS, max(20, _MOST_CELLS // len(self.pairs))),
            )
        else:
            units, most = self.ends, _FOLDS_OF_USES
        count = min(most, units.max() + 1)
        folds = np.random.default_rng(self._seed).permutation(units.max() + 1) % count
        return np.asarray((folds[units] != np.arange(-1, count)[:, None, None]).all(axis=2))

    @property
    def folds(self) -> int:
        """The number of groups that the jackknife leaves out in turn."""
        return len(self._is_kept) - 1

    def scores(self, columns: Sequence[Floats], strata: Integers | None = None) -> Scores:
        """Score each of `columns`, which holds a similarity for every pair, against the ratings.

        With `strata`, which gives each pair a group, every group is scored separately and the
        scores are averaged by size. A pair in the group -1 is left out.
        """
        strata = np.zeros(len(self.pairs), np.intp) if strata is None else strata
        totals, sizes = np.zeros((len(self._is_kept), len(columns))), np.zeros(len(self._is_kept))
        for stratum in np.unique(strata[strata >= 0]):
            rows = np.flatnonzero(strata == stratum)
            is_kept = self._is_kept[:, rows]
            agreement = RatingScorer(self.ratings[rows], is_kept, self.rated.is_yes_or_no)
            gains = np.column_stack(
                [agreement(column[rows]) - self.measure.chance for column in columns]
            )
            totals += gains * is_kept.sum(axis=1, keepdims=True)
            sizes += is_kept.sum(axis=1)
        found = self.measure.chance + totals / sizes.clip(min=1)[:, None]
        return _with_errors(found, self._is_kept[:, strata >= 0], self.ratings[strata >= 0])

    def score_of(self, similarities: Floats, rows: Integers) -> float | None:
        """Return the score of the pairs at `rows`.

        It is None if their ratings or their similarities are all equal.
        """
        own, ratings = similarities[rows], self.ratings[rows]
        if not (len(rows) and np.ptp(own) and np.ptp(ratings)):
            return None
        return float(
            RatingScorer(ratings, np.ones((1, len(rows)), bool), self.rated.is_yes_or_no)(own)[0]
        )

    @cached_property
    def baselines(self) -> dict[str, Floats]:
        """By title, each pair's similarity without a model: by shared words, and by word form.

        A baseline that is the same for all pairs is left out.
        """
        uses = self.rated.uses
        contexts, forms = context_vectors(uses), numbered(fold(use.target) for use in uses)
        first, second = self.ends.T
        overlap = np.asarray((contexts[first] * contexts[second]).sum(axis=1)).round(9)
        found = {WORD_OVERLAP: overlap, SAME_FORM: (forms[first] == forms[second]).astype(float)}
        return {title: values for title, values in found.items() if np.ptp(values)}

    @cached_property
    def ceiling(self) -> tuple[Scores, Integers] | None:
        """The agreement between annotators, and the positions of the pairs that several rated.

        Each single rating is scored against the mean or the majority of the pair's other ratings.
        The result is None if too few pairs were rated twice.
        """
        every = replace(self.rated, pairs=[*self.pairs, *self.rated.split], split=[])
        rows, own, others = [], [], []
        for row, pair in enumerate(every.pairs):
            given = list(pair.each.values())
            for rating in given if given[1:] else ():
                rows.append(row)
                own.append(rating)
                others.append(round((sum(given) - rating) / (len(given) - 1), 9))
        owners, judged, rest = np.array(rows, np.intp), np.array(own), np.array(others)
        if self.rated.is_yes_or_no:
            if len(answers := np.unique(judged)) != 2:
                return None  # Graded ratings cannot be set on the scale of the AUC.
            rest = np.sign(rest - answers.mean())
            owners, judged, rest = (array[rest != 0] for array in (owners, judged, rest))
        if len(rated_twice := np.unique(owners)) < _FEWEST_FOR_A_CEILING:
            return None
        is_kept = (RatingsDesign(every, self._seed) if self.rated.split else self)._is_kept[
            :, owners
        ]
        found = RatingScorer(rest, is_kept, self.rated.is_yes_or_no)(judged)
        return _with_errors(found[:, None], is_kept, rest), rated_twice[
            rated_twice < len(self.pairs)
        ]


def _with_errors(found: Floats, is_kept: Mask, ratings: Floats) -> Scores:
    """Turn (1 + folds, columns) scores, one row for each row of `is_kept`, into `Scores`."""
    scores = Scores.of_jackknife(
        found[0], found[1:], np.asarray(~is_kept[1:].all(axis=1)), 1 / len(ratings)
    )
    # If nearly all pairs have one rating, the few others are all the evidence that there is.
    values, counts = np.unique(ratings, return_counts=True)
    is_informative = ~is_kept[1:, ratings != values[counts.argmax()]].all(axis=1)
    return replace(
        scores,
        freedom=min(scores.freedom, int(is_informative.sum()) - 1, len(ratings) - counts.max() - 1),
    )
