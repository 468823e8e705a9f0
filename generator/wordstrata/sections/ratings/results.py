"""Encodes the rated pairs with each model, and scores each layer against the ratings."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from wordstrata.analysis.statistics.curves import Curve, Floats, Scores, strongest_confound
from wordstrata.analysis.statistics.dimensions import LayerScale
from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.analysis.statistics.rating_scores import centred_ranks
from wordstrata.compute.tasks import on_threads
from wordstrata.core.timing import timed
from wordstrata.encoding.extraction import study_of_uses
from wordstrata.encoding.model import Model
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.encoding.studies import Vectors
from wordstrata.run.run import Run
from wordstrata.sections.ratings.design import RatingsDesign
from wordstrata.views.curves import LayerComparison

CEILING = "agreement between annotators"
FEWEST_OF_A_WORD = 5
"""The fewest pairs for which a word, or any other subset of the pairs, gets a score."""
# Smaller differences between cosines are rounding, and count as ties.
_DIGITS = 8
_BLOCK, _MOST_RANGES, _PAIRS_IN_A_RANGE = 4096, 10, 20

Similarities = dict[int, Floats]
"""By layer, the cosine similarity of the two uses in each pair."""


@dataclass(frozen=True)
class RatingsResults:
    """Each model's similarities for the rated pairs, and the scores that follow from them."""

    design: RatingsDesign
    models: Sequence[Model]
    """The models that have a score in at least one layer."""
    similarities: Sequence[Similarities]
    """One item for each of `models`, with only the layers that have a score."""

    @cached_property
    def comparison(self) -> LayerComparison:
        """The scores of all models and layers, with the baselines and any confounds."""
        design = self.design
        each = on_threads(lambda own: design.scores(list(own.values())), self.similarities)
        curves = [
            Curve(model.label, model.depth, tuple(own), scores)
            for model, own, scores in zip(self.models, self.similarities, each, strict=True)
        ]
        baselines = {title: design.scores([values]) for title, values in design.baselines.items()}
        confounds = {
            curve.label: confound.removesuffix(" alone")
            for curve, own in zip(curves, self.similarities, strict=True)
            if (confound := self._confound_of(curve, own, baselines))
        }
        ceilings = {CEILING: design.ceiling[0]} if design.ceiling else {}
        return LayerComparison(
            design.measure, design.skill, self.models, curves, baselines, (), confounds, ceilings
        )

    @cached_property
    def best(self) -> list[Floats]:
        """For each model, the similarities in its top-scoring layer."""
        curves = self.comparison.curves
        return [
            own[curve.layers[curve.best]]
            for curve, own in zip(curves, self.similarities, strict=True)
        ]

    @cached_property
    def within_senses(self) -> dict[bool, tuple[int, Scores]]:
        """The scores among the pairs with the same sense (True), and with different senses (False).

        Each value has the number of such pairs, and the score of each model's top layer. This needs
        a column that says whether the senses are the same.
        """
        found = {}
        for value in (True, False):
            is_in = np.array([pair.same is value for pair in self.design.pairs])
            if is_in.sum() >= FEWEST_OF_A_WORD and np.ptp(self.design.ratings[is_in]):
                found[value] = int(is_in.sum()), self.design.scores(self.best, is_in - 1)
        return found

    @cached_property
    def sense_alone(self) -> Scores | None:
        """The score of predicting the ratings from same or different sense alone, if known."""
        same = np.array([-1 if pair.same is None else pair.same for pair in self.design.pairs])
        return self.design.scores([same], same.clip(max=0)) if {0, 1} <= set(same) else None

    @cached_property
    def rows_of_words(self) -> list[Integers]:
        """For each of the design's words, the positions of its pairs."""
        numbers = self.design.word_numbers
        return np.split(np.argsort(numbers, kind="stable"), np.bincount(numbers).cumsum()[:-1])

    def score_of_word(self, similarities: Floats, rows: Integers) -> float | None:
        """Return the score of one word's pairs, or None if they are too few or do not vary."""
        return self.design.score_of(similarities, rows) if len(rows) >= FEWEST_OF_A_WORD else None

    def shares_below(self, values: Floats) -> Floats:
        """Return, for each pair, the share of pairs that have a lower value.

        A tie counts as half.
        """
        return np.asarray(
            0.5 + centred_ranks(values, np.ones((1, len(values)), bool))[0] / len(values)
        )

    def disagreements(self, position: int, is_closer: bool, most: int) -> list[int]:
        """Return the positions of the pairs that a model ranks furthest from their rank by rating.

        With `is_closer`, these are pairs that the model finds more similar than the ratings do. A
        use is listed only once, since one odd use would otherwise fill the list.
        """
        gaps = self.shares_below(self.best[position]) - self.shares_below(self.design.ratings)
        gaps, rows, seen = gaps if is_closer else -gaps, list[int](), set[int]()
        for row in np.argsort(-gaps, kind="stable").tolist():
            if len(rows) == most or gaps[row] <= 0:
                break
            if seen.isdisjoint(ends := self.design.ends[row].tolist()):
                seen.update(ends)
                rows.append(row)
        return rows

    def _confound_of(
        self, curve: Curve, own: Similarities, baselines: dict[str, Scores]
    ) -> str | None:
        """Name a baseline that could explain a model's top score, if there is one.

        The top layer is scored again among pairs that are alike in each baseline that differs from
        chance.
        """
        layer, chance = curve.layers[curve.best], self.design.measure.chance
        controlled = {
            title: self.design.scores([own[layer]], _ranges(self.design.baselines[title]))
            for title, scores in baselines.items()
            if abs(scores.values[0] - chance) > scores.margins()[0]
        }
        top = Curve(curve.label, curve.depth, (layer,), curve.scores.part([curve.best]))
        return strongest_confound(top, controlled, chance)


