"""A study as the matrices' templates see it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial

from wordstrata.analysis.order_patterns import Anomaly, find_anomalies
from wordstrata.analysis.statistics.dimensions import dominant_share
from wordstrata.analysis.statistics.shuffles import SHUFFLES
from wordstrata.core.labels import Tag
from wordstrata.run.run import Run
from wordstrata.sections.matrices.blocks import Division, name_division
from wordstrata.sections.matrices.controls import Comparison, Controlled, control_agreements
from wordstrata.site.findings import FindingRow
from wordstrata.site.rendering import layer_phrase
from wordstrata.studies.agreement import OrderedStudy
from wordstrata.studies.dependence import Dependence, document_tag_of
from wordstrata.views.matrix import LayerMatrix, badge, gap


@dataclass(frozen=True)
class Result(OrderedStudy):
    run: Run
    comparisons: list[Comparison] = field(default_factory=list)

    shuffles = SHUFFLES

    @property
    def page(self) -> str:
        return f"matrices-{self.study.key}.html"

    @property
    def folder(self) -> str:
        return f"view/{self.study.key}"

    @property
    def badges(self) -> dict[int, str]:
        return {layer: badge(ordering) for layer, ordering in self.orders.items()}

    @property
    def gaps(self) -> dict[int, str]:
        """For the layers whose order is not proved optimal."""
        return {layer: gap(it) for layer, it in self.orders.items() if not it.optimal}

    @property
    def bars(self) -> list[Tag]:
        """Innermost first."""
        return sorted((it for it in self.tags if it.bar is not None), key=lambda it: it.bar or 0)

    @property
    def keys(self) -> list[tuple[int, Tag]]:
        """The tags with their positions: the drawn ones first, and of those the short ones."""
        return sorted(
            enumerate(self.tags),
            key=lambda it: math.inf if it[1].bar is None else len(it[1].labels),
        )

    @property
    def has_documents(self) -> bool:
        """Whether the main tag's labels are shuffled within documents."""
        return document_tag_of(self.study.word) not in (None, self.tags[0].name)

    @cached_property
    def controlled(self) -> list[Controlled]:
        untrained = self.run.untrained_orders.get(self.study.key, {})
        return control_agreements(self, untrained, self.run.config.seed, self.run.cache)

    @property
    def main(self) -> Controlled | None:
        """The agreement that the headline is about."""
        return self.controlled[0] if self.agreements and not self.study.is_uniform else None

    @cached_property
    def unit(self) -> str:
        return Dependence.of(self.study.word).unit

    @cached_property
    def division(self) -> Division | None:
        return name_division(LayerMatrix(self.run, self.study, self.opening_layer), self.tags)

    @cached_property
    def dominant(self) -> dict[int, float]:
        """For the layers in which a few dimensions carry most of the cosine: their share."""
        layers = () if self.run.config.matrices.standardise else self.study.layers
        shares = {layer: dominant_share(self.study.vectors()[:, layer]) for layer in layers}
        return {layer: share for layer, share in shares.items() if share}

    def anomalies(self, layer: int) -> list[Anomaly]:
        """Return the labels that are out of place, if the layer groups by them at all."""
        if not self.main or layer not in self.main.significant:
            return []
        return find_anomalies(self.main.tag.values, self.orders[layer].order.tolist())

    def where(self, layers: list[int]) -> str:
        """Say where a plateau is, such as "from layer 3 on"."""
        shown, depth = list(self.study.layers), self.study.model.depth
        if len(layers) > 1 and layers == shown:
            return "alike in all layers" + ("" if len(shown) == depth + 1 else " shown")
        if len(layers) > 2 and layers == list(range(layers[0], depth + 1)):
            return f"from layer {layers[0]} on"
        return f"{'at' if len(layers) == 1 else 'in'} {layer_phrase(layers)}"

    def findings(self) -> Iterator[FindingRow]:
        """Yield the overview's row, and one for the comparison with the word's first model."""
        if not (main := self.main):
            return
        model = self.study.model.label
        row = partial(FindingRow, word=self.study.word.name, link=f"{self.page}#layer={main.layer}")
        yield row(
            model=model,
            claim=self._claim(main),
            measure=f"neighbours alike at layer {main.layer}",
            effect=main.share,
            interval=main.interval,
            rival=(main.rival.title, main.rival.share) if main.rival else ("chance", main.chance),
        )
        for it in self.comparisons[: 1 if self.is_later else 0]:
            other = it.other.study.model.label
            leader = model if it.difference > 0 else other
            yield row(
                model=f"{model} less {other}",
                claim=f"{leader} agrees more with {main.tag.title}"
                if it.is_clear
                else "No clear difference between the models",
                measure="points, each at its highest layer",
                effect=100 * it.difference,
                interval=(100 * it.interval[0], 100 * it.interval[1]),
                style="{:+.1f}",
            )

    @property
    def is_later(self) -> bool:
        """Whether its first comparison is with an earlier model."""
        order = [study.key for study in self.run.studies].index
        return any(order(it.other.study.key) < order(self.study.key) for it in self.comparisons)

    def _claim(self, main: Controlled) -> str:
        title = main.tag.title
        if main.is_explained and main.rival:
            how = "largely explain" if main.significant else "explain"
            return f"Agreement with {title} that {main.rival.title} could {how}"
        if main.is_unconfirmed:
            return f"Agreement with {title} that the test cannot confirm"
        if not main.significant:
            return f"No grouping by {title} beyond shuffled labels"
        if main.is_weak:
            return f"Hardly grouped by {title}"
        most = "" if main.plateau == list(self.study.layers) else "most strongly "
        return f"Grouped by {title}, {most}{self.where(main.plateau)}"
