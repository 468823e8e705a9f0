"""Tests whether a word's uses group by each tag, and whether two models differ in that.

Both tests use *agreement*: the share of neighbouring pairs in a layer's order that have the same
label. A *study* is one word under one model.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from wordstrata.analysis.agreement import neighbour_agreement
from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.curves import Difference, matched_layers, model_pairs
from wordstrata.analysis.statistics.intervals import AdjacentPairs, difference_interval
from wordstrata.analysis.statistics.label_codes import LabelCodes
from wordstrata.compute.cache import Cache
from wordstrata.studies.agreement import OrderedStudy
from wordstrata.studies.grouping import GroupingResult, judge_grouping
from wordstrata.studies.orders import LayerOrders
from wordstrata.studies.selection import Selection


@dataclass(frozen=True)
class ModelComparison:
    """For one word, one model's agreement with the main tag minus the `other` model's."""

    other: OrderedStudy
    at_best: Difference
    """The difference between the two models' best layers."""
    by_layer: list[Difference]
    """The differences at equal relative depth. The intervals have Bonferroni's correction."""

    @property
    def gaps(self) -> list[Difference]:
        """The differences to judge: `by_layer`, or `at_best` if no layers match in depth."""
        return self.by_layer or [self.at_best]

    @property
    def largest(self) -> Difference:
        """The largest difference whose interval excludes zero, or else the largest."""
        return max(self.gaps, key=lambda gap: (gap.low > 0 or gap.high < 0, abs(gap.value)))


def judge_groupings(
    ordered: OrderedStudy, untrained: LayerOrders, seed: int, cache: Cache
) -> list[GroupingResult]:
    """Test each tag that can be tested: the main tag first, and the built-in tags last.

    `untrained` holds the orders of the same model with random weights, and may be empty.
    """
    selection, groupings = Selection(ordered.study.word), []
    orders = {layer: ordering.order for layer, ordering in ordered.orders.items()}
    for tag in (tag for tag in ordered.tags if tag.is_testable):
        random = {
            n: neighbour_agreement(tag.values, ordering.order) for n, ordering in untrained.items()
        }
        groupings.append(judge_grouping(selection, tag, orders, seed, cache, random))
    return groupings


def compare_models(own: OrderedStudy, studies: Sequence[OrderedStudy]) -> list[ModelComparison]:
    """Compare `own` with each other study in `studies`, which are all of the same word."""
    if not own.agreements or own.study.is_uniform:
        return []
    codes = LabelCodes.of(own.agreements[0].tag.values)
    blocks = Selection(own.study.word).blocks

    others = [other for other in studies if other is not own and not other.study.is_uniform]

    def difference(layer: int, other: OrderedStudy, other_layer: int, level: float) -> Difference:
        first = AdjacentPairs.of(codes, own.orders[layer].order)
        second = AdjacentPairs.of(codes, other.orders[other_layer].order)
        interval = difference_interval(first, second, blocks, level)
        return Difference(layer, other_layer, first.share - second.share, *interval)

    comparisons, mine = [], own.study
    for other in others:
        theirs = other.study
        matches = matched_layers(mine.layers, mine.model.depth, theirs.layers, theirs.model.depth)
        level = LEVEL / max(1, len(matches)) / len(model_pairs(len(others) + 1))
        by_layer = [difference(mine.layers[i], other, theirs.layers[j], level) for i, j in matches]
        at_best = difference(own.opening_layer, other, other.opening_layer, LEVEL)
        comparisons.append(ModelComparison(other, at_best, by_layer))
    return comparisons


def agreement_records(agreements: Sequence[GroupingResult]) -> list[dict[str, Any]]:
    """Return the lines of `agreement.jsonl`: one for each tag and layer."""
    return [
        {
            "tag": grouping.tag.name,
            "layer": layer,
            "agreement": share,
            "low": grouping.intervals[layer][0],
            "high": grouping.intervals[layer][1],
            "chance": grouping.chance,
            "p": grouping.p[layer],
            "plateau": layer in grouping.plateau,
            "rivals": {baseline.title: baseline.share for baseline in grouping.baselines},
            **({"random_weights": grouping.untrained[layer]} if grouping.untrained else {}),
        }
        for grouping in agreements
        for layer, share in grouping.by_layer.items()
    ]