def _ranges(values: Floats) -> Integers:
    """Number each value by its range, with ranges of about equal size.

    A few distinct values each get their own range.
    """
    distinct, numbers = np.unique(values, return_inverse=True)
    count = int(np.clip(len(values) // _PAIRS_IN_A_RANGE, 2, _MOST_RANGES))
    return (
        numbers
        if len(distinct) <= count
        else count * np.sort(values).searchsorted(values) // len(values)
    )


def measure_ratings(run: Run) -> RatingsResults:
    """Encode the rated uses with each model, and compute each pair's cosine in each layer."""
    assert run.plan.pairs
    design, models, found = RatingsDesign(run.plan.pairs, run.config.seed), [], []
    for model, layers in zip(run.models, run.plan.layers, strict=True):
        if isinstance(model, VectorFile):
            run.notices.add(
                f"{model.label} has no score on the rated pairs, because it is a file of vectors "
                "and cannot read new sentences"
            )
            continue
        with timed("encoding"):
            study = study_of_uses(
                design.rated.uses, model, layers, run.config, run.cache, run.scratch
            )
        for remark, count in study.remarks.items():
            run.notices.add(f"For {count:,} of the rated uses under {model.label}, {remark}")
        # Read at the last token of a prompt template, layer 0 reflects only the text's length.
        layers = layers[1:] if model.readout_kind == "template" and layers[0] == 0 else layers
        each = on_threads(partial(_cosines, study.vectors(), design.ends), layers)
        if own := {
            layer: cosines for layer, cosines in zip(layers, each, strict=True) if np.ptp(cosines)
        }:
            models.append(model)
            found.append(own)
        else:
            run.notices.add(
                f"{model.label} has no score on the rated pairs, because each of its displayed "
                "layers gives all pairs the same similarity",
                remedy="Try later layers",
            )
    return RatingsResults(design, models, found)


def _cosines(all_layers: Vectors, ends: Integers, layer: int) -> Floats:
    """Return each pair's cosine similarity in one layer, after standardising the dimensions.

    `all_layers` is (uses, layers, dimensions), and `ends` has the (pairs, 2) positions of the uses.
    """
    vectors = np.array(all_layers[:, layer])
    blocks = np.array_split(vectors[:, None], 1 + len(vectors) // _BLOCK)
    (scale,) = LayerScale.of_layers((block, np.ones(len(block))) for block in blocks)
    points = scale.directions(vectors)
    parts = np.array_split(ends, 1 + len(ends) // _BLOCK)
    products = [np.einsum("ij,ij->i", points[part[:, 0]], points[part[:, 1]]) for part in parts]
    return np.concatenate(products).round(_DIGITS)
