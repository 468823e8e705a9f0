"""Writes the flows section: a page, data files and figures for each word in each model.

The page's script is templates/sections/flows/flows-page.js. The types of the data that it loads are
in types.d.ts beside it.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from wordstrata.analysis.distances import cosine_distances
from wordstrata.analysis.projection_quality import MEASURES
from wordstrata.analysis.statistics.gaps import MOST_COMPONENTS, NULL_CLOUDS, SMALLEST_SIDE
from wordstrata.core.labels import GREY, OTHER_COLOURS, Tag
from wordstrata.encoding.studies import StoredVectors, Study
from wordstrata.run.run import Run
from wordstrata.sections.flows.analysis import fidelity
from wordstrata.sections.flows.analysis.cluster_names import LEAST_CERTAINTY, NEARBY
from wordstrata.sections.flows.charts import panel_spec, scatter_spec
from wordstrata.sections.flows.joint_studies import joint_studies
from wordstrata.sections.flows.records import write_records
from wordstrata.sections.flows.reports import METHOD_TITLES, FlowsReport, page_of
from wordstrata.sections.flows.results import Indices, MeasuredProjection, StudyFlows, compute_flows
from wordstrata.sections.flows.settings import FlowsSettings
from wordstrata.sections.flows.statements import statements
from wordstrata.sections.flows.tag_matches import (
    LEAST_CLOSENESS,
    TIE,
    TagMatches,
    match_clusters_to_tags,
)
from wordstrata.site.chart_style import Spec
from wordstrata.site.rendering import VEGA, counted, data_script, layer_phrase
from wordstrata.site.writer import Figure, Site, Summary, data_folder, word_view
from wordstrata.studies.selection import Selection
from wordstrata.views.matrix import LayerMatrix
from wordstrata.views.packing import deflated_fields, pack_distances
from wordstrata.views.pictures import DISTANCE_COLOURS
from wordstrata.views.trust import write_trust_spec

_SPEC = "view/flow-spec.js"
_RULES = {
    "faithful_score": fidelity.FAITHFUL_SCORE,
    "unfaithful_score": fidelity.UNFAITHFUL_SCORE,
    "faithful_cut_off": fidelity.FAITHFUL_CUT_OFF,
    "unfaithful_cut_off": fidelity.UNFAITHFUL_CUT_OFF,
    "cloud_neighbours": fidelity.CLOUD_NEIGHBOURS,
    "components": MOST_COMPONENTS,
    "clouds": NULL_CLOUDS,
    "smallest": SMALLEST_SIDE,
    "closeness": LEAST_CLOSENESS,
    "tie": TIE,
    "certainty": LEAST_CERTAINTY,
    "nearby": NEARBY,
}
"""The thresholds that the pages quote when they explain the method."""


def write(run: Run, site: Site) -> None:
    """Compute the flows of every study, and add their pages, files and findings to the site."""
    tagged = [(study, run.labelling.tags(study.word)) for study in run.studies]
    tagged += joint_studies(run)
    studies, tags = [study for study, _ in tagged], {study.key: own for study, own in tagged}
    joint = studies[len(run.studies) :]
    reports = []
    for flows in compute_flows(studies, tags, run.config, run.cache):
        study = flows.study
        matches = _tag_matches(flows, tags[study.key], run)
        report = FlowsReport.of(flows, tags[study.key], matches, site.findings)
        reports.append(report)
        site.figures += _figures(flows, report)
        site.findings += filter(None, [report.finding()])
        write_records(flows, report.matches, site)
        _write_page(flows, report, joint, run, site)
    site.statements += statements(reports[: len(run.studies)], run)
    site.summaries.append(Summary("flows/summary.html", reports))
    site.navigation[reports[0].page] = "Flows"
    site.methods["flows"] = Summary("flows/methods.html", {"reports": reports, "rules": _RULES})


def _is_joint(study: Study, run: Run) -> bool:
    """Say whether a study joins several words, as `flows.together` asks."""
    return all(study is not other for other in run.studies)


def _tag_matches(flows: StudyFlows, tags: list[Tag], run: Run) -> TagMatches:
    study = flows.study
    supports = {n: full.support for n, full in zip(study.layers, flows.full, strict=True)}
    opening = study.layers[-1] if _is_joint(study, run) else run.opening_layer(study)
    return match_clusters_to_tags(
        supports, opening, tags, Selection(study.word), run.config.seed, run.cache
    )


def _write_page(
    flows: StudyFlows, report: FlowsReport, joint: list[Study], run: Run, site: Site
) -> None:
    """Add one study's page and its data. `joint` are the studies that join several words."""
    study, folder = flows.study, report.folder
    is_joint = _is_joint(study, run)
    page_data = {
        "word": site.write_data(f"{folder}/word.js", word_view(study.word, report.tags))
        if is_joint
        else site.word_data(study.word),
        "model": study.model.label,
        "standardised": run.config.table(FlowsSettings).standardise,
        "spec": _SPEC if site.has(_SPEC) else site.write_data(_SPEC, panel_spec()),
        "trustSpec": write_trust_spec(site),
        "measures": [{"key": key, **vars(measure)} for key, measure in MEASURES.items()],
        "clusterColours": [*OTHER_COLOURS, GREY],
        "distanceColours": DISTANCE_COLOURS,
        "layers": list(_layer_views(flows, folder, run, site)),
        "methods": [
            {
                "key": method,
                "title": METHOD_TITLES[method],
                "layers": site.write_cached(
                    path := f"{folder}/{method}.js", _method_script, script=path, layers=layers
                ),
            }
            for method, layers in flows.projected.items()
        ],
    }
    context: dict[str, Any] = {
        "report": report,
        "is_joint": is_joint,
        "joint": [
            (page_of(other), other.word.name) for other in joint if other.model is study.model
        ],
        "methods": {method: METHOD_TITLES[method] for method in flows.projected},
        "measures": MEASURES,
        "rules": _RULES,
        "fallback": any(plane.fallback for layers in flows.projected.values() for plane in layers),
        "data": site.write_data(f"{folder}/page.js", page_data),
        "picture": site.write_picture(f"{folder}/opening.svg", _opening_spec(flows, report)),
    }
    page = report.page, "flows/page.html", (VEGA, "flows-page.js")
    if not is_joint:
        site.add_study_page(study, "Flows", *page, **context)
        return
    links = {
        "words": [
            (page_of(other), other.word.name) for other in run.studies if other.model is study.model
        ],
        "models": [
            (page_of(other), other.model.label) for other in joint if other.word is study.word
        ],
        "views": [],
    }
    site.add_page(*page, study=study, links=links, downloads=data_folder(study), **context)


