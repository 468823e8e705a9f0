"""The projections, clusters, measures and verdicts of every displayed layer of every study."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis import projections
from wordstrata.analysis.clusters import best_clustering, plane_distances
from wordstrata.analysis.distances import Matrix, cosine_distances
from wordstrata.analysis.quality import (
    MEASURES,
    Space,
    distance_measures,
    neighbour_measures,
    ranked,
)
from wordstrata.analysis.statistics.cluster_support import Support, supported_clusters
from wordstrata.analysis.statistics.dimensions import dominant_share
from wordstrata.analysis.statistics.gaps import gaussian_null
from wordstrata.analysis.variety import ENOUGH
from wordstrata.compute.cache import Arrays, Cache
from wordstrata.compute.tasks import Task, run_tasks
from wordstrata.core.labels import Tag
from wordstrata.encoding.studies import Stored, Study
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
    labels: Indices
    """(n,) numbered from the largest cluster."""
    names: list[ClusterName | None]
    """One for each cluster."""


@dataclass(frozen=True)
class FullSpace:
    clusters: NamedClusters
    """Those that the test supports."""
    tested: bool
    cut: Indices
    """(n,) the paper's clusters: the best cut by silhouette, which parts even one cloud."""
    dominant: float | None
    """The share of the cosine that a few dimensions carry, if it is most of it."""
    neighbours: Indices
    """(n, min(k, n - 1)) nearest first, by cosine distance."""
    orders: dict[str, Indices]
    """(n,) permutations by cosine distance: "linkage", "nearest" and "greedy"."""
    colour_limit: float
    """The cosine distance at which a matrix's colours end."""

    @property
    def support(self) -> Support:
        return Support(self.clusters.labels, self.tested)


@dataclass(frozen=True)
class MeasuredProjection:
    points: Matrix
    """(n, 2) centred, rotated or mirrored onto the layer before, and not stretched."""
    clusters: NamedClusters
    """The best cut by silhouette."""
    islands: Indices
    """(n,) what visible gaps part, with -1 for strays."""
    lifts: NDArray[np.float64]
    """(clusters,) what vertical stretching adds to each cluster's y."""
    quality: dict[str, NDArray[np.float64]]
    """(n,) for each of `MEASURES`."""
    tree: Indices
    """(n - 1, 2) the minimum spanning tree. NN(p) grows by the first edge here that leaves it."""
    fidelity: Fidelity
    fallback: bool = False
    """Whether this is PCA, since the layer has too few different vectors for UMAP."""


@dataclass(frozen=True)
class StudyFlows:
    """One study's results. Its lists follow `study.layers`."""

    study: Study
    full: list[FullSpace]
    projected: dict[str, list[MeasuredProjection]]


def compute_flows(
    studies: Sequence[Study], tags: Mapping[str, Sequence[Tag]], config: Config, cache: Cache
) -> Iterator[StudyFlows]:
    """Yield the projections and measures of each study, in order. `tags` is by `study.key`."""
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
                    untested = replace(projected.fidelity, grade="untested", artefacts=[])
                    projected = replace(projected, fidelity=untested)
                flows.projected[method].append(projected)
        yield flows


def _measure(
    vectors: Stored,
    layouts: Mapping[str, LayerLayout],
    sentences: Indices,
    k: int,
    distance_2d: str,
    seed: int,
) -> dict[str, Any]:
    """Measure a layer under all methods, which share the full space's distances and ranks."""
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
    """Return `gaussian_null` from this machine's cache. It holds nothing of any corpus."""
    inputs = {"n": n, "components": components, "seed": seed}
    task = Task(name="nulls", version=(FLOWS_VERSION,), function=_simulate, inputs=inputs)
    share, depth = task.result(Cache())["largest"].tolist()
    return share, depth


def _simulate(n: int, components: int, seed: int) -> dict[str, Any]:
    return {"largest": gaussian_null(n, components, seed)}


def _measure_full_space(full: Space, k: int, seed: int) -> dict[str, Any]:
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
    points: Matrix, full: Space, full_labels: Indices, k: int, distance_2d: str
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
