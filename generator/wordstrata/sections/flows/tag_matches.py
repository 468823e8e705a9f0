"""Where a word's uses part into clusters, and which tags those clusters follow."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wordstrata.analysis.statistics.cluster_support import SupportedClusters
from wordstrata.analysis.statistics.label_codes import LabelCodes
from wordstrata.analysis.statistics.mutual_information import (
    Numbers,
    adjusted_mutual_information,
    mutual_information_interval,
)
from wordstrata.compute.cache import Cache
from wordstrata.compute.tasks import Task
from wordstrata.core.labels import Tag
from wordstrata.studies.grouping import GroupingResult, judge_grouping
from wordstrata.studies.selection import Selection

LEAST_CLOSENESS = 0.3
"""Clusters that are less close to a tag than this do not follow it."""
TIE = 0.05
"""A tag within this of the closest is not told apart from it."""


@dataclass(frozen=True)
class LayerMatches:
    layer: int
    support: SupportedClusters
    ranking: list[tuple[Tag, float]]
    """Each tag with its closeness to the clusters, the closest first."""

    @property
    def best_tags(self) -> list[Tag]:
        """The closest tag and those that tie with it, or none if it is not close."""
        best = self.ranking[0][1] if self.ranking else 0
        return [
            tag for tag, score in self.ranking if best >= LEAST_CLOSENESS and score >= best - TIE
        ]


@dataclass(frozen=True)
class MatchingLayers:
    tags: list[Tag]
    """The closest tag in every one of its layers, and then those that tie with it."""
    layers: list[int]


@dataclass(frozen=True)
class TagMatches:
    layers: list[LayerMatches]
    opening: LayerMatches
    interval: tuple[float, float] | None
    """Of the closest tag's closeness, in the opening layer."""
    groupings: dict[str, GroupingResult]
    """By name, for the main tag and the opening layer's closest: a test in the layers it leads."""

    @property
    def clustered(self) -> list[LayerMatches]:
        return [matches for matches in self.layers if matches.support.count > 1]

    @property
    def unclustered(self) -> list[int]:
        return [
            matches.layer
            for matches in self.layers
            if matches.support.count == 1 and matches.support.tested
        ]

    @property
    def untested(self) -> list[int]:
        return [matches.layer for matches in self.layers if not matches.support.tested]

    @property
    def by_best_tags(self) -> list[MatchingLayers]:
        """The layers with clusters, gathered by their best_tags. A stretch with no tags is last."""
        by_tags: dict[tuple[str, ...], MatchingLayers] = {}
        for matches in self.clustered:
            names = tuple(tag.name for tag in matches.best_tags)
            by_tags.setdefault(names, MatchingLayers(matches.best_tags, [])).layers.append(
                matches.layer
            )
        return sorted(by_tags.values(), key=lambda group: not group.tags)

    def is_best_anywhere(self, tag_name: str | None) -> bool:
        """Say whether a tag is the closest, or ties with it, in any layer."""
        return any(tag.name == tag_name for matches in self.layers for tag in matches.best_tags)


def match_clusters_to_tags(
    supports: dict[int, SupportedClusters],
    opening: int,
    tags: Sequence[Tag],
    selection: Selection,
    seed: int,
    cache: Cache,
) -> TagMatches:
    """Rank the tags in each layer, and test whether something else explains the closest."""
    tags = [tag for tag in tags if tag.is_testable]
    place = list(supports).index(opening)
    inputs = {
        "clusters": [support.labels for support in supports.values()],
        "tags": [LabelCodes.of(tag.values).codes for tag in tags],
        "blocks": selection.blocks,
        "opening": place,
        "seed": seed,
    }
    result = Task(name="flow-partings", version=(2,), function=_score, inputs=inputs).result(cache)
    layers = [
        LayerMatches(layer, support, sorted(zip(tags, row, strict=True), key=lambda pair: -pair[1]))
        for (layer, support), row in zip(supports.items(), result["scores"].tolist(), strict=True)
    ]
    groupings = {}
    for tag in (*tags[:1], *layers[place].best_tags[:1]):
        if orders := {
            matches.layer: _by_cluster(matches, seed)
            for matches in layers
            if tag in matches.best_tags
        }:
            groupings[tag.name] = judge_grouping(selection, tag, orders, seed, cache)
    return TagMatches(layers, layers[place], tuple(result["interval"].tolist()) or None, groupings)


def _by_cluster(matches: LayerMatches, seed: int) -> Numbers:
    """Return a random order that keeps each cluster together, so that orders' tests apply."""
    mixed = np.random.default_rng(seed).permutation(len(matches.support.labels))
    return mixed[np.argsort(matches.support.labels[mixed], kind="stable")]


def _score(
    clusters: list[Numbers], tags: list[Numbers], blocks: Numbers, opening: int, seed: int
) -> dict[str, Any]:
    scores = np.array(
        [[adjusted_mutual_information(found, labels) for labels in tags] for found in clusters]
    )
    interval = None
    if tags:
        closest = tags[scores[opening].argmax()]
        interval = mutual_information_interval(clusters[opening], closest, blocks, seed)
    return {"scores": scores, "interval": interval or ()}
