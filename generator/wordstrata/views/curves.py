"""What a comparison of models by layer found, as verdicts, sentences and records.

The compare and ratings sections share it, so that both say the same things in the same way.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from wordstrata.analysis.statistics.curves import Curve, Difference, Scores, paired_differences
from wordstrata.core.verdicts import Verdict, verdict_on_difference
from wordstrata.encoding.model import Model
from wordstrata.site.rendering import decimal, layer_phrase, listed

Pair = tuple[int, int]
"""The positions of a model, and of one that is listed before it."""

FEWEST_WORDS = 5
"""Fewer words are no sample of other words, so a result is then about those words only."""
_PAIRS_IN_AN_ANSWER = 2


@dataclass(frozen=True, kw_only=True)
class LayerMeasure:
    name: str
    """As it stands in a sentence, such as "separation"."""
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
        return f"{decimal(self.low)} to {decimal(self.high)}"


@dataclass(frozen=True)
class LayerComparison:
    measure: LayerMeasure
    skill: str
    """What a high score shows, as it follows "good at": "separating a word's uses by sense"."""
    models: Sequence[Model]
    curves: Sequence[Curve]
    """One for each of `models`."""
    baselines: Mapping[str, Scores] = field(default_factory=dict)
    """By title, single scores that need no model."""
    untrained: Sequence[Curve] = ()
    confounds: Mapping[str, str] = field(default_factory=dict)
    """By a model's label, what could explain its scores, if the measure cannot rule that out."""
    ceilings: Mapping[str, Scores] = field(default_factory=dict)
    """By title, single scores that no model is expected to beat."""

    @property
    def references(self) -> dict[str, Scores]:
        """The baselines and the ceilings."""
        return {**self.baselines, **self.ceilings}

    def points(self, scores: Scores) -> list[ScoreEstimate]:
        margins = zip(scores.values.tolist(), scores.margins().tolist(), strict=True)
        lowest = self.measure.lowest
        return [
            ScoreEstimate(value, max(lowest, value - m), min(1.0, value + m))
            for value, m in margins
        ]

    def best_point(self, curve: Curve) -> ScoreEstimate:
        return self.points(curve.scores)[curve.best]

    @property
    def top(self) -> Curve:
        """The curve that reaches the highest score."""
        return max(self.curves, key=lambda curve: curve.scores.values.max())

    @cached_property
    def differences(self) -> dict[Pair, list[Difference]]:
        return paired_differences(self.curves)

    def verdict_on(self, curve: Curve) -> Verdict:
        """Judge whether a model beats chance in any layer, allowing for all layers and models."""
        scores, chance = curve.scores, self.measure.chance
        if (scores.values + scores.margins()).max() < chance + self.measure.smallest_effect:
            return "absent"
        margins = scores.margins(self.score_count)
        if (scores.values - margins).max() <= chance:
            return "unclear"
        return "confounded" if curve.label in self.confounds else "supported"

    def is_clear(self, difference: Difference) -> bool:
        return self._judge(difference) == "supported"

    def verdict_between(self, pair: Pair) -> Verdict:
        verdicts = set(map(self._judge, self.differences[pair]))
        if "supported" in verdicts:
            return "confounded" if self.confound_between(pair) else "supported"
        return "absent" if verdicts == {"absent"} else "unclear"

    def largest(self, pair: Pair) -> Difference:
        """Return the largest clear difference of two models, or else the largest."""
        return max(self.differences[pair], key=lambda gap: (self.is_clear(gap), abs(gap.value)))

    @property
    def caveat(self) -> str:
        """A sentence if a confound could explain a model's scores, or else ""."""
        doubted = [curve.label for curve in self.curves if self.verdict_on(curve) == "confounded"]
        if not doubted:
            return ""
        confounds = listed(dict.fromkeys(self.confounds[label] for label in doubted))
        return f"The scores of {listed(doubted)} could be explained by {confounds}."

    def best_layers(self, curve: Curve) -> str:
        """Return a table's cell that names a model's best layers, or says why it has none."""
        if (verdict := self.verdict_on(curve)) in ("absent", "unclear"):
            return "none beats chance" if verdict == "absent" else "none clearly beats chance"
        is_flat = curve.layers[1:] and len(curve.plateau) == len(curve.layers)
        return "cannot tell" if is_flat else layer_phrase(curve.plateau).split(" ", 1)[1]

    def layer_records(self, score_key: str) -> Iterator[dict[str, Any]]:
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
        """Return the confound of the model that leads where the two differ most."""
        leader = pair[0] if self.largest(pair).value > 0 else pair[1]
        return self.confounds.get(self.curves[leader].label)

    def _judge(self, gap: Difference) -> Verdict:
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
    """Return the positions of the models that form one training run, from its first step."""
    steps = sorted((model.step, at) for at, model in enumerate(models) if model.step is not None)
    is_one_run = len({step for step, _ in steps}) == len(steps) > 1
    return [position for _, position in steps] if is_one_run else []
