"""Measures how often uses that a model places side by side have the same label.

In each layer, a word's uses are put in an order in which similar vectors are adjacent (see
`orders.py`). The "agreement" of a tag, such as `sense`, is the share of adjacent pairs with a label
in common. This module only measures it. `grouping.py` tests it against chance and confounds.
"""

from dataclasses import dataclass

import numpy as np

from wordstrata.analysis.agreement import chance_agreement, nearest_agreement, neighbour_agreement
from wordstrata.core.labels import Tag
from wordstrata.encoding.studies import Study
from wordstrata.studies.orders import LayerOrders


@dataclass(frozen=True)
class TagAgreement:
    """How often adjacent uses share a label of one tag, in each layer's order."""

    tag: Tag
    chance: float
    """The agreement that a random order gives on average."""
    by_layer: dict[int, float]
    """The share of adjacent pairs with a label in common, from 0 to 1."""

    @property
    def layer(self) -> int:
        """The layer with the highest agreement. In a tie, it is the lowest such layer."""
        return max(self.by_layer, key=self.by_layer.__getitem__)

    @property
    def share(self) -> float:
        """The agreement in the best layer."""
        return self.by_layer[self.layer]


@dataclass(frozen=True)
class OrderedStudy:
    """One word under one model, with the order of its uses in each layer and its agreements."""

    study: Study
    tags: list[Tag]
    orders: LayerOrders
    agreements: list[TagAgreement]
    """One for each of the corpus's tags that can be tested, the main tag first."""

    @property
    def opening_layer(self) -> int:
        """The layer that a page shows first: the best for the main tag, or else the last layer."""
        if self.tags and self.tags[0].groups_instances and not self.tags[0].is_testable:
            return agreement_of(self.tags[0], self.orders).layer
        return self.agreements[0].layer if self.agreements else self.study.layers[-1]


def opening_without_orders(study: Study, tags: list[Tag]) -> int:
    """Choose the layer that a page shows first, in a build that computes no orders.

    It is the layer in which a use's nearest neighbour most often has the same label. A word with no
    labels opens at its last layer.
    """
    tag = next((tag for tag in tags if tag.groups_instances and not tag.built_in), None)
    if tag is None:
        return study.layers[-1]
    shares = [nearest_agreement(tag.values, study.vectors()[:, layer]) for layer in study.layers]
    return study.layers[int(np.argmax(shares))]


def agreement_of(tag: Tag, orders: LayerOrders) -> TagAgreement:
    """Measure one tag's agreement in each layer's order."""
    by_layer = {
        layer: neighbour_agreement(tag.values, ordering.order) for layer, ordering in orders.items()
    }
    return TagAgreement(tag, chance_agreement(tag.values), by_layer)


def measure_agreement(study: Study, tags: list[Tag], orders: LayerOrders) -> OrderedStudy:
    """Measure the agreement of each testable tag, except for word form and position."""
    grouping = (tag for tag in tags if tag.is_testable and not tag.built_in)
    return OrderedStudy(study, tags, orders, [agreement_of(tag, orders) for tag in grouping])
