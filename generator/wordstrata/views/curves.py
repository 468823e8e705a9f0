"""Judges a comparison of models layer by layer: which beat chance, and which differ.

A *curve* is one model's score in each of its layers. The compare and ratings sections both measure
curves, and share this module so that they apply the same rules. `curve_wording.py` puts the
verdicts into sentences, and `curve_charts.py` draws the curves.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from wordstrata.analysis.statistics.curves import Curve, Difference, Scores, paired_differences
from wordstrata.core.verdicts import Verdict, verdict_on_difference
from wordstrata.encoding.model import Model
from wordstrata.site.rendering import decimal, layer_phrase, listed

Pair = tuple[int, int]
"""The positions of two models in a comparison: a later one, and one that is listed before it."""

FEWEST_WORDS = 5
"""With fewer words than this, a result is only about those words and does not generalise."""
_PAIRS_IN_AN_ANSWER = 2


@dataclass(frozen=True, kw_only=True)
class LayerMeasure:
    """The scale of a score on which layers are compared, such as a correlation."""

    name: str
    """The score's name as it stands in a sentence, such as "separation"."""
    chance: float
    lowest: float
    """The least score that is possible. The greatest is 1."""
    smallest_effect: float
    """The smallest gain over chance that matters."""
    smallest_difference: float
    """The smallest difference between models that matters."""

    @property
    def scale(self) -> str:
        """The clause that tells a reader how to read a score."""
        return f"{self.chance:g} is chance and 1 is perfect"


@dataclass(frozen=True)
class ScoreEstimate:
    """A score with its 95% confidence interval."""

    value: float
    low: float
    high: float

    @property
    def interval(self) -> str:
        """The confidence interval as text, such as "0.61 to 0.73"."""
        return f"{decimal(self.low)} to {decimal(self.high)}"


