"""The agreement with ratings as its pages see it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wordstrata.analysis.statistics.label_codes import Numbers
from wordstrata.core.records import Instance
from wordstrata.sections.ratings.results import CEILING, Results
from wordstrata.site.rendering import counted, decimal, listed
from wordstrata.views.curves import Point

DOES = "agrees with the ratings"
MOST_POINTS, MOST_WORDS = 1500, 1000
_DISAGREEMENTS = 5


@dataclass(frozen=True)
class Report:
    results: Results
    uses: list[Instance]
    """Cut to what may be published."""
    seed: int

    @property
    def scope(self) -> str:
        design = self.results.design
        names = listed(f"“{word}”" for word in design.words[:5])
        words = counted(len(design.words), "word") if design.is_over_words else names
        return f"Across {counted(len(design.pairs), 'pair')} of uses of {words}"

    @property
    def axis(self) -> str:
        is_auc = self.results.design.rated.is_yes_or_no
        return "Area under the ROC curve (AUC)" if is_auc else "Spearman's correlation"

    @property
    def caption(self) -> str:
        design = self.results.design
        measure = (
            "The AUC is the probability that a pair rated yes is more similar than a pair rated no."
            if design.rated.is_yes_or_no
            else "The score is Spearman's correlation between the cosines and the ratings."
        )
        return (
            f"{self.scope}: how well the cosine of a pair's two uses follows its rating. {measure} "
            "Confidence intervals are 95% and are taken over "
            + ("words." if design.is_over_words else "uses.")
        )

    @property
    def answer(self) -> list[str]:
        if not self.results.models:
            return ["No model has a score, because each makes all the rated pairs equally similar."]
        return self.results.comparison.answer(self.scope, DOES)

    @property
    def statistics(self) -> list[str]:
        """The numbers behind the answer, and what a reader needs to judge them."""
        if not self.results.models:
            return []
        comparison, design = self.results.comparison, self.results.design
        sentences = comparison.statistics
        if design.ceiling:
            (point,) = comparison.points(comparison.ceilings[CEILING])
            some = design.ceiling[1] < len(design.pairs)
            where = f", on the {design.ceiling[1]:,} pairs that several annotators rated" * some
            sentences.append(
                f"One annotator agrees with the others at {decimal(point.value)}{where}."
            )
        points = (point for it in comparison.curves for point in comparison.points(it.scores))
        if self._are_reversed(list(points)):
            sentences.append(
                "The scores lie below chance, so a higher rating may mean more different uses. "
                "If it does, set ratings.reverse."
            )
        return sentences + ["The result holds for these words only."] * (not design.is_over_words)

    def _are_reversed(self, points: list[Point]) -> bool:
        return 2 * sum(it.high < self.results.design.measure.chance for it in points) > len(points)

    @cached_property
    def drawn(self) -> Numbers:
        """The pairs in the scatter plot: all, or a seeded sample."""
        count = len(self.results.design.pairs)
        return np.sort(np.random.default_rng(self.seed).permutation(count)[:MOST_POINTS])

    def rating_text(self, row: int) -> str:
        design = self.results.design
        if design.rated.is_yes_or_no:
            return "yes" if design.ratings[row] == design.ratings.max() else "no"
        return decimal(round(design.ratings[row], 2), "g")

    def disagreements(
        self, position: int, is_closer: bool
    ) -> list[tuple[list[Instance], str, float]]:
        """Return each pair's uses, its rating, and the share of pairs that are less similar."""
        results = self.results
        shares = results.shares_below(results.best[position])
        return [
            ([self.uses[at] for at in results.design.ends[row]], self.rating_text(row), shares[row])
            for row in results.disagreements(position, is_closer, _DISAGREEMENTS)
        ]

    def words(self) -> list[tuple[str, int, float, list[float | None]]]:
        """Return the words with most pairs: name, pairs, mean rating and each model's score."""
        results, design = self.results, self.results.design
        ratings = (
            design.ratings == design.ratings.max() if design.rated.is_yes_or_no else design.ratings
        )
        words = sorted(
            zip(design.words, results.rows_of_words, strict=True), key=lambda it: -len(it[1])
        )
        return [
            (
                word,
                len(rows),
                ratings[rows].mean(),
                [results.score_of_word(it, rows) for it in results.best],
            )
            for word, rows in words[:MOST_WORDS]
        ]
