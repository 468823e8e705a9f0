"""What the matrices found for one word in one model, with the sentences that say so.

The templates, the table of findings and the overview all read a `StudyMatrices`. *Agreement* is
the share of neighbouring pairs in a layer's order that have the same label.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial

from wordstrata.analysis.order_patterns import Anomaly, find_anomalies
from wordstrata.analysis.statistics.dimensions import dominant_share
from wordstrata.core.labels import Tag
from wordstrata.core.verdicts import Verdict, verdict_on_difference
from wordstrata.run.run import Run
from wordstrata.sections.matrices.blocks import MainDivision, name_division
from wordstrata.sections.matrices.significance import ModelComparison, judge_groupings
from wordstrata.site.findings import FindingRow
from wordstrata.site.rendering import layer_phrase
from wordstrata.studies.agreement import OrderedStudy
from wordstrata.studies.grouping import RANDOM_WEIGHTS, GroupingResult
from wordstrata.studies.selection import Selection
from wordstrata.views import matrix
from wordstrata.views.curve_wording import WIDEST_PEAK
from wordstrata.views.sight import sight_note


@dataclass(frozen=True)
class StudyMatrices(OrderedStudy):
    """One word's ordered matrices in one model, and the tests of how its uses group."""

    run: Run
    comparisons: list[ModelComparison] = field(default_factory=list)
    """One for each other model that has studied this word."""

    @property
    def page(self) -> str:
        """The file name of the study's page."""
        return f"matrices-{self.study.key}.html"

    @property
    def folder(self) -> str:
        """The folder of the site that holds the page's pictures and scripts."""
        return f"view/{self.study.key}"

    @property
    def badges(self) -> dict[int, str]:
        """For each layer, a few words on whether its order is the shortest possible."""
        return {layer: matrix.badge(ordering) for layer, ordering in self.orders.items()}

    @property
    def gaps(self) -> dict[int, str]:
        """For each layer whose order is not proved optimal: how much shorter another could be."""
        return {
            layer: matrix.gap(ordering)
            for layer, ordering in self.orders.items()
            if not ordering.optimal
        }

    @property
    def bars(self) -> list[Tag]:
        """The tags that are drawn as coloured bars beside the matrix, innermost first."""
        return sorted(
            (tag for tag in self.tags if tag.bar is not None), key=lambda tag: tag.bar or 0
        )

    @property
    def legend_tags(self) -> list[tuple[int, Tag]]:
        """The tags with their positions, in the legend's order: bars first, fewest labels first."""
        return sorted(
            enumerate(self.tags),
            key=lambda pair: math.inf if pair[1].bar is None else len(pair[1].labels),
        )

    @cached_property
    def selection(self) -> Selection:
        """The word's uses with their independent units, such as documents."""
        return Selection(self.study.word)

    @cached_property
    def groupings(self) -> list[GroupingResult]:
        """The test of each tag that can be tested, the main tag first."""
        untrained = self.run.untrained_orders.get(self.study.key, {})
        return judge_groupings(self, untrained, self.run.config.seed, self.run.cache)

    @property
    def main(self) -> GroupingResult | None:
        """The test that the headline reports, or None if nothing can be tested."""
        return self.groupings[0] if self.agreements and not self.study.is_uniform else None

    @property
    def finding_layer(self) -> int:
        """The best layer for `main`. It is the opening layer, unless the main tag is untestable."""
        return self.main.layer if self.main else self.opening_layer

    @cached_property
    def division(self) -> MainDivision | None:
        """The two large blocks of the layer on which the page opens, if a tag explains them."""
        return name_division(
            matrix.LayerMatrix(self.run, self.study, self.opening_layer), self.tags
        )

    @cached_property
    def dominant_shares(self) -> dict[int, float]:
        """For each layer where three dimensions make up most of the cosine: their share of it."""
        layers = () if self.run.config.matrices.standardise else self.study.layers
        shares = {layer: dominant_share(self.study.vectors()[:, layer]) for layer in layers}
        return {layer: share for layer, share in shares.items() if share}

    def anomalies(self, layer: int) -> list[Anomaly]:
        """Return the uses that lie among uses of another label, if the layer groups by label."""
        if not self.main or self.main.verdict != "supported" or layer not in self.main.significant:
            return []
        return find_anomalies(self.main.tag.values, self.orders[layer].order.tolist())

    def where(self, grouping: GroupingResult) -> str:
        """Say in which layers the uses group, such as "most strongly in layers 3 to 12"."""
        shown = self.study.layers
        # If no layer is clearly behind the best, that does not make the layers alike.
        has_best = len(grouping.plateau) < len(shown)
        layers = grouping.plateau if has_best else grouping.significant
        place = f"in {layer_phrase(layers)}"
        if has_best and len(layers) <= WIDEST_PEAK * len(shown):
            return f"most strongly {place}"
        if has_best:
            return f"with the best layer somewhere among {layer_phrase(layers)}"
        return f"{place}, with no layer clearly the best" if shown[1:] else place

    def describe_layer(self, layer: int) -> str:
        """Return the part of the headline that is about one layer, or "" if nothing was tested."""
        if not (main := self.main):
            return ""
        text = (
            f"With similar uses placed side by side, {main.by_layer[layer]:.0%} of neighbouring "
            f"pairs in layer {layer} have the same {main.tag.title}. "
            f"A random order would give {main.chance:.0%}"
        )
        if baseline := main.baseline:
            method = f"sorting by {baseline.title} alone, with no model,"
            if baseline.title == RANDOM_WEIGHTS:
                method = "an untrained model"
            text += f", and {method} gives {baseline.share:.0%}"
        if main.verdict == "supported" and layer not in main.significant:
            return f"{text}. In this layer, we found no clear grouping by {main.tag.title}."
        return f"{text}."

    def verdict_on(self, comparison: ModelComparison) -> Verdict:
        """Judge whether two models differ in how strongly they group the uses.

        A lead counts only as far as the leading model's own grouping does. If that grouping is
        confounded, for example, then so is the difference.
        """
        assert self.main
        smallest = self.main.smallest_gain
        verdicts = {verdict_on_difference(gap.low, gap.high, smallest) for gap in comparison.gaps}
        if "supported" not in verdicts:
            return "absent" if verdicts == {"absent"} else "unclear"
        return self._verdict_on_lead(comparison, comparison.largest.value > 0)

    def _verdict_on_lead(self, comparison: ModelComparison, is_ahead: bool) -> Verdict:
        """Return the verdict on this model's grouping if it `is_ahead`, and else on the other's."""
        assert self.main
        leader = self.main
        if not is_ahead:
            untrained = self.run.untrained_orders.get(comparison.other.study.key, {})
            seed, cache = self.run.config.seed, self.run.cache
            leader = judge_groupings(comparison.other, untrained, seed, cache)[0]
        return "unclear" if leader.verdict == "absent" else leader.verdict

    def claim_on(self, comparison: ModelComparison) -> str:
        """Say whether, and in which layers, this model groups the word's uses more than another.

        If each model leads in some layers, a second sentence gives the smaller lead.
        """
        assert self.main
        model, other = self.study.model.label, comparison.other.study.model.label
        verdict, is_ahead = self.verdict_on(comparison), comparison.largest.value > 0
        uses = f"the uses of “{self.study.word.name}” by {self.main.tag.title}"
        if verdict == "absent":
            return f"{model} and {other} differ too little to matter in how they group {uses}"
        if verdict == "unclear":
            return f"We cannot tell whether {model} and {other} differ in how they group {uses}"
        claim = self._lead(comparison, is_ahead, uses)
        reverse = self._lead(comparison, not is_ahead, "them")
        return f"{claim}. {reverse}" if reverse else claim

    def _lead(self, comparison: ModelComparison, is_ahead: bool, uses: str) -> str:
        """Name the layers in which this model is clearly ahead (or behind), or return ""."""
        clear = [gap for gap in comparison.gaps if (gap.low > 0 if is_ahead else gap.high < 0)]
        if not clear or (verdict := self._verdict_on_lead(comparison, is_ahead)) == "unclear":
            return ""
        claim = (
            f"In {layer_phrase(gap.layer for gap in clear)}, {self.study.model.label} groups "
            f"{uses} {'more' if is_ahead else 'less'} strongly than "
            f"{comparison.other.study.model.label} does"
        )
        if any(gap.layer != gap.other_layer for gap in clear):
            claim += f" in its {layer_phrase(sorted({gap.other_layer for gap in clear}))}"
        return claim if verdict == "supported" else f"{claim}, but a confound could explain that"

    def side_by_side(self, comparison: ModelComparison) -> str:
        """Return the fragment that shows both models' matrices where they differ most."""
        gap = comparison.largest
        return f"#layer={gap.layer}&compare={comparison.other.study.key}_{gap.other_layer}"

    @property
    def sight(self) -> str:
        """Sentences on how much of a sentence each model could see, or "" if all saw everything."""
        return sight_note(self.run.models, self.run) if self.comparisons else ""

    def findings(self) -> Iterator[FindingRow]:
        """Yield the rows for the table of findings: the grouping, and the first comparison."""
        if not (main := self.main):
            return
        model, baseline = self.study.model.label, main.baseline
        row = partial(
            FindingRow,
            section="matrices",
            word=self.study.word.name,
            tag=main.tag.name,
            link=f"{self.page}#layer={main.layer}",
        )
        yield row(
            model=model,
            claim=self._claim(main),
            verdict=main.verdict,
            measure=f"of neighbouring pairs have the same {main.tag.title} in layer {main.layer}",
            effect=main.share,
            interval=main.interval,
            baseline=(baseline.title, baseline.share) if baseline else ("chance", main.chance),
        )
        for comparison in self.comparisons[: 1 if self.follows_another_model else 0]:
            gap = comparison.largest
            yield row(
                model=f"{model} compared with {comparison.other.study.model.label}",
                claim=self.claim_on(comparison),
                verdict=self.verdict_on(comparison),
                measure=(
                    "percentage points in the share of neighbouring pairs with the same "
                    f"{main.tag.title}, in layer {gap.layer}"
                ),
                effect=100 * gap.value,
                interval=(100 * gap.low, 100 * gap.high),
                link=self.page + self.side_by_side(comparison),
                style="{:+.1f}",
            )

    @property
    def follows_another_model(self) -> bool:
        """Whether an earlier model has studied the word. Only the later one reports the pair."""
        order = [study.key for study in self.run.studies].index
        return any(order(each.other.study.key) < order(self.study.key) for each in self.comparisons)

    def _claim(self, main: GroupingResult) -> str:
        title = main.tag.title
        if main.verdict == "absent":
            return f"Not grouped by {title}, or too little to matter"
        if main.confound:
            return f"Uses seem to group by {title}, but {main.confound.doubt}"
        if main.verdict == "unclear":
            return f"We cannot tell whether the uses group by {title}"
        return f"Grouped by {title}{' only weakly' if main.is_weak else ''}, {self.where(main)}"
