"""Projects each displayed layer of each study onto a plane, by PCA, UMAP or Aligned UMAP.

The projections are cached tasks. `results` then measures how faithful they are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

from wordstrata.analysis import projections
from wordstrata.analysis.distances import Matrix
from wordstrata.compute.cache import Cache
from wordstrata.compute.tasks import Task, run_tasks
from wordstrata.encoding.studies import StoredVectors, Study
from wordstrata.sections.flows.settings import FlowsSettings

_VERSION = 3


@dataclass(frozen=True)
class LayerLayout:
    """The positions of a word's uses in the picture of one layer."""

    points: Matrix
    """(uses, 2)"""
    fallback: bool
    """Whether PCA was used because the layer has too few different vectors for UMAP."""


def project_layers(
    studies: Sequence[Study], settings: FlowsSettings, seed: int, cache: Cache
) -> list[list[dict[str, LayerLayout]]]:
    """Project every layer by every method, and return the layouts by study, layer and method.

    Each layout is rotated or mirrored to match the layer before, so that a reader can compare them.
    """
    plans = [
        {name: _projection_tasks(study, name, settings, seed) for name in settings.methods}
        for study in studies
    ]
    tasks = [task for plan in plans for planned in plan.values() for task in planned]
    results = iter(run_tasks("Projecting layers", tasks, cache))
    layouts: list[list[dict[str, LayerLayout]]] = [[{} for _ in study.layers] for study in studies]
    for plan, by_layer in zip(plans, layouts, strict=True):
        for method, planned in plan.items():
            parts = [next(results) for _ in planned]
            aligned = projections.align([points for part in parts for points in part["points"]])
            fallbacks = [bool(fallback) for part in parts for fallback in part["fallback"]]
            for by_method, points, fallback in zip(by_layer, aligned, fallbacks, strict=True):
                by_method[method] = LayerLayout(points, fallback)
    return layouts


def _projection_tasks(study: Study, method: str, settings: FlowsSettings, seed: int) -> list[Task]:
    """Make one task for each layer, or a single task for all the layers under Aligned UMAP."""
    stack = [study.stored(layer, settings.standardise) for layer in study.layers]
    groups, options = [[vectors] for vectors in stack], dict[str, object]()
    if method != "pca":
        options["umap"] = projections.UmapSettings(settings.n_neighbors, settings.min_dist, seed)
    if method == "aligned-umap":
        options["alignment"] = (settings.alignment_regularisation, settings.alignment_window)
        groups = [stack]
    return [
        Task(
            name="projections",
            version=(_VERSION,),
            function=_project,
            inputs={"group": group, **options},
            size=len(group) * len(study.word.instances) // 2,
        )
        for group in groups
    ]


def _project(
    group: Sequence[StoredVectors],
    umap: projections.UmapSettings | None = None,
    alignment: tuple[float, int] = (0, 1),
) -> dict[str, Any]:
    """Project layers by UMAP where it is asked for and can run, and otherwise by PCA."""
    layers = [vectors.load() for vectors in group]
    by_umap = [bool(umap) and projections.umap_can_run(vectors) for vectors in layers]
    # A group of one layer has nothing to align with, and so gets plain UMAP.
    umaps = (
        projections.aligned_umap(list(compress(layers, by_umap)), umap, *alignment) if umap else []
    )
    return {
        "points": [
            umaps.pop(0) if chosen else projections.pca(vectors)
            for vectors, chosen in zip(layers, by_umap, strict=True)
        ],
        "fallback": [bool(umap) and not chosen for chosen in by_umap],
    }
