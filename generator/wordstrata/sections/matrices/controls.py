"""Each tag's agreement with a study's orders, and the differences between models."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from wordstrata.analysis.agreement import neighbour_agreement
from wordstrata.analysis.statistics.intervals import Interval, Neighbours, difference_interval
from wordstrata.analysis.statistics.label_codes import LabelCodes
from wordstrata.compute.cache import Cache
from wordstrata.studies.agreement import OrderedStudy
from wordstrata.studies.grouping import Grouping, judge_grouping
from wordstrata.studies.orders import LayerOrders
from wordstrata.studies.selection import Selection


@dataclass(frozen=True)
class Comparison:
    """One model's agreement with the main tag minus another's, each at its best layer."""

    other: OrderedStudy
    difference: float
    interval: Interval


def control_agreements(
    ordered: OrderedStudy, untrained: LayerOrders, seed: int, cache: Cache
) -> list[Grouping]:
    """Test each tag that groups the uses: the main one first, and the built-in ones last."""
    selection, groupings = Selection(ordered.study.word), []
    orders = {layer: ordering.order for layer, ordering in ordered.orders.items()}
    for tag in (tag for tag in ordered.tags if tag.is_testable):
        random = {n: neighbour_agreement(tag.values, it.order) for n, it in untrained.items()}
        groupings.append(judge_grouping(selection, tag, orders, seed, cache, random))
    return groupings


def compare_models(own: OrderedStudy, studies: Sequence[OrderedStudy]) -> list[Comparison]:
    """Compare a study with each other one of the same word, on the same uses."""
    if not own.agreements or own.study.is_uniform:
        return []
    codes = LabelCodes.of(own.agreements[0].tag.values)
    blocks = Selection(own.study.word).blocks

    def best_of(it: OrderedStudy) -> Neighbours:
        return Neighbours.of(codes, it.orders[it.opening_layer].order)

    first = best_of(own)
    others = [(it, best_of(it)) for it in studies if it is not own and not it.study.is_uniform]
    return [
        Comparison(other, first.share - second.share, difference_interval(first, second, blocks))
        for other, second in others
    ]


def agreement_records(agreements: Sequence[Grouping]) -> list[dict[str, Any]]:
    """Return the content of `agreement.jsonl`."""
    return [
        {
            "tag": it.tag.name,
            "layer": layer,
            "agreement": share,
            "low": it.intervals[layer][0],
            "high": it.intervals[layer][1],
            "chance": it.chance,
            "p": it.p[layer],
            "plateau": layer in it.plateau,
            "rivals": {baseline.title: baseline.share for baseline in it.baselines},
            **({"random_weights": it.untrained[layer]} if it.untrained else {}),
        }
        for it in agreements
        for layer, share in it.by_layer.items()
    ]
