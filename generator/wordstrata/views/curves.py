"""What a comparison of models by layer found, as verdicts, sentences and records.

The compare and ratings sections share it, so that both say the same things in the same way.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

from wordstrata.analysis.statistics.curves import Curve, Difference, Scores, paired_differences
from wordstrata.core.verdicts import Verdict, verdict_on_difference
from wordstrata.encoding.model import Model
from wordstrata.site.findings import FindingRow
from wordstrata.site.rendering import decimal, layer_phrase

Pair = tuple[int, int]
"""The positions of a model, and of one that is listed before it."""

_PAIRS_IN_AN_ANSWER = 2


@dataclass(frozen=True, kw_only=True)
class Measure:
    name: str
    """As it stands in a sentence, such as "separation"."""
    chance: float
    lowest: float
    """The least score that is possible. The greatest is 1."""
    smallest_effect: float
    """The smallest gain over chance that matters."""
    smallest_difference: float
    """The smallest difference between models that matters."""


@dataclass(frozen=True)
class Point:
    """A score with its 95% confidence interval."""

    value: float
    low: float
    high: float

    @property
    def interval(self) -> str:
        return f"{decimal(self.low)} to {decimal(self.high)}"


@dataclass(frozen=True)
class Comparison:
    measure: Measure
    models: Sequence[Model]
    curves: Sequence[Curve]
    """One for each of `models`."""
    baselines: Mapping[str, Scores] = field(default_factory=dict)
    """By title, single scores that need no model."""
    untrained: Sequence[Curve] = ()
    confound: str | None = None
    """What could explain the scores, if the measure cannot rule it out."""

    def points(self, scores: Scores) -> list[Point]:
        margins = zip(scores.values.tolist(), scores.margins().tolist(), strict=True)
        lowest = self.measure.lowest
        return [Point(value, max(lowest, value - m), min(1.0, value + m)) for value, m in margins]

    def best_point(self, curve: Curve) -> Point:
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
        margins = scores.margins(self._scores)
        if (scores.values - margins).max() <= chance:
            return "unclear"
        return "confounded" if self.confound else "supported"

    def is_clear(self, difference: Difference) -> bool:
        return self._judge(difference) == "supported"

    def verdict_between(self, pair: Pair) -> Verdict:
        verdicts = set(map(self._judge, self.differences[pair]))
        if "supported" in verdicts:
            return "confounded" if self.confound else "supported"
        return "absent" if verdicts == {"absent"} else "unclear"

    def largest(self, pair: Pair) -> Difference:
        """Return the largest clear difference of two models, or else the largest."""
        return max(self.differences[pair], key=lambda gap: (self.is_clear(gap), abs(gap.value)))

    def answer(self, scope: str, does: str) -> list[str]:
        """Return up to three sentences on the best layers and the main differences.

        `scope` opens the first, as in "Over 30 words". `does` is what a good model does, as in
        "separates the uses by sense".
        """
        first = f"{scope}, {self.on_layers(self.top, does)}"
        return [first, *(self.on_difference(pair) for pair in self._main_pairs())]

    def on_layers(self, curve: Curve, does: str) -> str:
        """Say where a model does best. The sentence may start in lower case."""
        point, layer = self.best_point(curve), curve.layers[curve.best]
        score = f"{decimal(point.value)} at layer {layer} (95% interval {point.interval})"
        scale = f"where {self.measure.chance:g} is chance and 1 is perfect"
        said = f"{self._claim_on(curve, does)}: its {self.measure.name} reaches {score}, {scale}"
        if self.verdict_on(curve) == "unclear" and point.low > self.measure.chance:
            return f"{said}, but the best of {self._scores} scores can be so high by luck."
        return f"{said}."

    def on_difference(self, pair: Pair) -> str:
        """Say in which layers two models differ, and by how much."""
        claim, gap = self._claim_between(pair), self.largest(pair)
        if self.verdict_between(pair) in ("absent", "unclear"):
            return f"{claim}."
        curve, (low, high) = self.curves[pair[0]], sorted((abs(gap.low), abs(gap.high)))
        size = f"by {decimal(abs(gap.value))} (95% interval {decimal(low)} to {decimal(high)})"
        if sum(map(self.is_clear, self.differences[pair])) == 1:
            return f"{claim}, {size}."
        return f"{claim}, most of all in {_layers_of(curve, [gap.layer])}, {size}."

    def findings(self, section: str, tag: str | None, does: str, link: str) -> Iterator[FindingRow]:
        """Yield the overview's rows: one for each model, and one for each pair of models."""
        row = partial(FindingRow, section=section, tag=tag, style="{:.2f}")
        scores = {title: float(scores.values[0]) for title, scores in self.baselines.items()}
        baseline = max({"chance": self.measure.chance, **scores}.items(), key=lambda it: it[1])
        for curve in self.curves:
            point, claim = self.best_point(curve), self._claim_on(curve, does, "it")
            yield row(
                model=curve.label,
                claim=claim[0].upper() + claim[1:],
                verdict=self.verdict_on(curve),
                measure=f"{self.measure.name} at layer {curve.layers[curve.best]}",
                effect=point.value,
                interval=(point.low, point.high),
                rival=baseline,
                link=link,
            )
        for pair in self.differences:
            gap = self.largest(pair)
            yield row(
                model=" minus ".join(self.curves[position].label for position in pair),
                claim=self._claim_between(pair),
                verdict=self.verdict_between(pair),
                measure=f"difference in {self.measure.name} at layer {gap.layer}",
                effect=gap.value,
                interval=(gap.low, gap.high),
                style="{:+.2f}",
                link=f"{link}#differences",
            )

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
        untrained = [(it.label, it.layers, it.scores) for it in self.untrained]
        plain = [(title, [None], scores) for title, scores in self.baselines.items()]
        for title, layers, scores in (*plain, *untrained):
            for layer, point in zip(layers, self.points(scores), strict=True):
                figures = {score_key: point.value, "low": point.low, "high": point.high}
                yield {"baseline": title, "layer": layer, **figures}

    @property
    def _scores(self) -> int:
        return sum(len(curve.layers) for curve in self.curves)

    def _judge(self, gap: Difference) -> Verdict:
        return verdict_on_difference(gap.low, gap.high, self.measure.smallest_difference)

    def _main_pairs(self) -> list[Pair]:
        """Return the ends of a training run, or the clearest differences from the first model."""
        if steps := checkpoints(self.models):
            return [(max(steps[0], steps[-1]), min(steps[0], steps[-1]))]
        pairs = [pair for pair in self.differences if pair[1] == 0]
        gaps = {pair: self.largest(pair) for pair in pairs}
        pairs.sort(key=lambda pair: (not self.is_clear(gaps[pair]), -abs(gaps[pair].value)))
        return sorted(pairs[:_PAIRS_IN_AN_ANSWER])

    def _claim_on(self, curve: Curve, does: str, subject: str = "") -> str:
        subject, verdict = subject or curve.label, self.verdict_on(curve)
        if verdict == "absent":
            return f"{subject} {does} no better than chance, or too little to matter"
        if verdict == "unclear":
            return f"we cannot tell whether {subject} {does} better than chance"
        if verdict == "confounded":
            return f"{subject} {does} better than chance, but {self.confound} could explain that"
        if len(curve.plateau) < len(curve.layers):
            return f"{subject} {does} best in {_layers_of(curve, curve.plateau)}"
        claim = f"{subject} {does} better than chance"
        return f"{claim}, though no layer is clearly the best" if curve.layers[1:] else claim

    def _claim_between(self, pair: Pair) -> str:
        (curve, other), verdict = (self.curves[at] for at in pair), self.verdict_between(pair)
        if verdict == "absent":
            limit = self.measure.smallest_difference
            return f"{curve.label} and {other.label} differ by less than {limit:g} in every layer"
        if verdict == "unclear":
            return f"We cannot tell whether {curve.label} and {other.label} differ in any layer"
        clear = list(filter(self.is_clear, self.differences[pair]))
        sides = {
            "lower": [gap.layer for gap in clear if gap.value < 0],
            "higher": [gap.layer for gap in clear if gap.value > 0],
        }
        (way, layers), *rest = ((way, layers) for way, layers in sides.items() if layers)
        claim = f"{curve.label} scores {way} than {other.label} in {_layers_of(curve, layers)}"
        claim += "".join(f", and {way} in {_layers_of(curve, layers)}" for way, layers in rest)
        if curve.depth != other.depth:
            claim += " (against layers of the same relative depth)"
        return f"{claim}, which {self.confound} could explain" if self.confound else claim


def checkpoints(models: Sequence[Model]) -> list[int]:
    """Return the positions of the models that form one training run, from its first step."""
    steps = sorted((model.step, at) for at, model in enumerate(models) if model.step is not None)
    is_one_run = len({step for step, _ in steps}) == len(steps) > 1
    return [position for _, position in steps] if is_one_run else []


def _layers_of(curve: Curve, layers: Sequence[int]) -> str:
    is_last = list(layers) == [curve.depth] and curve.depth > 0
    return f"the last layer ({curve.depth})" if is_last else layer_phrase(layers)