def _figures(flows: StudyFlows, report: FlowsReport) -> Iterator[Figure]:
    """Yield a figure for each method, with all the layers side by side."""
    study, tag = flows.study, report.picture_tag
    for method, layers in flows.projected.items():
        title = METHOD_TITLES[method]
        panels = {
            f"Layer {number}: {plane.fidelity.grade}": plane.points
            for number, plane in zip(study.layers, layers, strict=True)
        }
        heading = f"The uses of “{study.word.name}” in {study.model.label}, projected by {title}"
        caption = f"{heading}. Each dot is one use{f', coloured by {tag.title}' if tag else ''}. "
        if report.tested:
            caption += (
                "The picture is faithful to the nearest neighbours and clusters of the vectors in "
                f"{report.count(title, 'faithful')} of {counted(len(layers), 'layer')}."
            )
        else:
            caption += "There are too few different vectors to test the pictures."
        if with_artefacts := report.layers_with_artefacts(title):
            caption += (
                f" In {layer_phrase(with_artefacts)}, the picture shows clusters that a test does "
                f"not find in the vectors, and that may be artefacts of {title}."
            )
        name = ("flows", study.word.name, study.model.label, title)
        yield Figure(name, partial(scatter_spec, heading, panels, tag, 130), caption)


def _layer_views(flows: StudyFlows, folder: str, run: Run, site: Site) -> Iterator[Any]:
    """Write each layer's distance matrix, and yield the layer as a `FullLayer` of types.d.ts."""
    study, standardise = flows.study, run.config.table(FlowsSettings).standardise
    for layer, full in zip(study.layers, flows.full, strict=True):
        vectors, orders, path = study.stored(layer, standardise), full.orders, None
        if not _is_joint(study, run):
            matrix = LayerMatrix(run, study, layer)
            orders = {"pstar": matrix.ordering.order} | orders
            path = matrix.written_cosines(site, vectors)
        if path is None:
            path = f"{folder}/{layer}.js"
            site.write_cached(path, _matrix, script=path, vectors=vectors, order=orders["greedy"])
        yield {
            "layer": layer,
            "clusters": full.clusters,
            "tested": full.tested,
            "top": full.colour_limit,
            "distances": path,
        } | deflated_fields({"cut": full.cut, "neighbours": full.neighbours, "orders": orders})


def _matrix(script: str, vectors: StoredVectors, order: Indices) -> str:
    return data_script(script, pack_distances(cosine_distances(vectors.load()), order))


def _method_script(script: str, layers: list[MeasuredProjection]) -> str:
    return data_script(script, list(map(_view, layers)))


def _shortened(measure: float) -> float:
    """Round a measure to the two decimals that pages show, or a small one to two digits."""
    return round(measure, 2) if abs(measure) >= 0.1 else float(f"{measure:.2g}")


def _view(projected: MeasuredProjection) -> dict[str, Any]:
    """Return a `Projection` of types.d.ts, scaled so that its longer side runs from 0 to 1."""
    low = projected.points.min(axis=0)
    scale = float(np.ptp(projected.points, axis=0).max()) or 1.0
    x, y = ((projected.points - low) / scale).round(4).T
    numbers = {
        "x": x,
        "y": y,
        "lifts": (projected.lifts / scale).round(4),
        "islands": projected.islands,
        "quality": {
            key: list(map(_shortened, projected.quality[key].tolist())) for key in MEASURES
        },
        "tree": projected.tree,
    }
    return {"clusters": projected.clusters, "fidelity": projected.fidelity} | deflated_fields(
        numbers
    )


def _opening_spec(flows: StudyFlows, report: FlowsReport) -> Spec:
    """Chart the opening layer under each method, for readers without scripts."""
    layer = report.matches.opening.layer
    at = flows.study.layers.index(layer)
    points = {METHOD_TITLES[name]: layers[at].points for name, layers in flows.projected.items()}
    return scatter_spec(f"Layer {layer}", points, report.picture_tag, 240)
