"""Computes the numbers behind a flows page: clusters, projections and their quality.

The "full space" is the space of the original vectors, as opposed to a projection onto a plane.
There are two kinds of cluster. A statistical test for gaps gives the clusters that pages report.
The "silhouette cut" is LayerFlow's hierarchical clustering, which splits even a single cloud, and
on which the paper's error rates are defined. In array shapes, n is the number of uses.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis import projections
from wordstrata.analysis.clusters import best_clustering, plane_distances
from wordstrata.analysis.distances import Matrix, cosine_distances
from wordstrata.analysis.distinct_vectors import ENOUGH
from wordstrata.analysis.projection_quality import (
    MEASURES,
    RankedDistances,
    distance_measures,
    neighbour_measures,
    ranked,
)
from wordstrata.analysis.statistics.cluster_support import SupportedClusters, supported_clusters
from wordstrata.analysis.statistics.dimensions import dominant_share
from wordstrata.analysis.statistics.gaps import gaussian_null
from wordstrata.compute.cache import Arrays, Cache
from wordstrata.compute.tasks import Task, run_tasks
from wordstrata.core.labels import Tag
from wordstrata.encoding.studies import StoredVectors, Study
from wordstrata.sections.flows.analysis.cluster_names import ClusterName, NameSource, name_clusters
from wordstrata.sections.flows.analysis.fidelity import Fidelity, find_islands, grade_projection
from wordstrata.sections.flows.analysis.seriation import greedy_order, nearest_neighbour_order
from wordstrata.sections.flows.analysis.spanning import error_rates, spanning_tree
from wordstrata.sections.flows.layouts import LayerLayout, project_layers
from wordstrata.sections.flows.naming import naming_sources
from wordstrata.sections.flows.settings import FlowsSettings
from wordstrata.settings import Config
from wordstrata.studies.selection import Selection
from wordstrata.views.pictures import colour_limit

Indices = NDArray[np.intp]

FLOWS_VERSION = 5
_ORDERS = ("linkage", "nearest", "greedy")


@dataclass(frozen=True)
class NamedClusters:
    """A division of the uses into clusters, with the name of each cluster."""

    labels: Indices
    """(n,) each use's cluster. The largest cluster is 0."""
    names: list[ClusterName | None]
    """For each cluster, the feature that its uses share, or None."""


@dataclass(frozen=True)
class FullSpace:
    """What one layer's original vectors show, before any projection."""

    clusters: NamedClusters
    """The clusters that the test for gaps finds. There is just one if it finds no gap."""
    tested: bool
    """False if the layer has too few different vectors for that test."""
    cut: Indices
    """(n,) each use's cluster in the silhouette cut."""
    dominant: float | None
    """The share of the cosine similarity that comes from three dimensions, if it is over half."""
    neighbours: Indices
    """(n, min(k, n - 1)) each use's nearest neighbours by cosine distance, the nearest first."""
    orders: dict[str, Indices]
    """The (n,) orders "linkage", "nearest" and "greedy" for the rows of a distance matrix."""
    colour_limit: float
    """The cosine distance at which a distance matrix reaches its palest colour."""

    @property
    def support(self) -> SupportedClusters:
        """The result of the test for gaps, without the names of the clusters."""
        return SupportedClusters(self.clusters.labels, self.tested)


@dataclass(frozen=True)
class MeasuredProjection:
    """One layer as one method projects it, with measures of how much the picture distorts."""

    points: Matrix
    """(n, 2) centred, and rotated or mirrored to match the layer before."""
    clusters: NamedClusters
    """The silhouette cut of the projected points."""
    islands: Indices
    """(n,) the visibly separate group in which each use is drawn, or -1 for a stray point."""
    lifts: NDArray[np.float64]
    """(clusters,) how far each cluster moves up when a reader pulls the clusters apart."""
    quality: dict[str, NDArray[np.float64]]
    """An (n,) array for each of `MEASURES`."""
    tree: Indices
    """(n - 1, 2) the edges of the minimum spanning tree of `points`, the shortest first."""
    fidelity: Fidelity
    fallback: bool = False
    """Whether this is PCA, since the layer has too few different vectors for UMAP."""


@dataclass(frozen=True)
class StudyFlows:
    """The results for one word in one model. The lists follow the order of `study.layers`."""

    study: Study
    full: list[FullSpace]
    projected: dict[str, list[MeasuredProjection]]
    """By method, such as "umap"."""


