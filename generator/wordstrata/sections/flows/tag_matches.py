"""Finds which tags, such as sense or word form, the clusters of a word's uses follow.

In each layer, every tag is scored by its "closeness" to the clusters, which is their adjusted
mutual information. The best tags then get the permutation test against confounds that the
matrices also use.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wordstrata.analysis.statistics.cluster_support import SupportedClusters
from wordstrata.analysis.statistics.label_codes import LabelCodes
from wordstrata.analysis.statistics.mutual_information import (
    Integers,
    adjusted_mutual_information,
    mutual_information_interval,
)
from wordstrata.compute.cache import Cache
from wordstrata.compute.tasks import Task
from wordstrata.core.labels import Tag
from wordstrata.core.verdicts import Verdict
from wordstrata.site.rendering import layer_phrase
from wordstrata.studies.grouping import GroupingResult, judge_grouping
from wordstrata.studies.selection import Selection

LEAST_CLOSENESS = 0.3
"""Clusters are said to follow a tag only if its closeness is at least this."""
TIE = 0.05
"""A tag whose closeness is within this of the highest counts as equally good."""


@dataclass(frozen=True)
class LayerMatches:
    """One layer's clusters, and how well each tag matches them."""

    layer: int
    support: SupportedClusters
    ranking: list[tuple[Tag, float]]
    """Each tag with its closeness to the clusters, the closest first."""

    @property
    def best_tags(self) -> list[Tag]:
        """The closest tag and those that tie with it. Empty if no tag is close enough."""
        best = self.ranking[0][1] if self.ranking else 0
        return [
            tag for tag, score in self.ranking if best >= LEAST_CLOSENESS and score >= best - TIE
        ]


@dataclass(frozen=True)
class TagClaim:
    """The claim that the uses split into clusters by a tag in some layers, with its verdict."""

    tags: list[Tag]
    """The closest tag, and then any that tie with it. The verdict is about the first."""
    layers: list[int]
    verdict: Verdict
    caveat: str
    """What a sentence about the claim must add. It starts with a comma, or is empty."""
    confound: str = ""
    """The title of the confound that the caveat names, if it names one."""

    @property
    def verb(self) -> str:
        """The words for "the uses ... sense", which are hedged unless the test was passed."""
        return f"{'' if self.verdict == 'supported' else 'seem to '}split into clusters by"

    @property
    def titles(self) -> str:
        """The tags as readers see them, such as "sense or part of speech"."""
        return " or ".join(tag.title for tag in self.tags)


@dataclass(frozen=True)
class TagMatches:
    """What the clusters follow in every displayed layer of one word in one model."""

    layers: list[LayerMatches]
    opening: LayerMatches
    """The layer on which the study's pages open, which the overview reports."""
    interval: tuple[float, float] | None
    """The 95% confidence interval of the highest closeness in the opening layer."""
    groupings: dict[str, GroupingResult]
    """By name, the test of each tag over the layers in which it is among the best."""

    @property
    def clustered(self) -> list[LayerMatches]:
        """The layers in which the test finds two or more clusters."""
        return [each for each in self.layers if each.support.count > 1]

    @property
    def unclustered(self) -> list[int]:
        """The layers that were tested and have no separate clusters."""
        tested = (each for each in self.layers if each.support.tested)
        return [each.layer for each in tested if each.support.count == 1]

    @property
    def untested(self) -> list[int]:
        """The layers with too few different vectors to test for clusters."""
        return [each.layer for each in self.layers if not each.support.tested]

    @property
    def unexplained(self) -> list[int]:
        """The layers whose clusters no tag matches well."""
        return [each.layer for each in self.clustered if not each.best_tags]

    @property
    def claims(self) -> list[TagClaim]:
        """One claim for each set of best tags, about all the layers that have that set."""
        alike: dict[frozenset[str], list[LayerMatches]] = {}
        for each in self.clustered:
            if each.best_tags:
                alike.setdefault(frozenset(tag.name for tag in each.best_tags), []).append(each)
        return [self.claim_about(layers) for layers in alike.values()]

    def main_claims(self, main_tag: Tag | None) -> list[TagClaim]:
        """Return the claims of the headline, which are at most two.

        The first is the opening layer's claim, or else the one about most layers. If it does not
        name `main_tag`, the second is the widest claim that does.
        """
        opening = self.opening.layer
        ranked = sorted(
            self.claims, key=lambda each: (opening not in each.layers, -len(each.layers))
        )
        if not ranked or main_tag in ranked[0].tags:
            return ranked[:1]
        return ranked[:1] + [claim for claim in ranked if main_tag in claim.tags][:1]

    def claim_about(self, layers: Sequence[LayerMatches]) -> TagClaim:
        """Return the claim about layers that have the same best tags, and at least one such tag."""
        tags, numbers = layers[0].best_tags, [each.layer for each in layers]
        tests = [self.groupings[tag.name] for tag in tags]
        unconfirmed = [layer for layer in numbers if layer not in tests[0].significant]
        verdict: Verdict = "unclear" if unconfirmed else "supported"
        caveat = confound = ""
        if tests[0].confound:
            verdict, caveat = "confounded", ", but we cannot tell which"
        elif unconfirmed:
            where = f" in {layer_phrase(unconfirmed)}" if unconfirmed != numbers else ""
            caveat = f", but a test does not confirm this{where}"
        # Tags that tie often explain each other. Any other confound needs to be named.
        tied = {tag.title for tag in tags}
        for test in reversed(tests):
            if test.confound and test.confound.title not in tied:
                confound = test.confound.title
                doubted = f"the split by {test.tag.title}" if tags[1:] else "that"
                caveat = f", but {doubted} may be a side effect of {confound}"
        return TagClaim(tags, numbers, verdict, caveat, confound)


def match_clusters_to_tags(
    supports: dict[int, SupportedClusters],
    opening: int,
    tags: Sequence[Tag],
    selection: Selection,
    seed: int,
    cache: Cache,
) -> TagMatches:
    """Rank the tags in each layer, and test the best ones against chance and confounds.

    `supports` has each layer's clusters, and `opening` is the layer that the overview reports.
    """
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
    for tag in tags:
        if orders := {
            each.layer: _by_cluster(each, seed) for each in layers if tag in each.best_tags
        }:
            groupings[tag.name] = judge_grouping(selection, tag, orders, seed, cache)
    return TagMatches(layers, layers[place], tuple(result["interval"].tolist()) or None, groupings)


def _by_cluster(matches: LayerMatches, seed: int) -> Integers:
    """Order the uses at random within each cluster, since the test of a tag takes an order."""
    mixed = np.random.default_rng(seed).permutation(len(matches.support.labels))
    return mixed[np.argsort(matches.support.labels[mixed], kind="stable")]


def _score(
    clusters: list[Integers], tags: list[Integers], blocks: Integers, opening: int, seed: int
) -> dict[str, Any]:
    """Return the (layers, tags) closeness, and the interval of the best in the opening layer."""
    scores = np.array(
        [[adjusted_mutual_information(found, labels) for labels in tags] for found in clusters]
    )
    interval = None
    if tags:
        closest = tags[scores[opening].argmax()]
        interval = mutual_information_interval(clusters[opening], closest, blocks, seed)
    return {"scores": scores, "interval": interval or ()}
