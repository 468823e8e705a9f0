"""Writes the public data files of the flows section, whose fields docs/site.md describes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.projection_quality import MEASURES
from wordstrata.core.json_text import json_lines
from wordstrata.sections.flows.results import FullSpace, MeasuredProjection, StudyFlows
from wordstrata.sections.flows.tag_matches import TagMatches
from wordstrata.site.writer import Site, data_folder


def write_records(flows: StudyFlows, matches: TagMatches, site: Site) -> None:
    """Write a study's projections, their grades, its clusters and how well tags match them."""
    study = flows.study
    site.write_cached(
        f"{data_folder(study)}/projections.jsonl",
        _projections,
        ids=[instance.id for instance in study.word.instances],
        full=dict(zip(study.layers, flows.full, strict=True)),
        projected=flows.projected,
    )
    verdicts = (
        {
            "method": method,
            "layer": layer,
            "grade": plane.fidelity.grade,
            "score": plane.fidelity.score,
            "supported": full.support.count,
            "cut_off": plane.fidelity.cut_off,
            "neighbours_kept": plane.fidelity.neighbours_kept,
            "artefacts": len(plane.fidelity.artefacts),
            "reason": plane.fidelity.reason,
        }
        for method, planes in flows.projected.items()
        for layer, full, plane in zip(study.layers, flows.full, planes, strict=True)
    )
    site.write_json_lines(f"{data_folder(study)}/verdicts.jsonl", verdicts)
    site.write_json_lines(f"{data_folder(study)}/clusters.jsonl", _clusters(flows))
    closeness = (
        {"layer": layer.layer, "tag": tag.name, "closeness": score}
        for layer in matches.layers
        for tag, score in layer.ranking
    )
    site.write_json_lines(f"{data_folder(study)}/closeness.jsonl", closeness)


def _clusters(flows: StudyFlows) -> Iterator[dict[str, Any]]:
    """Yield the lines of clusters.jsonl, one for each cluster of each layer."""
    for layer, full in zip(flows.study.layers, flows.full, strict=True):
        sizes = np.bincount(full.clusters.labels).tolist()
        for cluster, name in enumerate(full.clusters.names):
            yield {
                "layer": layer,
                "cluster": cluster,
                "size": sizes[cluster],
                "name": name and name.text,
                "source": name and name.source,
                "certainty": name and name.certainty,
            }


def _projections(
    ids: list[str], full: dict[int, FullSpace], projected: dict[str, list[MeasuredProjection]]
) -> str:
    """Return the text of projections.jsonl, with one line for each method, layer and use.

    This is a site's largest file, so it is rounded. A place keeps the decimals that locate it to
    within an 8,000th of its picture. A measure keeps three decimals, or more if all its values
    are small.
    """
    return json_lines(
        {
            "method": method,
            "layer": layer,
            "id": name,
            "x": round(plane.points.item(row, 0), decimals),
            "y": round(plane.points.item(row, 1), decimals),
            "cluster_2d": int(plane.clusters.labels[row]),
            "cluster_hd": int(space.cut[row]),
            "cluster_supported": int(space.clusters.labels[row]),
            "quality": {key: round(plane.quality[key].item(row), kept[key]) for key in MEASURES},
        }
        for method, planes in projected.items()
        for (layer, space), plane in zip(full.items(), planes, strict=True)
        for decimals in [_decimals(np.ptp(plane.points, axis=0).max() / 4, digits=4)]
        for kept in [{key: _decimals_of_measure(plane.quality[key]) for key in MEASURES}]
        for row, name in enumerate(ids)
    )


def _decimals_of_measure(values: NDArray[np.floating[Any]]) -> int:
    """Return from 3 to 7 decimals: as many as give the largest of the values two digits."""
    return min(7, max(3, _decimals(np.abs(values).max(), digits=2)))


def _decimals(size: float, digits: int) -> int:
    """Return how many decimals give a number of this size so many significant digits."""
    return digits - 1 - int(np.floor(np.log10(size or 1)))