def compute_flows(
    studies: Sequence[Study], tags: Mapping[str, Sequence[Tag]], config: Config, cache: Cache
) -> Iterator[StudyFlows]:
    """Project, cluster and measure every layer, and yield the results of each study in order.

    `tags` has, by `study.key`, the tags after which clusters may be named.
    """
    settings = config.table(FlowsSettings)
    layouts = project_layers(studies, settings, config.seed, cache)
    measures = settings.model_dump(include={"k", "distance_2d"})
    measures["seed"] = config.seed
    sentences = {study.key: Selection(study.word).sentences for study in studies}
    tasks = [
        Task(
            name="flows",
            version=(FLOWS_VERSION,),
            function=_measure,
            inputs={"vectors": study.stored(layer, settings.standardise), "layouts": by_method}
            | measures
            | {"sentences": sentences[study.key]},
            size=len(study.word.instances),
        )
        for study, by_layer in zip(studies, layouts, strict=True)
        for layer, by_method in zip(study.layers, by_layer, strict=True)
    ]
    entries = iter(run_tasks("Measuring projections", tasks, cache))
    for study, by_layer in zip(studies, layouts, strict=True):
        sources = naming_sources(study.word, tags[study.key])
        flows = StudyFlows(study, [], {method: [] for method in settings.methods})
        for layer, by_method in zip(study.layers, by_layer, strict=True):
            entry = next(entries)
            full = _full_space(_part(entry, "full"), sources)
            flows.full.append(full)
            for method, layout in by_method.items():
                projected = _projected(_part(entry, method), layout, full, sources)
                if study.variety[layer] < ENOUGH:
                    projected = replace(projected, fidelity=projected.fidelity.untested())
                flows.projected[method].append(projected)
        yield flows


def _measure(
    vectors: StoredVectors,
    layouts: Mapping[str, LayerLayout],
    sentences: Indices,
    k: int,
    distance_2d: str,
    seed: int,
) -> dict[str, Any]:
    """Cluster one layer, and measure all its projections, which share the costly ranking.

    The cache stores flat arrays, so each key is prefixed with "full." or with a method's name.
    """
    points = vectors.load()
    full = ranked(cosine_distances(points))
    support = supported_clusters(points, full.distances, seed, _stored_null, sentences)
    parts = {"full": _measure_full_space(full, k, seed)}
    parts["full"] |= {"supported": support.labels, "tested": support.tested}
    parts["full"]["dominant"] = dominant_share(points) or 0
    for method, layout in layouts.items():
        parts[method] = _measure_plane(layout.points, full, parts["full"]["labels"], k, distance_2d)
    return {
        f"{part}.{name}": array for part, values in parts.items() for name, array in values.items()
    }


def _stored_null(n: int, components: int, seed: int) -> tuple[float, float]:
    """Return the cached thresholds that the test for gaps gets from simulated Gaussian clouds.

    They hold nothing of any corpus, so even a remote worker may keep them in its own cache.
    """
    inputs = {"n": n, "components": components, "seed": seed}
    task = Task(name="nulls", version=(FLOWS_VERSION,), function=_simulate, inputs=inputs)
    share, depth = task.result(Cache())["largest"].tolist()
    return share, depth


def _simulate(n: int, components: int, seed: int) -> dict[str, Any]:
    return {"largest": gaussian_null(n, components, seed)}


def _measure_full_space(full: RankedDistances, k: int, seed: int) -> dict[str, Any]:
    # Ties would otherwise keep the corpus's order, and so show its labels as blocks.
    shuffle = np.random.default_rng(seed).permutation(len(full.distances))
    distances = full.distances[np.ix_(shuffle, shuffle)]
    clustering = best_clustering(distances)
    orders = clustering.leaves, nearest_neighbour_order(distances), greedy_order(distances)
    return {
        "labels": clustering.labels[np.argsort(shuffle)],
        "top": colour_limit(full.distances),
        "neighbours": full.neighbours[:, :k].astype(np.intp),
        "orders": [shuffle[order] for order in orders],
    }


def _measure_plane(
    points: Matrix, full: RankedDistances, full_labels: Indices, k: int, distance_2d: str
) -> dict[str, Any]:
    clustering = best_clustering(plane_distances(points, distance_2d))
    plane = ranked(plane_distances(points))
    tree = spanning_tree(plane.distances)
    fpr, fnr = error_rates(tree, full_labels)
    return {
        "labels": clustering.labels,
        "islands": find_islands(points, tree),
        "tree": tree,
        "fpr": fpr,
        "fnr": fnr,
        **neighbour_measures(full, plane, k),
        **distance_measures(full, plane, k),
    }


def _part(entry: Arrays, part: str) -> Arrays:
    """Take the arrays of the full space, or of one method, out of the result of `_measure`."""
    prefix = f"{part}."
    return {
        name.removeprefix(prefix): array for name, array in entry.items() if name.startswith(prefix)
    }


def _clusters(labels: Indices, sources: Sequence[NameSource]) -> NamedClusters:
    return NamedClusters(labels, name_clusters(labels, sources))


def _full_space(part: Arrays, sources: Sequence[NameSource]) -> FullSpace:
    return FullSpace(
        _clusters(part["supported"], sources),
        bool(part["tested"]),
        part["labels"],
        float(part["dominant"]) or None,
        part["neighbours"],
        dict(zip(_ORDERS, part["orders"], strict=True)),
        float(part["top"]),
    )


def _projected(
    part: Arrays, layout: LayerLayout, full: FullSpace, sources: Sequence[NameSource]
) -> MeasuredProjection:
    quality = {key: part[key] for key in MEASURES}
    return MeasuredProjection(
        layout.points,
        _clusters(part["labels"], sources),
        part["islands"],
        projections.lifts(layout.points, part["labels"]),
        quality,
        part["tree"],
        grade_projection(quality, part["islands"], full.clusters.labels),
        layout.fallback,
    )
