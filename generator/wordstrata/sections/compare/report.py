"""Gathers the compare section's results, and words the sentences that its pages show."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from wordstrata.analysis.statistics.dimensions import dominant_share
from wordstrata.core.records import Word
from wordstrata.run.run import Run
from wordstrata.sections.compare.results import (
    SeparationResults,
    WordSeparation,
    measure_separation,
)
from wordstrata.sections.compare.similarity import ModelPair, ModelSimilarities, measure_similarity
from wordstrata.site.rendering import counted, decimal, listed
from wordstrata.views.curve_wording import CurveWording
from wordstrata.views.curves import checkpoints

PAGE = "compare.html"
# Two layers with at least this CKA are said to arrange the uses almost identically.
_ALIKE = 0.98
_MOST_PAIRS_SHOWN = 6
SIMILARITY_SCALE = "(1 is identical and 0 is unrelated)"


def page_of(word: Word) -> str:
    """Return the path of one word's page in the compare section."""
    return f"compare-{word.key}.html"


@dataclass(frozen=True)
class CompareReport:
    """The separation scores and the similarities between models, with sentences about both."""

    run: Run
    """The run of all measured words, including those that get no page."""
    separation: SeparationResults
    similarity: ModelSimilarities

    @classmethod
    def of(cls, run: Run) -> "CompareReport":
        """Measure a run. The measurements are cached, so a second call is cheap."""
        return cls(run, measure_separation(run), measure_similarity(run))

    @property
    def scope(self) -> str:
        """The opening phrase that says which words were measured, such as "Across 30 words".

        A few words are named, because a result about them does not generalise to other words.
        """
        names = [f"“{word.sample.word.name}”" for word in self.separation.words]
        if self.separation.is_over_words:
            return f"Across {counted(len(names), 'word')}"
        return f"For {listed(names)}"

    @cached_property
    def wording(self) -> CurveWording:
        """The sentences on the mean separation. At least one word must have a score."""
        return CurveWording(self.separation.mean, self.scope)

    @cached_property
    def answer(self) -> list[str]:
        """The sentences with which the page opens."""
        if self.separation.words:
            return self.wording.answer
        sentences = [self.describe_similarity(pair) for pair in self.main_pairs]
        return [*self.why_unscored, *sentences]

    @property
    def main_pairs(self) -> list[ModelPair]:
        """The pairs of models whose similarity is the answer where no word has a score."""
        return self.pairs[:2]

    @property
    def why_unscored(self) -> list[str]:
        """A sentence on why no word has a separation score, unless no word has labels anyway."""
        if self.pairs and not any(word.is_labelled for word in self.run.corpus.words):
            return []
        return [
            "We could not measure how well any word's labels are separated, because for each word "
            f"{', or '.join(self.reasons)}."
        ]

    @property
    def statistics(self) -> list[str]:
        """The sentences with the numbers behind `answer`, and its limits."""
        if not (words := self.separation.words):
            return []
        limit = f"The result holds for {'these words' if words[1:] else 'this word'} only."
        sentences = [
            *self.wording.statistics,
            *[limit] * (not self.separation.is_over_words),
        ]
        mixed = f"The words have different kinds of label: {listed(self.separation.titles)}."
        return sentences + [mixed] * bool(self.separation.titles[1:])

    @cached_property
    def reasons(self) -> dict[str, list[str]]:
        """The names of the words that have no separation score, grouped by the reason."""
        words = defaultdict(list)
        for name, reason in self.separation.left_out.items():
            words[reason].append(name)
        return dict(words)

    @cached_property
    def pairs(self) -> list[ModelPair]:
        """The pairs of models whose similarity is shown.

        Each model is paired with the first. Of a training run, only the first and last checkpoints
        appear.
        """
        models, steps = self.run.models, checkpoints(self.run.models)
        ends = [models[steps[0]], models[steps[-1]]] if steps else []
        between = [models[at] for at in steps[1:-1]]
        shown = [
            pair
            for pair in self.similarity.pairs
            if (pair.other is models[0] and pair.model not in between)
            or (pair.model in ends and pair.other in ends)
        ]
        return [pair for pair in shown if not np.isnan(pair.cka).all()][:_MOST_PAIRS_SHOWN]

    def describe_similarity(self, pair: ModelPair) -> str:
        """Say in one sentence how alike two models are, in the layer where they differ most."""
        names, scored = f"The models {pair.model.label} and {pair.other.label}", pair.matched_cka
        if not scored:
            return f"{names} cannot be compared, as no two layers of equal depth tell uses apart."
        layer = min(scored, key=scored.__getitem__)
        if scored[layer] >= _ALIKE and all(1 - moved >= _ALIKE for _, moved in pair.ranking):
            return (
                f"{names} arrange the uses almost identically, with a similarity of at least "
                f"{_ALIKE} in every layer compared {SIMILARITY_SCALE}."
            )
        where = f"layer {layer}"
        if pair.model.depth != pair.other.depth:
            where += f" of {pair.model.label}"
        how = f"most differently in {where}," if len(scored) > 1 else f"in {where}"
        return (
            f"{names} arrange the uses {how} with a similarity of {decimal(scored[layer])} "
            f"{SIMILARITY_SCALE}."
        )

    def similarity_caption(self, pair: ModelPair) -> str:
        """Return the caption of the heat map that compares every layer of two models."""
        return (
            f"How similarly each layer of {pair.model.label} and each layer of {pair.other.label} "
            f"arrange the same {self.similarity.uses:,} uses. Darker is more similar. The measure "
            "is centred kernel alignment (linear and debiased CKA), which needs no labels."
        )

    def similarity_within_words(self, pair: ModelPair) -> str:
        """Say how alike two models are when each word's uses are taken by themselves."""
        if not pair.ranking[1:]:
            return ""
        mean = decimal(1 - np.mean([moved for _, moved in pair.ranking]))
        return (
            f"Taking each word's uses alone, the similarity averages {mean} in layer {pair.layer}."
        )

    def dimension_caveat(self, pair: ModelPair) -> str:
        """Warn if a few large dimensions dominate the layer where two models differ most."""
        if not pair.ranking:
            return ""
        studies = self.run.studies_of(pair.ranking[0][0])
        for model, layer in ((pair.model, pair.layer), (pair.other, pair.other_layer)):
            vectors = studies[self.run.models.index(model)].stored(layer).load()
            if dominant_share(vectors - vectors.mean(axis=0)):
                return (
                    f"In layer {layer} of {model.label}, a few dimensions are far larger than the "
                    "rest. The difference may come from those dimensions, and not from meaning."
                )
        return ""

    def result_of(self, word: Word) -> WordSeparation | None:
        """Return a word's separation scores, or None if the word could not be measured."""
        return next(
            (result for result in self.separation.words if result.sample.word.name == word.name),
            None,
        )

    def words_for_pages(self) -> list[str]:
        """Return all the words' names, with those that most deserve a page first.

        The list takes in turn from the best separated words, the words on which two models differ
        most, and the worst separated words.
        """
        ranked = sorted(self.separation.words, key=lambda word: -word.scores.values.max())
        best = [word.sample.word.name for word in ranked]
        moved = [word.name for pair in self.pairs[:1] for word, _ in pair.ranking]
        in_turn = zip(*(names for names in (best, moved, best[::-1]) if names), strict=False)
        everything = (word.name for word in self.run.corpus.words)
        return list(dict.fromkeys(chain(chain.from_iterable(in_turn), everything)))
