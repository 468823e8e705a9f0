"""The data files of a study's flows. docs/site.md describes them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wordstrata.analysis.quality import MEASURES
from wordstrata.core.json_text import json_lines
from wordstrata.sections.flows.parting import Parting
from wordstrata.sections.flows.results import Flows, FullSpace, Projected
from wordstrata.site.writer import Site, data_folder


def write_records(flows: Flows, parting: Parting, site: Site) -> None:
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
            "grade": plane.verdict.grade,
            "score": plane.verdict.score,
            "supported": full.support.count,
        }
        for method, planes in flows.projected.items()
        for layer, full, plane in zip(study.layers, flows.full, planes, strict=True)
    )
    site.write_json_lines(f"{data_folder(study)}/verdicts.jsonl", verdicts)
    site.write_json_lines(f"{data_folder(study)}/clusters.jsonl", _clusters(flows))
    closeness = (
        {"layer": it.layer, "tag": tag.name, "closeness": score}
        for it in parting.layers
        for tag, score in it.ranking
    )
    site.write_json_lines(f"{data_folder(study)}/closeness.jsonl", closeness)


def _clusters(flows: Flows) -> Iterator[dict[str, Any]]:
    for layer, full in zip(flows.study.layers, flows.full, strict=True):
        sizes = np.bincount(full.clusters.labels).tolist()
        for cluster, summary in enumerate(full.clusters.summaries):
            yield {
                "layer": layer,
                "cluster": cluster,
                "size": sizes[cluster],
                "name": summary and summary.text,
                "source": summary and summary.source,
                "certainty": summary and summary.certainty,
            }


def _projections(
    ids: list[str], full: dict[int, FullSpace], projected: dict[str, list[Projected]]
) -> str:
    return json_lines(
        {
            "method": method,
            "layer": layer,
            "id": name,
            "x": float(f"{plane.points[row, 0]:.7g}"),
            "y": float(f"{plane.points[row, 1]:.7g}"),
            "cluster_2d": int(plane.clusters.labels[row]),
            "cluster_hd": int(space.cut[row]),
            "cluster_supported": int(space.clusters.labels[row]),
            "quality": {key: round(plane.quality[key].item(row), 7) for key in MEASURES},
        }
        for method, planes in projected.items()
        for (layer, space), plane in zip(full.items(), planes, strict=True)
        for row, name in enumerate(ids)
    )
