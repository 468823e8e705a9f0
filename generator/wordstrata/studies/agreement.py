"""How well each of a study's tags agrees with its orders."""

from dataclasses import dataclass

import numpy as np

from wordstrata.analysis.agreement import chance_agreement, nearest_agreement, neighbour_agreement
from wordstrata.core.labels import Tag
from wordstrata.encoding.studies import Study
from wordstrata.studies.orders import LayerOrders


@dataclass(frozen=True)
class TagAgreement:
    tag: Tag
    chance: float
    by_layer: dict[int, float]

    @property
    def layer(self) -> int:
        """The best layer, and of equals the lowest."""
        return max(self.by_layer, key=self.by_layer.__getitem__)

    @property
    def share(self) -> float:
        return self.by_layer[self.layer]


@dataclass(frozen=True)
class OrderedStudy:
    study: Study
    tags: list[Tag]
    orders: LayerOrders
    agreements: list[TagAgreement]
    """For each of the corpus's tags that groups instances, the main one first."""

    @property
    def opening_layer(self) -> int:
        if self.tags and self.tags[0].groups_instances and not self.tags[0].is_testable:
            return agreement_of(self.tags[0], self.orders).layer
        return self.agreements[0].layer if self.agreements else self.study.layers[-1]


def opening_without_orders(study: Study, tags: list[Tag]) -> int:
    """Return the layer where a use's nearest other use most often shares its main label."""
    tag = next((tag for tag in tags if tag.groups_instances and not tag.built_in), None)
    if tag is None:
        return study.layers[-1]
    shares = [nearest_agreement(tag.values, study.vectors()[:, layer]) for layer in study.layers]
    return study.layers[int(np.argmax(shares))]


def agreement_of(tag: Tag, orders: LayerOrders) -> TagAgreement:
    by_layer = {
        layer: neighbour_agreement(tag.values, ordering.order) for layer, ordering in orders.items()
    }
    return TagAgreement(tag, chance_agreement(tag.values), by_layer)


def measure_agreement(study: Study, tags: list[Tag], orders: LayerOrders) -> OrderedStudy:
    grouping = (tag for tag in tags if tag.is_testable and not tag.built_in)
    return OrderedStudy(study, tags, orders, [agreement_of(tag, orders) for tag in grouping])
