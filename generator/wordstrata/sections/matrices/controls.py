"""Each tag's agreement with a study's orders, with its interval, its test and its rivals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wordstrata.analysis.agreement import neighbour_agreement
from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.intervals import (
    Interval,
    Neighbours,
    difference_interval,
    plateau,
    share_interval,
)
from wordstrata.analysis.statistics.label_codes import LabelCodes, Numbers
from wordstrata.analysis.statistics.rivals import sorted_agreement
from wordstrata.analysis.statistics.shuffles import shuffle_p_values
from wordstrata.compute.cache import Cache
from wordstrata.compute.tasks import Task
from wordstrata.core.labels import FORM, PARTS_OF_SPEECH, Tag
from wordstrata.studies.agreement import Agreement, OrderedStudy, agreement_of
from wordstrata.studies.built_in_tags import spellings
from wordstrata.studies.dependence import Dependence, document_tag_of, numbered
from wordstrata.studies.orders import LayerOrders

RANDOM_WEIGHTS = "random weights"
# A smaller lead over chance may be real, but is no group that a reader would see.
_LEAST_LEAD = 0.05


@dataclass(frozen=True)
class Rival:
    title: str
    share: float


@dataclass(frozen=True)
class Controlled(Agreement):
    """An agreement with its controls. The mappings are by layer."""

    intervals: dict[int, Interval]
    p: dict[int, float]
    plateau: list[int]
    """The best layer, and those that it does not lead beyond the noise."""
    rivals: list[Rival]
    """The strongest first."""
    untrained: dict[int, float]
    """Under random weights, if the config asks for that."""

    @property
    def interval(self) -> Interval:
        return self.intervals[self.layer]

    @property
    def least_p(self) -> float:
        """The p-value of there being no agreement in any layer."""
        return min(self.p.values())

    @property
    def significant(self) -> list[int]:
        return [layer for layer, p in self.p.items() if p <= LEVEL]

    @property
    def rival(self) -> Rival | None:
        """The strongest rival, if it gives more than chance does."""
        return next((it for it in self.rivals if it.share > self.chance + 0.005), None)

    @property
    def is_weak(self) -> bool:
        return self.share < self.chance + _LEAST_LEAD

    @property
    def is_unconfirmed(self) -> bool:
        """Whether it is well above chance, but shuffles can move too few labels to show that."""
        is_high = self.interval[0] > self.chance + 2 * _LEAST_LEAD
        return not self.significant and (is_high or (self.least_p == 1 and not self.is_weak))

    @property
    def is_explained(self) -> bool:
        """Whether a rival reaches the interval, and accounts for most of the lead over chance."""
        halfway = (self.chance + self.share) / 2
        reaches = self.rival and self.rival.share >= max(self.interval[0], halfway)
        # A rival and a layer are each the best of several, so on noise both lead chance a little.
        is_above_chance = self.significant or self.interval[0] > self.chance
        return bool(reaches and is_above_chance) and not self.is_weak


@dataclass(frozen=True)
class Comparison:
    """One model's agreement with the main tag less another's, each at its best layer."""

    other: OrderedStudy
    difference: float
    interval: Interval

    @property
    def is_clear(self) -> bool:
        return self.interval[0] > 0 or self.interval[1] < 0


def control_agreements(
    ordered: OrderedStudy, untrained: LayerOrders, seed: int, cache: Cache
) -> list[Controlled]:
    """Control each tag that groups the uses: the main one first, and the built-in ones last."""
    word, layers = ordered.study.word, list(ordered.orders)
    dependence, document = Dependence.of(word), document_tag_of(word)
    # Whether documents keep together can only be asked of their sentences.
    by_sentence = replace(dependence, documents=dependence.sentences)
    forms, controlled = numbered(spellings(word)), []
    for tag in (tag for tag in ordered.tags if tag.is_testable):
        rivals = _rival_groups(tag, ordered, dependence)
        inputs = {
            "labels": tag.values,
            "orders": [ordering.order for ordering in ordered.orders.values()],
            "forms": forms,
            "dependence": by_sentence if tag.name == document else dependence,
            "rivals": list(rivals.values()),
            "seed": seed,
        }
        found = Task(name="controls", version=(1,), function=_control, inputs=inputs).result(cache)
        shares = dict(zip(rivals, found["rivals"].tolist(), strict=True))
        random = {n: neighbour_agreement(tag.values, it.order) for n, it in untrained.items()}
        shares |= {RANDOM_WEIGHTS: max(random.values())} if random else {}
        ranked = sorted(shares.items(), key=lambda it: -it[1])
        controlled.append(
            Controlled(
                **vars(agreement_of(tag, ordered.orders)),
                intervals=dict(zip(layers, map(tuple, found["intervals"].tolist()), strict=True)),
                p=dict(zip(layers, found["p"].tolist(), strict=True)),
                plateau=[layers[at] for at in found["plateau"]],
                rivals=[Rival(title, share) for title, share in ranked if share >= 0],
                untrained=random,
            )
        )
    return controlled


def _rival_groups(tag: Tag, ordered: OrderedStudy, dependence: Dependence) -> dict[str, Numbers]:
    """Return, by title, (n,) groups that need no model and could explain a tag's agreement."""
    word = ordered.study.word
    groups = {
        other.title: numbered(map(frozenset, other.values))
        for other in ordered.tags
        if other is not tag
        and (other.built_in or (other.name in PARTS_OF_SPEECH and tag.name not in PARTS_OF_SPEECH))
    }
    if document_tag_of(word) not in (None, tag.name):
        groups["document"] = dependence.documents
    return groups | ({} if tag.built_in == FORM else {"sentence": dependence.sentences})


def _control(
    labels: list[list[int]],
    orders: list[Numbers],
    forms: Numbers,
    dependence: Dependence,
    rivals: list[Numbers],
    seed: int,
) -> dict[str, Any]:
    codes, blocks = LabelCodes.of(labels), dependence.blocks
    layers = [Neighbours.of(codes, order) for order in orders]
    shares = (sorted_agreement(codes, groups) for groups in rivals)
    p = shuffle_p_values(codes, orders, forms, dependence.sentences, dependence.documents, seed)
    return {
        "intervals": [share_interval(layer, blocks) for layer in layers],
        "p": p,
        "plateau": plateau(layers, blocks),
        "rivals": np.array([-1 if share is None else share for share in shares]),
    }


def compare_models(own: OrderedStudy, studies: Sequence[OrderedStudy]) -> list[Comparison]:
    """Compare a study with each other one of the same word, on the same uses."""
    if not own.agreements or own.study.is_uniform:
        return []
    codes = LabelCodes.of(own.agreements[0].tag.values)
    blocks = Dependence.of(own.study.word).blocks

    def best_of(it: OrderedStudy) -> Neighbours:
        return Neighbours.of(codes, it.orders[it.opening_layer].order)

    first = best_of(own)
    others = [(it, best_of(it)) for it in studies if it is not own and not it.study.is_uniform]
    return [
        Comparison(other, first.share - second.share, difference_interval(first, second, blocks))
        for other, second in others
    ]


def agreement_records(agreements: Sequence[Controlled]) -> list[dict[str, Any]]:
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
            "rivals": {rival.title: rival.share for rival in it.rivals},
            **({"random_weights": it.untrained[layer]} if it.untrained else {}),
        }
        for it in agreements
        for layer, share in it.by_layer.items()
    ]
