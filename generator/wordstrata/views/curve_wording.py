"""The sentences that report a comparison of models and layers, for the compare and ratings pages.

Each sentence follows from a verdict of `LayerComparison`, so it claims no more than the test
showed. `scope` is always an opening phrase that says what was measured, such as "Across 30 words".
"""

from collections.abc import Iterator, Sequence
from functools import partial

from wordstrata.analysis.statistics.curves import Curve
from wordstrata.core.verdicts import Verdict
from wordstrata.site.findings import FindingRow
from wordstrata.site.rendering import counted, decimal, layer_phrase, listed
from wordstrata.views.curves import LayerComparison, Pair

_MOST_NAMED = 3
# Best layers that make up more than this share of the layers are not worth naming.
WIDEST_PEAK = 2 / 3


class CurveWording:
    """Puts one comparison into plain text."""

    def __init__(self, comparison: LayerComparison, scope: str) -> None:
        self._comparison, self._scope = comparison, scope
        # For example, "separate senses" and "separates senses".
        self._do, self._does = comparison.skill, comparison.skill.replace(" ", "s ", 1)

    @property
    def answer(self) -> list[str]:
        """The sentences with which a page opens: the main result, and then the main differences."""
        differences = map(self._short_difference, self._comparison.main_pairs())
        return [self._main_result()[0], *differences, *self._on_unmatched_layers()]

    def standalone(self) -> list[tuple[str, Verdict, str]]:
        """Return the claims of `answer`, each worded to be quoted alone and with its verdict.

        The third item is a sentence with the size of a difference between models, or "".
        """
        comparison = self._comparison
        claims = [(*self._main_result(), "")]
        # If no model beats chance, a difference between the models is not worth quoting.
        is_any_good = any(map(comparison.beats_chance, comparison.curves))
        for pair in comparison.main_pairs() if is_any_good else ():
            text = f"{self._scope}, {self._between(pair)}."
            claims.append((text, comparison.verdict_between(pair), self._size_of(pair)))
        return claims + [(text, "unclear", "") for text in self._on_unmatched_layers()]

    @property
    def statistics(self) -> list[str]:
        """The numbers behind the main result, as sentences."""
        comparison, curve = self._comparison, self._comparison.top
        point, measure = comparison.best_point(curve), comparison.measure
        sentences = [
            f"The highest {measure.name} is {decimal(point.value)}, in layer "
            f"{curve.layers[curve.best]} of {curve.label} (95% confidence interval "
            f"{point.interval}), where {measure.scale}."
        ]
        if comparison.verdict_on(curve) == "unclear" and point.low > measure.chance:
            widened = comparison.points(curve.scores, comparison.score_count)[curve.best]
            sentences.append(
                f"But the highest of {comparison.score_count} scores can be high by luck. "
                f"Allowing for that, the interval is {widened.interval}, which includes chance."
            )
        return sentences + [comparison.caveat] * bool(comparison.caveat)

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
                claim=_capitalised(self._against_chance([curve], "the model")),
                verdict=comparison.verdict_on(curve),
                measure=f"{measure.name} in layer {curve.layers[curve.best]} ({measure.scale})",
                effect=point.value,
                interval=(point.low, point.high),
                baseline=baseline,
                link=link,
            )
        for pair in comparison.differences:
            gap = comparison.largest(pair)
            yield row(
                model=" minus ".join(comparison.curves[position].label for position in pair),
                claim=_capitalised(self._between(pair, "the model ")),
                verdict=comparison.verdict_between(pair),
                measure=f"difference in {measure.name} in layer {gap.layer}",
                effect=gap.value,
                interval=(gap.low, gap.high),
                style="{:+.2f}",
                link=f"{link}#differences",
            )

    def _main_result(self) -> tuple[str, Verdict]:
        """Say which model is best if the tests show that, and otherwise which beat chance."""
        comparison, curves = self._comparison, self._comparison.curves
        verdicts, count = [comparison.verdict_on(curve) for curve in curves], len(curves)
        firmest_first: tuple[Verdict, ...] = ("supported", "confounded", "unclear", "absent")
        verdict = min(verdicts, key=firmest_first.index)
        alike = [curve for curve in curves if comparison.verdict_on(curve) == verdict]
        if winner := comparison.winner:
            loser, *more = (curve.label for curve in curves if curve is not winner)
            rank = f"best of the {count} models" if more else f"better than {loser}"
            claim = f"{winner.label} {self._does} {rank}{self._peaks([winner])}"
            claim += self._unbeaten_baselines([winner])
        elif count > 1 and verdict == "absent":
            none = "neither model" if count == 2 else f"none of the {count} models"
            claim = f"{none} {self._does} appreciably better than chance"
        elif count > 1 and verdict == "unclear":
            some = "either model" if count == 2 else f"any of the {count} models"
            claim = f"we cannot tell whether {some} {self._does} better than chance"
        elif alike[_MOST_NAMED:]:
            subject = f"all {count}" if len(alike) == count else f"{len(alike)} of the {count}"
            claim = self._against_chance(alike, f"{subject} models")
        else:
            rest = [curve for curve in curves if comparison.verdict_on(curve) != verdict]
            claim = self._against_chance(alike, _names(alike)) + self._on_the_rest(rest)
        return f"{self._scope}, {claim}.", verdict

    def _against_chance(self, curves: Sequence[Curve], subject: str) -> str:
        """Say whether models that share one verdict beat chance. `subject` names them."""
        verdict = self._comparison.verdict_on(curves[0])
        claim = f"{subject} {self._do if curves[1:] else self._does} better than chance"
        if verdict == "absent":
            return f"{subject} does not {self._do} appreciably better than chance"
        if verdict == "unclear":
            return f"we cannot tell whether {claim}"
        if verdict == "confounded":
            confounds = dict.fromkeys(self._comparison.confounds[curve.label] for curve in curves)
            return f"{claim}, but {' or '.join(confounds)} could explain that"
        return claim + self._peaks(curves) + self._unbeaten_baselines(curves)

    def _on_the_rest(self, rest: Sequence[Curve]) -> str:
        """Return a clause on the models whose verdict is weaker than that of the main result."""
        if not rest:
            return ""
        if rest[1:]:
            names = f"the other {len(rest)} models" if rest[_MOST_NAMED:] else _names(rest)
            return f"; this was not established for {names}"
        label, verdict = rest[0].label, self._comparison.verdict_on(rest[0])
        if verdict == "confounded":
            confound = self._comparison.confounds[label]
            return f"; {label} also beats chance, but {confound} could explain its score"
        if verdict == "unclear":
            return f"; we cannot tell whether {label} beats chance"
        return f"; {label} is not appreciably better than chance"

    def _peaks(self, curves: Sequence[Curve]) -> str:
        """Return a clause on the best layers, for those models that have few enough to name."""
        peaks = {
            curve.label: _layers_of(curve, curve.plateau)
            for curve in curves
            if len(curve.plateau) <= WIDEST_PEAK * len(curve.layers)
        }
        if len(peaks) == len(curves) and len(set(peaks.values())) == 1:
            return f", peaking in {peaks[curves[0].label]}"
        if not peaks:
            return ", with no clearly best layer" * all(curve.layers[1:] for curve in curves)
        (label, layers), *others = peaks.items()
        parts = [f"{label} peaking in {layers}", *(" in ".join(other) for other in others)]
        return "" if curves[_MOST_NAMED:] else f", with {listed(parts)}"

    def _unbeaten_baselines(self, curves: Sequence[Curve]) -> str:
        """Return a clause that warns if any of these models does not beat a baseline."""
        unbeaten = [tuple(self._comparison.unbeaten_by(curve)) for curve in curves]
        if not any(unbeaten):
            return ""
        if len(set(unbeaten)) > 1:
            return ", but not all of them clearly beat every baseline"
        subject = "they do" if curves[1:] else "it does"
        return f", but {subject} not clearly beat the baseline of {listed(unbeaten[0])}"

    def _short_difference(self, pair: Pair) -> str:
        return f"{_capitalised(self._between(pair, 'the model ', names_skill=False))}."

    def _between(self, pair: Pair, article: str = "", names_skill: bool = True) -> str:
        """Say how two models differ. `article` keeps a model's name from opening a sentence."""
        comparison = self._comparison
        curve, other = (comparison.curves[position] for position in pair)
        do, does = (self._do, self._does) if names_skill else ("do", "does")
        verdict, gaps = comparison.verdict_between(pair), comparison.differences[pair]
        compared = " compared" if curve.layers != other.layers or curve.depth != other.depth else ""
        if verdict == "absent":
            both = f"{article.replace('model', 'models')}{curve.label} and {other.label}"
            where = f" in every layer{compared}" if gaps[1:] or compared else ""
            return f"{both} {do} about equally well{where}"
        if not (clear := list(filter(comparison.is_clear, gaps))):
            return f"we cannot tell whether {curve.label} or {other.label} {does} better"
        sides = {
            "less well": [gap.layer for gap in clear if gap.value < 0],
            "better": [gap.layer for gap in clear if gap.value > 0],
        }
        (way, layers), *opposite = ((way, layers) for way, layers in sides.items() if layers)
        claim = f"{article}{curve.label} {does} {way} than {other.label} "
        claim += f"in {_layers_of(curve, layers)}"
        claim += "".join(f", but {way} in {_layers_of(curve, layers)}" for way, layers in opposite)
        if curve.depth != other.depth:
            claim += " (against layers of the same relative depth)"
        if verdict == "unclear":
            leader = comparison.leader(pair).label
            return f"{claim}, but that may be luck, as {leader} does not clearly beat chance"
        if confound := comparison.confound_between(pair):
            claim += f", though {confound} could explain that"
        # Without this clause, readers take the models to be equal in the other layers.
        if not (rest := [comparison.judge(gap) for gap in gaps if gap not in clear]):
            return claim
        where = f"in the other {counted(len(rest), 'layer') if rest[1:] else 'layer'}{compared}"
        if "unclear" not in rest:
            return f"{claim}; {where} they do about equally well"
        if "absent" not in rest:
            return f"{claim}; {where} the difference is too uncertain to call"
        return f"{claim}; {where} the difference is negligible or too uncertain to call"

    def _size_of(self, pair: Pair) -> str:
        comparison = self._comparison
        if not comparison.is_clear(gap := comparison.largest(pair)):
            return ""
        own, other = (comparison.curves[position].label for position in pair)
        value, low, high = (decimal(number, "+.3f") for number in (gap.value, gap.low, gap.high))
        return (
            f"In layer {gap.layer}, the {comparison.measure.name} of {own} minus that of {other} "
            f"is {value} (95% confidence interval {low} to {high}, which allows for the number of "
            "comparisons)."
        )

    def _on_unmatched_layers(self) -> list[str]:
        """Return a sentence if the first model could not be compared with any other."""
        comparison = self._comparison
        if not comparison.curves[1:] or comparison.main_pairs():
            return []
        return [
            f"The model {comparison.curves[0].label} was not compared with the others on how well "
            f"they {self._do}, because none of their displayed layers has the same relative depth."
        ]


def _capitalised(clause: str) -> str:
    return clause[0].upper() + clause[1:]


def _names(curves: Sequence[Curve]) -> str:
    return listed(curve.label for curve in curves)


def _layers_of(curve: Curve, layers: Sequence[int]) -> str:
    is_last = list(layers) == [curve.depth] and curve.depth > 0
    return f"the last layer ({curve.depth})" if is_last else layer_phrase(layers)
