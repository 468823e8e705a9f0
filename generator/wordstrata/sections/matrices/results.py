"""A study as the matrices' templates see it."""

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
from wordstrata.studies.grouping import GroupingResult
from wordstrata.studies.selection import Selection
from wordstrata.views import matrix
from wordstrata.views.sight import sight_note


@dataclass(frozen=True)
class StudyMatrices(OrderedStudy):
    run: Run
    comparisons: list[ModelComparison] = field(default_factory=list)

    @property
    def page(self) -> str:
        return f"matrices-{self.study.key}.html"

    @property
    def folder(self) -> str:
        return f"view/{self.study.key}"

    @property
    def badges(self) -> dict[int, str]:
        return {layer: matrix.badge(ordering) for layer, ordering in self.orders.items()}

    @property
    def gaps(self) -> dict[int, str]:
        """For the layers whose order is not proved optimal."""
        return {
            layer: matrix.gap(ordering)
            for layer, ordering in self.orders.items()
            if not ordering.optimal
        }

    @property
    def bars(self) -> list[Tag]:
        """Innermost first."""
        return sorted(
            (tag for tag in self.tags if tag.bar is not None), key=lambda tag: tag.bar or 0
        )

    @property
    def legend_tags(self) -> list[tuple[int, Tag]]:
        """The tags with their positions: the drawn ones first, and of those the short ones."""
        return sorted(
            enumerate(self.tags),
            key=lambda pair: math.inf if pair[1].bar is None else len(pair[1].labels),
        )

    @cached_property
    def selection(self) -> Selection:
        return Selection(self.study.word)

    @cached_property
    def groupings(self) -> list[GroupingResult]:
        untrained = self.run.untrained_orders.get(self.study.key, {})
        return judge_groupings(self, untrained, self.run.config.seed, self.run.cache)

    @property
    def main(self) -> GroupingResult | None:
        """The agreement that the headline is about."""
        return self.groupings[0] if self.agreements and not self.study.is_uniform else None

    @cached_property
    def division(self) -> MainDivision | None:
        return name_division(
            matrix.LayerMatrix(self.run, self.study, self.opening_layer), self.tags
        )

    @cached_property
    def dominant_shares(self) -> dict[int, float]:
        """For the layers in which a few dimensions carry most of the cosine: their share."""
        layers = () if self.run.config.matrices.standardise else self.study.layers
        shares = {layer: dominant_share(self.study.vectors()[:, layer]) for layer in layers}
        return {layer: share for layer, share in shares.items() if share}

    def anomalies(self, layer: int) -> list[Anomaly]:
        """Return the labels that are out of place, if the layer groups by them at all."""
        if not self.main or self.main.verdict != "supported" or layer not in self.main.significant:
            return []
        return find_anomalies(self.main.tag.values, self.orders[layer].order.tolist())

    def where(self, grouping: GroupingResult) -> str:
        """Say where uses group, such as "most strongly from layer 3 on"."""
        shown, depth = list(self.study.layers), self.study.model.depth
        # If no layer is clearly behind the best, that does not make the layers alike.
        has_best = len(grouping.plateau) < len(shown)
        layers = grouping.plateau if has_best else grouping.significant
        place = f"{'at' if len(layers) == 1 else 'in'} {layer_phrase(layers)}"
        if len(layers) > 2 and layers == list(range(layers[0], depth + 1)):
            place = f"from layer {layers[0]} on"
        if has_best:
            return f"most strongly {place}"
        return f"{place}, with no layer clearly the best" if shown[1:] else place

    def verdict_on(self, comparison: ModelComparison) -> Verdict:
        """Judge a difference between models. It is confounded if the leader's agreement is."""
        assert self.main
        smallest = self.main.smallest_gain
        verdicts = {verdict_on_difference(gap.low, gap.high, smallest) for gap in comparison.gaps}
        if "supported" not in verdicts:
            return "absent" if verdicts == {"absent"} else "unclear"
        leader = self.main
        if comparison.largest.value < 0:
            untrained = self.run.untrained_orders.get(comparison.other.study.key, {})
            seed, cache = self.run.config.seed, self.run.cache
            leader = judge_groupings(comparison.other, untrained, seed, cache)[0]
        return "unclear" if leader.verdict == "absent" else leader.verdict

    def claim_on(self, comparison: ModelComparison) -> str:
        """Say in which layers this model groups the uses more or less than another."""
        assert self.main
        model, other = self.study.model.label, comparison.other.study.model.label
        verdict, largest = self.verdict_on(comparison), comparison.largest
        if verdict == "absent":
            return f"The matrices of {model} and {other} differ too little to matter"
        if verdict == "unclear":
            return f"We cannot tell whether the matrices of {model} and {other} differ in grouping"
        sign = 1 if largest.value > 0 else -1
        layers = [gap.layer for gap in comparison.gaps if min(sign * gap.low, sign * gap.high) > 0]
        claim = (
            f"{model} groups the uses {'more' if sign > 0 else 'less'} by {self.main.tag.title} "
            f"than {other} in {layer_phrase(layers)}"
        )
        claim += "" if comparison.by_layer else f" (against its layer {largest.other_layer})"
        return claim if verdict == "supported" else f"{claim}, but a confound could explain that"

    @property
    def sight(self) -> str:
        """What each model could see, if that differs between the models."""
        return sight_note(self.run.models, self.run) if self.comparisons else ""

    def findings(self) -> Iterator[FindingRow]:
        """Yield the overview's row, and one for the comparison with the word's first model."""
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
            measure=f"neighbours alike at layer {main.layer}",
            effect=main.share,
            interval=main.interval,
            baseline=(baseline.title, baseline.share) if baseline else ("chance", main.chance),
        )
        for comparison in self.comparisons[: 1 if self.follows_another_model else 0]:
            gap = comparison.largest
            yield row(
                model=f"{model} minus {comparison.other.study.model.label}",
                claim=self.claim_on(comparison),
                verdict=self.verdict_on(comparison),
                measure=f"points at layer {gap.layer}",
                effect=100 * gap.value,
                interval=(100 * gap.low, 100 * gap.high),
                link=f"{self.page}#layer={gap.layer}",
                style="{:+.1f}",
            )

    @property
    def follows_another_model(self) -> bool:
        """Whether its first comparison is with an earlier model."""
        order = [study.key for study in self.run.studies].index
        return any(order(each.other.study.key) < order(self.study.key) for each in self.comparisons)

    def _claim(self, main: GroupingResult) -> str:
        title = main.tag.title
        if main.verdict == "absent":
            return f"Not grouped by {title}, or too little to matter"
        if main.confound:
            return f"Uses seem to group by {title}, but {main.confound.title} could explain that"
        if main.verdict == "unclear":
            return f"We cannot tell whether the uses group by {title}"
        return f"Grouped by {title}{' only weakly' if main.is_weak else ''}, {self.where(main)}"