@dataclass(frozen=True)
class LayerComparison:
    """Several models' scores in each layer, with their baselines and the verdicts on them."""

    measure: LayerMeasure
    skill: str
    """What models with a high score do, starting with a regular verb: "separate senses"."""
    models: Sequence[Model]
    curves: Sequence[Curve]
    """One for each of `models`."""
    baselines: Mapping[str, Scores] = field(default_factory=dict)
    """By title, the single score of each method that needs no model, such as word overlap."""
    untrained: Sequence[Curve] = ()
    """The curves of any copies of the models with random weights."""
    confounds: Mapping[str, str] = field(default_factory=dict)
    """By a model's label, the name of a confound that could explain that model's top score."""
    ceilings: Mapping[str, Scores] = field(default_factory=dict)
    """By title, single scores that show how well the task can be done, as by annotators."""

    @property
    def references(self) -> dict[str, Scores]:
        """The baselines and the ceilings together, which charts draw as flat lines."""
        return {**self.baselines, **self.ceilings}

    def points(self, scores: Scores, comparisons: int = 1) -> list[ScoreEstimate]:
        """Return each of some scores with its 95% interval, limited to the possible range.

        The intervals have Bonferroni's correction for `comparisons`.
        """
        margins = zip(scores.values.tolist(), scores.margins(comparisons).tolist(), strict=True)
        lowest = self.measure.lowest
        return [
            ScoreEstimate(value, max(lowest, value - m), min(1.0, value + m))
            for value, m in margins
        ]

    def best_point(self, curve: Curve) -> ScoreEstimate:
        """Return a model's score in its top-scoring layer."""
        return self.points(curve.scores)[curve.best]

    @property
    def top(self) -> Curve:
        """The curve that reaches the highest score."""
        return max(self.curves, key=lambda curve: curve.scores.values.max())

    @property
    def winner(self) -> Curve | None:
        """The model that the tests show to be the best of several, or None.

        It must beat chance with no confound, and be significantly ahead of each other model in
        every layer that could be that other model's best.
        """
        top = next(at for at, curve in enumerate(self.curves) if curve is self.top)
        if not self.curves[1:] or self.verdict_on(self.top) != "supported":
            return None
        for other, curve in enumerate(self.curves):
            gaps = self.differences.get((max(top, other), min(top, other)), ())
            beaten = {
                gap.layer if other > top else gap.other_layer
                for gap in gaps
                if self.is_clear(gap) and (gap.value < 0) == (other > top)
            }
            if other != top and not beaten.issuperset(curve.plateau):
                return None
        return self.top

    @cached_property
    def differences(self) -> dict[Pair, list[Difference]]:
        """For each pair of models, their differences in the layers of the same relative depth."""
        return paired_differences(self.curves)

    def verdict_on(self, curve: Curve) -> Verdict:
        """Judge whether a model beats chance in any layer, corrected for all layers and models."""
        scores, chance = curve.scores, self.measure.chance
        if (scores.values + scores.margins()).max() < chance + self.measure.smallest_effect:
            return "absent"
        margins = scores.margins(self.score_count)
        if (scores.values - margins).max() <= chance:
            return "unclear"
        return "confounded" if curve.label in self.confounds else "supported"

    def is_clear(self, difference: Difference) -> bool:
        """Whether a difference in one layer is significant, and may be large enough to matter."""
        return self.judge(difference) == "supported"

    def verdict_between(self, pair: Pair) -> Verdict:
        """Judge whether two models differ in any layer.

        The verdict is "absent" only if the difference is negligible in every layer. It is
        "unclear" if the model that is ahead is not itself shown to beat chance.
        """
        verdicts = set(map(self.judge, self.differences[pair]))
        if "supported" in verdicts and self.beats_chance(self.leader(pair)):
            return "confounded" if self.confound_between(pair) else "supported"
        return "absent" if verdicts == {"absent"} else "unclear"

    def largest(self, pair: Pair) -> Difference:
        """Return two models' largest clear difference, or the largest if none is clear."""
        return max(self.differences[pair], key=lambda gap: (self.is_clear(gap), abs(gap.value)))

    @property
    def caveat(self) -> str:
        """Sentences that name the models whose scores a confound could explain, or else ""."""
        doubted = defaultdict(list)
        for curve in self.curves:
            if self.verdict_on(curve) == "confounded":
                doubted[self.confounds[curve.label]].append(curve.label)
        return " ".join(
            f"For {listed(labels)}, the top score drops when we control for {confound}, so "
            f"{confound} could explain it."
            for confound, labels in doubted.items()
        )

    def interval_note(self, units: str) -> str:
        """Explain a chart's intervals in a caption. `units` are what was sampled, such as words."""
        note = f"The 95% confidence intervals show how the scores could vary with other {units}."
        if "supported" in (self.judge(gap) for gaps in self.differences.values() for gap in gaps):
            note += " Models can differ even where their intervals overlap."
        return note

    def best_layers(self, curve: Curve) -> str:
        """Return a table cell that lists a model's best layers, or says why it has none."""
        if (verdict := self.verdict_on(curve)) in ("absent", "unclear"):
            return "none beats chance" if verdict == "absent" else "none clearly beats chance"
        is_flat = curve.layers[1:] and len(curve.plateau) == len(curve.layers)
        return "cannot tell" if is_flat else layer_phrase(curve.plateau).split(" ", 1)[1]

    def layer_records(self, score_key: str) -> Iterator[dict[str, Any]]:
        """Yield a data record for each model and layer, with the score under `score_key`."""
        for model, curve in zip(self.models, self.curves, strict=True):
            plateau = curve.plateau
            for layer, point in zip(curve.layers, self.points(curve.scores), strict=True):
                yield {
                    "label": curve.label,
                    "layer": layer,
                    score_key: point.value,
                    "low": point.low,
                    "high": point.high,
                    "plateau": layer in plateau,
                    "step": model.step,
                }

    def difference_records(self) -> Iterator[dict[str, Any]]:
        """Yield a data record for each pair of models in each layer that was compared."""
        for (own, other), differences in self.differences.items():
            for gap in differences:
                yield {
                    "label": self.curves[own].label,
                    "other": self.curves[other].label,
                    "layer": gap.layer,
                    "other_layer": gap.other_layer,
                    "difference": gap.value,
                    "low": gap.low,
                    "high": gap.high,
                }

    def baseline_records(self, score_key: str) -> Iterator[dict[str, Any]]:
        """Yield a data record for each baseline and ceiling, and each layer with random weights."""
        untrained = [(curve.label, curve.layers, curve.scores) for curve in self.untrained]
        plain = [(title, [None], scores) for title, scores in self.references.items()]
        for title, layers, scores in (*plain, *untrained):
            for layer, point in zip(layers, self.points(scores), strict=True):
                figures = {score_key: point.value, "low": point.low, "high": point.high}
                yield {"baseline": title, "layer": layer, **figures}

    @property
    def score_count(self) -> int:
        """How many scores there are, over all models and layers."""
        return sum(len(curve.layers) for curve in self.curves)

    def confound_between(self, pair: Pair) -> str | None:
        """Return the confound, if any, of the model that is ahead where two models differ most."""
        return self.confounds.get(self.leader(pair).label)

    def leader(self, pair: Pair) -> Curve:
        """Return the model that is ahead where two models differ most."""
        return self.curves[pair[0] if self.largest(pair).value > 0 else pair[1]]

    def beats_chance(self, curve: Curve) -> bool:
        """Whether a model is significantly above chance, whatever the reason."""
        return self.verdict_on(curve) in ("supported", "confounded")

    def judge(self, gap: Difference) -> Verdict:
        """Return the verdict on two models' difference in one layer."""
        return verdict_on_difference(gap.low, gap.high, self.measure.smallest_difference)

    def main_pairs(self) -> list[Pair]:
        """Return the pairs of models that a summary mentions.

        These are the first and last checkpoints of a training run, or else the two models that
        differ most clearly from the first model.
        """
        steps = checkpoints(self.models) or [0]
        if (ends := (max(steps[0], steps[-1]), min(steps[0], steps[-1]))) in self.differences:
            return [ends]
        pairs = [pair for pair in self.differences if pair[1] == 0]
        gaps = {pair: self.largest(pair) for pair in pairs}
        pairs.sort(key=lambda pair: (not self.is_clear(gaps[pair]), -abs(gaps[pair].value)))
        return sorted(pairs[:_PAIRS_IN_AN_ANSWER])

    def unbeaten_by(self, curve: Curve) -> list[str]:
        """Return the baselines that a model's top-scoring layer does not beat in a paired test."""
        twins = (twin for twin in self.untrained if twin.label.startswith(f"{curve.label} with "))
        others = {**self.baselines, **{twin.label: twin.scores.part([twin.best]) for twin in twins}}
        leads = {
            title: curve.scores.part([curve.best]).minus(scores) for title, scores in others.items()
        }
        return [title for title, lead in leads.items() if lead.values[0] <= lead.margins()[0]]


def checkpoints(models: Sequence[Model]) -> list[int]:
    """Return the positions of the models that are checkpoints of one training run, in step order.

    The list is empty unless at least two models have a `step`, and all steps differ.
    """
    steps = sorted((model.step, at) for at, model in enumerate(models) if model.step is not None)
    is_one_run = len({step for step, _ in steps}) == len(steps) > 1
    return [position for _, position in steps] if is_one_run else []
