"""Prepares the sentences, tables and examples that the ratings page shows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wordstrata.analysis.statistics.curves import Floats
from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.core.records import Instance
from wordstrata.sections.ratings.results import CEILING, FEWEST_OF_A_WORD, RatingsResults
from wordstrata.site.rendering import counted, decimal, listed
from wordstrata.views.curve_wording import CurveWording
from wordstrata.views.curves import ScoreEstimate

MOST_POINTS, MOST_WORDS = 1500, 1000
REVERSED = (
    "Most scores lie clearly below chance, so the ratings may run the other way, with a higher "
    "rating for more different meanings."
)
_DISAGREEMENTS, _FEW_EQUAL = 5, 0.02


@dataclass(frozen=True)
class RatingsReport:
    """The models' scores on the rated pairs, with the text and the lists that present them."""

    results: RatingsResults
    uses: list[Instance]
    """The uses in the pairs, cut to the text that the site may publish."""
    seed: int

    @property
    def scope(self) -> str:
        """The phrase that says what was measured: "Across 8 words (48 pairs of sentences)"."""
        design = self.results.design
        pairs = f"({counted(len(design.pairs), 'pair')} of sentences)"
        if design.is_over_words:
            return f"Across {counted(len(design.words), 'word')} {pairs}"
        return f"For {listed(f'“{word}”' for word in design.words)} {pairs}"

    @cached_property
    def wording(self) -> CurveWording:
        """The sentences on the models' scores. At least one model must have a score."""
        return CurveWording(self.results.comparison, self.scope)

    @property
    def axis(self) -> str:
        """The name of the score, as an axis title."""
        is_auc = self.results.design.rated.is_yes_or_no
        return "Area under the ROC curve (AUC)" if is_auc else "Spearman's correlation"

    @property
    def caption(self) -> str:
        """The caption of the chart of scores by layer."""
        design = self.results.design
        measure = (
            "The AUC is the probability that a pair rated “the same” has more similar vectors than "
            "a pair rated “different”"
            if design.rated.is_yes_or_no
            else "The score is Spearman's correlation between the ratings and the cosine "
            "similarity of the word's two vectors"
        )
        return (
            f"How well each layer predicts the ratings, {self.scope[0].lower()}{self.scope[1:]}. "
            f"{measure}, so {design.measure.scale}. "
            + self.results.comparison.interval_note("words" if design.is_over_words else "uses")
        )

    @property
    def answer(self) -> list[str]:
        """The sentences with which the page opens."""
        if self.results.models:
            return self.wording.answer + [REVERSED] * self.seems_reversed
        return [
            "No model could be scored against the ratings, because none of them gave different "
            "similarities to different pairs of sentences."
        ]

    @property
    def statistics(self) -> list[str]:
        """Sentences with the numbers behind `answer`, the annotators' agreement and warnings."""
        if not self.results.models:
            return []
        comparison, design = self.results.comparison, self.results.design
        sentences = self.wording.statistics
        if design.ceiling:
            (point,) = comparison.points(comparison.ceilings[CEILING])
            rows, name = design.ceiling[1], design.measure.name
            said = (
                f"For comparison, one annotator's ratings predict the other annotators' with "
                f"{'an' if name == 'AUC' else 'a'} {name} of {decimal(point.value)}"
            )
            score = design.score_of(self.results.best[self.top], rows)
            if len(rows) < len(design.pairs) and score is not None:
                said += f" on the {len(rows):,} pairs that several of them rated, where "
                said += f"{comparison.top.label} scores {decimal(score)}"
            sentences.append(f"{said}.")
        sentences += self._on_equal_vectors()
        return sentences + ["The result holds for these words only."] * (not design.is_over_words)

    @property
    def top(self) -> int:
        """The position of the model with the highest score."""
        comparison = self.results.comparison
        return [curve.label for curve in comparison.curves].index(comparison.top.label)

    def _on_equal_vectors(self) -> list[str]:
        """Warn of each model that gives both uses of many pairs the same vector.

        A left-to-right model does so if the two sentences differ only after the word.
        """
        ends = self.results.design.ends
        counts = ((own[ends[:, 0] != ends[:, 1]] == 1).sum() for own in self.results.best)
        return [
            f"In {count:,} pairs, {model.label} gives both uses the same vector."
            for model, count in zip(self.results.models, counts, strict=True)
            if count > _FEW_EQUAL * len(ends)
        ]

    @property
    def seems_reversed(self) -> bool:
        """Whether most scores are clearly below chance, as when the ratings are distances."""
        comparison = self.results.comparison
        points = [point for curve in comparison.curves for point in comparison.points(curve.scores)]
        return 2 * sum(point.high < comparison.measure.chance for point in points) > len(points)

    def follows(self, point: ScoreEstimate) -> str:
        """Say whether a score is above chance: "yes", "no" or "cannot tell"."""
        measure = self.results.design.measure
        if point.high < measure.chance + measure.smallest_effect:
            return "no"
        return "yes" if point.low > measure.chance else "cannot tell"

    @property
    def on_senses(self) -> str:
        """Sentences on whether the top model predicts the ratings once the sense is held fixed."""
        comparison, parts = self.results.comparison, []
        verbs = {
            "yes": "still predicts",
            "no": "does not predict",
            "cannot tell": "may or may not predict",
        }
        for same, (_, scores) in self.results.within_senses.items():
            verb = verbs[self.follows(comparison.points(scores)[self.top])]
            kind = "the same sense" if same else "different senses"
            parts.append(f"Among pairs with {kind}, {comparison.top.label} {verb} the ratings.")
        return " ".join(parts)

    @cached_property
    def drawn(self) -> Integers:
        """The positions of the pairs in the scatter plot: all, or a seeded random sample."""
        count = len(self.results.design.pairs)
        return np.sort(np.random.default_rng(self.seed).permutation(count)[:MOST_POINTS])

    def rating_text(self, row: int) -> str:
        """Return a pair's rating as it follows "Rated": a number, "the same" or "different"."""
        design = self.results.design
        if design.rated.is_yes_or_no:
            return "the same" if design.ratings[row] == design.ratings.max() else "different"
        return decimal(round(design.ratings[row], 2), "g")

    def disagreements(
        self, position: int, is_closer: bool
    ) -> list[tuple[list[Instance], str, float]]:
        """Return the pairs that one model finds much more (`is_closer`) or less similar than rated.

        Each pair comes as its two uses, its rating, and the share of all pairs that the model finds
        less similar.
        """
        results = self.results
        shares = results.shares_below(results.best[position])
        return [
            ([self.uses[at] for at in results.design.ends[row]], self.rating_text(row), shares[row])
            for row in results.disagreements(position, is_closer, _DISAGREEMENTS)
        ]

    def words(self) -> list[tuple[str, int, float, list[float | None]]]:
        """Return each word's name, number of pairs, mean rating, and score in each model.

        The words with the most pairs come first. If no word has enough pairs for a score, the mean
        cosine distance takes the place of the score.
        """
        results, design = self.results, self.results.design
        ratings = (
            design.ratings == design.ratings.max() if design.rated.is_yes_or_no else design.ratings
        )
        words = sorted(
            zip(design.words, results.rows_of_words, strict=True), key=lambda named: -len(named[1])
        )
        has_scores = len(words[0][1]) >= FEWEST_OF_A_WORD

        def figure(cosines: Floats, rows: Integers) -> float | None:
            return results.score_of_word(cosines, rows) if has_scores else 1 - cosines[rows].mean()

        return [
            (
                word,
                len(rows),
                ratings[rows].mean(),
                [figure(cosines, rows) for cosines in results.best],
            )
            for word, rows in words[:MOST_WORDS]
        ]
