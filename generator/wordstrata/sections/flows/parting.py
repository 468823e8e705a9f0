"""Where a word's uses part into clusters, and which tags those clusters follow."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from wordstrata.analysis.statistics.cluster_support import Support
from wordstrata.analysis.statistics.explanations import Numbers, closeness, closeness_interval
from wordstrata.analysis.statistics.label_codes import LabelCodes
from wordstrata.compute.cache import Cache
from wordstrata.compute.tasks import Task
from wordstrata.core.labels import Tag

LEAST_CLOSENESS = 0.3
"""Clusters that are less close to a tag than this do not follow it."""
TIE = 0.05
"""A tag within this of the closest is not told apart from it."""


@dataclass(frozen=True)
class LayerParting:
    layer: int
    support: Support
    ranking: list[tuple[Tag, float]]
    """Each tag with its closeness to the clusters, the closest first."""

    @property
    def leaders(self) -> list[Tag]:
        """The closest tag and those that tie with it, or none if it is not close."""
        best = self.ranking[0][1] if self.ranking else 0
        return [tag for tag, it in self.ranking if best >= LEAST_CLOSENESS and it >= best - TIE]


@dataclass(frozen=True)
class Stretch:
    tags: list[Tag]
    """Those that lead, alone or tied, in every one of its layers."""
    layers: list[int]


@dataclass(frozen=True)
class Parting:
    layers: list[LayerParting]
    opening: LayerParting
    interval: tuple[float, float] | None
    """Of the closest tag's closeness, in the opening layer."""

    @property
    def parted(self) -> list[LayerParting]:
        return [it for it in self.layers if it.support.count > 1]

    @property
    def clouds(self) -> list[int]:
        return [it.layer for it in self.layers if it.support.count == 1 and it.support.tested]

    @property
    def untested(self) -> list[int]:
        return [it.layer for it in self.layers if not it.support.tested]

    @property
    def stretches(self) -> list[Stretch]:
        """The layers with clusters, gathered by their leaders. A stretch with no tags is last."""
        by_tags: dict[tuple[str, ...], Stretch] = {}
        for _, run in groupby(self.parted, key=lambda it: bool(it.leaders)):
            for part in _with_common_leaders(list(run)):
                names = tuple(sorted(tag.name for tag in part.tags))
                by_tags.setdefault(names, Stretch(part.tags, [])).layers.extend(part.layers)
        return sorted(by_tags.values(), key=lambda it: not it.tags)

    def leads(self, tag_name: str | None) -> bool:
        """Say whether a tag is the closest, or ties with it, in any layer."""
        return any(tag.name == tag_name for it in self.layers for tag in it.leaders)


def _with_common_leaders(layers: list[LayerParting]) -> list[Stretch]:
    """Join successive layers for as long as some tag leads in all of them."""
    parts: list[Stretch] = []
    for it in layers:
        names = {tag.name for tag in it.leaders}
        if common := [tag for tag in (parts[-1].tags if parts else []) if tag.name in names]:
            parts[-1] = Stretch(common, [*parts[-1].layers, it.layer])
        else:
            parts.append(Stretch(it.leaders, [it.layer]))
    return parts


def measure_parting(
    supports: dict[int, Support],
    opening: int,
    tags: Sequence[Tag],
    blocks: Numbers,
    seed: int,
    cache: Cache,
) -> Parting:
    """Rank the tags in each layer. Uses in one of the (n,) `blocks` are not independent."""
    tags = [tag for tag in tags if tag.is_testable]
    place = list(supports).index(opening)
    inputs = {
        "clusters": [support.labels for support in supports.values()],
        "tags": [LabelCodes.of(tag.values).codes for tag in tags],
        "blocks": blocks,
        "opening": place,
        "seed": seed,
    }
    result = Task(name="flow-partings", version=(2,), function=_score, inputs=inputs).result(cache)
    layers = [
        LayerParting(layer, support, sorted(zip(tags, row, strict=True), key=lambda it: -it[1]))
        for (layer, support), row in zip(supports.items(), result["scores"].tolist(), strict=True)
    ]
    return Parting(layers, layers[place], tuple(result["interval"].tolist()) or None)


def _score(
    clusters: list[Numbers], tags: list[Numbers], blocks: Numbers, opening: int, seed: int
) -> dict[str, Any]:
    scores = np.array([[closeness(found, labels) for labels in tags] for found in clusters])
    interval = None
    if tags:
        closest = tags[scores[opening].argmax()]
        interval = closeness_interval(clusters[opening], closest, blocks, seed)
    return {"scores": scores, "interval": interval or ()}
