"""The sentences that report a comparison of models and layers, for the compare and ratings pages.

Each sentence follows from a verdict of `LayerComparison`, so it claims no more than the test
showed. `scope` is always an opening phrase that says what was measured, such as "Across 30 words".
"""

from collections.abc import Iterator, Sequence
from functools import partial

from wordstrata.analysis.statistics.curves import Curve
from wordstrata.core.verdicts import Verdict
from wordstrata.site.findings import FindingRow
from wordstrata.site.rendering import decimal, layer_phrase, listed
from wordstrata.views.curves import LayerComparison, Pair


class CurveWording:
    """Puts one comparison into plain text."""

    def __init__(self, comparison: LayerComparison, scope: str) -> None:
        self._comparison, self._scope = comparison, scope
        self._at_skill = f"at {comparison.skill}"

    @property
    def answer(self) -> list[str]:
        """The sentences with which a page opens: the top model, and then the main differences."""
        differences = map(self._short_difference, self._comparison.main_pairs())
        return [self._on_top_model(), *differences, *self._on_unmatched_layers()]

    def standalone(self) -> list[tuple[str, Verdict]]:
        """Return the claims of `answer` with their verdicts, each worded to be quoted alone."""
        comparison = self._comparison
        claims = [(self._on_top_model(), self._top_verdict())]
        for pair in comparison.main_pairs():
            text = f"{self._scope}, {self._between(pair, f' {self._at_skill}')}."
            claims.append((text, comparison.verdict_between(pair)))
        return claims + [(text, "unclear") for text in self._on_unmatched_layers()]

    @property
    def statistics(self) -> list[str]:
        """The numbers behind `answer`, as sentences."""
        comparison, curve = self._comparison, self._comparison.top
        point, measure = comparison.best_point(curve), comparison.measure
        sentences = [
            f"The highest {measure.name} is {decimal(point.value)}, in layer "
            f"{curve.layers[curve.best]} of {curve.label} (95% confidence interval "
            f"{point.interval}), where {measure.scale}."
        ]
        if comparison.verdict_on(curve) == "unclear" and point.low > measure.chance:
            sentences.append(
                f"That is the best of {comparison.score_count} layers tried, so it could be that "
                "high by luck."
            )
        sizes = map(self._size_of, comparison.main_pairs())
        return [*sentences, *filter(None, (*sizes, comparison.caveat))]

    def on_difference(self, pair: Pair) -> str:
        """Say in which layers two models differ, and by how much."""
        return f"{self._short_difference(pair)} {self._size_of(pair)}".strip()

    def findings(self, section: str, tag: str | None, link: str) -> Iterator[FindingRow]:
        """Yield the rows for the table of findings: one for each model, and one for each pair."""
        comparison, measure = self._comparison, self._comparison.measure
        row = partial(FindingRow, section=section, tag=tag, style="{:.2f}")
        scores = {title: float(score.values[0]) for title, score in comparison.baselines.items()}
        baseline = max({"chance": measure.chance, **scores}.items(), key=lambda named: named[1])
        for curve in comparison.curves:
            point = comparison.best_point(curve)
            yield row(
                model=curve.label,
                claim=_capitalised(self._against_chance(curve, "the model")),
                verdict=comparison.verdict_on(curve),
                measure=f"{measure.name} in layer {curve.layers[curve.best]}",
                effect=point.value,
                interval=(point.low, point.high),
                baseline=baseline,
                link=link,
            )
        for pair in comparison.differences:
            gap = comparison.largest(pair)
            yield row(
                model=" minus ".join(comparison.curves[position].label for position in pair),
                claim=_capitalised(self._between(pair, f" {self._at_skill}", "the model ")),
                verdict=comparison.verdict_between(pair),
                measure=f"difference in {measure.name} in layer {gap.layer}",
                effect=gap.value,
                interval=(gap.low, gap.high),
                style="{:+.2f}",
                link=f"{link}#differences",
            )

    def _top_verdict(self) -> Verdict:
        """Return the top model's verdict, or one for all models if none of them beats chance."""
        comparison = self._comparison
        if set(map(comparison.verdict_on, comparison.curves)) == {"absent", "unclear"}:
            return "unclear"
        return comparison.verdict_on(comparison.top)

    def _on_top_model(self) -> str:
        comparison, count = self._comparison, len(self._comparison.curves)
        verdicts = set(map(comparison.verdict_on, comparison.curves))
        if count > 1 and verdicts == {"absent"}:
            none = "neither model" if count == 2 else f"none of the {count} models"
            claim = f"{none} beats chance {self._at_skill} by enough to matter"
        elif count > 1 and verdicts <= {"absent", "unclear"}:
            some = "either model" if count == 2 else f"any of the {count} models"
            claim = f"we cannot tell whether {some} beats chance {self._at_skill}"
        else:
            claim = self._against_chance(comparison.top, comparison.top.label, leads=count > 1)
        return f"{self._scope}, {claim}."

    def _against_chance(self, curve: Curve, subject: str, leads: bool = False) -> str:
        """Say whether a model beats chance. With `leads`, it has the top score of several."""
        verdict = self._comparison.verdict_on(curve)
        claim = f"{subject} beats chance {self._at_skill}"
        if verdict == "absent":
            return f"{subject} does not beat chance {self._at_skill} by enough to matter"
        if verdict == "unclear":
            return f"we cannot tell whether {claim}"
        if verdict == "confounded":
            return f"{claim}, but {self._comparison.confounds[curve.label]} could explain that"
        if leads:
            models = f"the {len(self._comparison.curves)} models"
            claim = f"{subject} scores highest of {models}, and above chance, {self._at_skill}"
        plateau, layers = curve.plateau, curve.layers
        if layers[1:] and len(plateau) == len(layers):
            claim += ", with no clearly best layer"
        elif 2 * len(plateau) > len(layers) > 1:
            claim += f", with its best layer somewhere among {layer_phrase(plateau)}"
        elif layers[1:]:
            claim += f", and does best in {_layers_of(curve, plateau)}"
        if unbeaten := self._comparison.unbeaten_by(curve):
            return f"{claim}, but it does not clearly beat the baseline of {listed(unbeaten)}"
        return claim

    def _short_difference(self, pair: Pair) -> str:
        return f"{_capitalised(self._between(pair, '', 'the model '))}."

    def _between(self, pair: Pair, at_skill: str, article: str = "") -> str:
        """Say how two models differ. `article` keeps a model's name from opening a sentence."""
        comparison = self._comparison
        curve, other = (comparison.curves[position] for position in pair)
        verdict, pause = comparison.verdict_between(pair), "," if at_skill else ""
        if verdict == "absent":
            compared = " that was compared" if curve.layers != other.layers else ""
            return (
                f"there is no difference that matters between {curve.label} and {other.label}"
                f"{at_skill}{pause} in any layer{compared}"
            )
        if verdict == "unclear":
            return f"we cannot tell whether {curve.label} or {other.label} is better{at_skill}"
        clear = list(filter(comparison.is_clear, comparison.differences[pair]))
        sides = {
            "worse": [gap.layer for gap in clear if gap.value < 0],
            "better": [gap.layer for gap in clear if gap.value > 0],
        }
        (way, layers), *rest = ((way, layers) for way, layers in sides.items() if layers)
        claim = f"{article}{curve.label} is clearly {way} than {other.label}{at_skill}{pause} "
        claim += f"in {_layers_of(curve, layers)}"
        claim += "".join(f", but {way} in {_layers_of(curve, layers)}" for way, layers in rest)
        if clear[2:] and not rest:
            claim += f", most of all in {_layers_of(curve, [comparison.largest(pair).layer])}"
        if curve.depth != other.depth:
            claim += " (against layers of the same relative depth)"
        confound = comparison.confound_between(pair)
        return f"{claim}, though {confound} could explain that" if confound else claim

    def _size_of(self, pair: Pair) -> str:
        comparison = self._comparison
        if not comparison.is_clear(gap := comparison.largest(pair)):
            return ""
        own, other = (comparison.curves[position].label for position in pair)
        low, high = (decimal(end) for end in sorted((abs(gap.low), abs(gap.high))))
        return (
            f"In layer {gap.layer}, the {comparison.measure.name} of {own} is "
            f"{decimal(abs(gap.value))} {'above' if gap.value > 0 else 'below'} that of {other} "
            f"(95% confidence interval {low} to {high})."
        )

    def _on_unmatched_layers(self) -> list[str]:
        """Return a sentence if the first model could not be compared with any other."""
        comparison = self._comparison
        if not comparison.curves[1:] or comparison.main_pairs():
            return []
        return [
            f"The model {comparison.curves[0].label} was not compared with the others "
            f"{self._at_skill}, because none of their displayed layers has the same relative depth."
        ]


def _capitalised(clause: str) -> str:
    return clause[0].upper() + clause[1:]


def _layers_of(curve: Curve, layers: Sequence[int]) -> str:
    is_last = list(layers) == [curve.depth] and curve.depth > 0
    return f"the last layer ({curve.depth})" if is_last else layer_phrase(layers)
