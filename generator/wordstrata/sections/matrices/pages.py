"""Writes the matrices section: a page, data files and paper figures for each word and model."""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

from wordstrata.core.labels import GREY
from wordstrata.core.progress import Advance, step
from wordstrata.core.records import Word
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.sections.matrices.charts import agreement_spec, line_colours
from wordstrata.sections.matrices.records import write_records
from wordstrata.sections.matrices.results import StudyMatrices
from wordstrata.sections.matrices.significance import compare_models
from wordstrata.sections.matrices.statements import statements
from wordstrata.site.chart_style import Spec
from wordstrata.site.prose import plain_text
from wordstrata.site.rendering import VEGA, counted
from wordstrata.site.writer import Figure, Site, Summary
from wordstrata.studies.notes import Note, letters, notes_on
from wordstrata.views import matrix as matrix_layers
from wordstrata.views import pictures
from wordstrata.views.matrix import LayerMatrix, badge

# The P.STAR paper's figures colour the distances from 0 to this.
PAPER_RANGE = 0.6
_SMALL_MATRIX_SHADES = 16


def write(run: Run, site: Site) -> None:
    """Add the section's pages, findings, overview sentences and figures to the site."""
    by_word = [_results_of(word, run) for word in run.corpus.words]
    with step("Drawing matrices", sum(len(study.layers) for study in run.studies)) as advance:
        for results in by_word:
            views = [_write_view(result, run, site, advance) for result in results]
            for column, result in enumerate(results):
                _write_study(result, {"studies": views, "own": column}, run, site)
                site.findings += result.findings()
    site.summaries.append(Summary("matrices/summary.html", by_word))
    results = [result for results in by_word for result in results]
    site.statements += statements(results, site.findings, run)
    site.navigation[results[0].page] = "Matrices"
    site.methods["matrices"] = Summary("matrices/methods.html", results)
    site.figures += [figure for result in results for figure in _figures(result, run)]


def _results_of(word: Word, run: Run) -> list[StudyMatrices]:
    ordered = [run.ordered(study) for study in run.studies_of(word)]
    return [
        StudyMatrices(**vars(each), run=run, comparisons=compare_models(each, ordered))
        for each in ordered
    ]


def _write_study(result: StudyMatrices, views: dict[str, Any], run: Run, site: Site) -> None:
    write_records(result, site)
    chart = None
    if result.main:
        chart = site.write_chart(f"{result.folder}/agreement", _agreement_spec(result, run))
    site.add_study_page(
        result.study,
        "Matrices",
        result.page,
        "matrices/page.html",
        (VEGA, "matrices-page.js"),
        result=result,
        chart=chart,
        views=views,
        **_with_notes(result, views, run, site),
    )


def _with_notes(
    result: StudyMatrices, views: dict[str, Any], run: Run, site: Site
) -> dict[str, Any]:
    """Write a page's data, and return the template variables that depend on the authors' notes."""
    notes = notes_on(result.study, result.orders, run.config)
    page_data = {
        "notes": [(note.layer, note.members, note.letter) for note in notes],
        "anomalies": list(_anomalies(result, lettered=sum(bool(note.letter) for note in notes))),
        "word": site.word_data(result.study.word),
        "spec": matrix_layers.write_spec(run, site),
        "paperRange": PAPER_RANGE,
        "grey": GREY,
        "headlines": {str(layer): result.describe_layer(layer) for layer in result.orders},
        **views,
    }
    return {"notes": notes, "data": site.write_data(f"{result.folder}/page.js", page_data)}


def rewrite_notes(run: Run, site: Site) -> None:
    """Update the notes of pages that are already written, so that a preview needs no rebuild."""
    for result in site.methods["matrices"].context:
        context = site.page_context(result.page)
        context |= _with_notes(result, context["views"], run, site)


def _anomalies(result: StudyMatrices, lettered: int) -> Iterator[dict[str, Any]]:
    """Yield the out-of-place uses as `Anomaly`s of templates/sections/matrices/types.d.ts.

    The first `lettered` letters belong to the authors' notes, and are skipped.
    """
    for layer in result.orders:
        found = zip(result.anomalies(layer), islice(letters(), lettered, None), strict=False)
        for anomaly, letter in found:
            tag = result.tags.index(result.groupings[0].tag)
            yield {"layer": layer, "letter": letter, "tag": tag, **vars(anomaly)}


def _figures(result: StudyMatrices, run: Run) -> Iterator[Figure]:
    study = result.study
    name = ("matrices", study.word.name, study.model.label)
    uses = f"{counted(len(study.word.instances), 'use')} of “{study.word.name}”"
    notes = notes_on(study, result.orders, run.config)
    for layer, ordering in result.orders.items():
        marked = [note for note in notes if note.members and note.layer in (None, layer)]
        caption = (
            f"{run.config.matrices.distance.capitalize()} distances between {uses} in layer "
            f"{layer} of {study.model.label}. Each row and column is one use, and dark cells mark "
            f"similar uses. The rows follow the shortest path that was found through all uses "
            f"({badge(ordering).lower()}). The bars show labels, which play no part in the order."
        )
        if run.config.matrices.standardise:
            caption += " Each dimension is standardised."
        caption += "".join(
            f" ({n.letter}) {plain_text(n.text, run.config.anonymous)}" for n in marked
        )
        spec = partial(_matrix_figure, run, study, layer, marked)
        yield Figure((*name, f"layer {layer}"), spec, caption)
    if result.main:
        caption = (
            f"The share of neighbouring pairs that have the same label, when the {uses} are "
            f"ordered by their similarity in each layer of {study.model.label}. Bands are 95% "
            "confidence intervals, and dashed lines show what a random order would give."
        )
        yield Figure((*name, "agreement"), partial(_agreement_figure, result, run), caption)


def _agreement_figure(result: StudyMatrices, run: Run) -> Spec:
    word, model = result.study.word.name, result.study.model.label
    title = f"How the uses of “{word}” group in each layer of {model}"
    return _agreement_spec(result, run) | {"title": title}


def _matrix_figure(run: Run, study: Study, layer: int, notes: list[Note]) -> Spec:
    return LayerMatrix(run, study, layer).standalone_spec(notes, for_print=True)


def _write_view(result: StudyMatrices, run: Run, site: Site, advance: Advance) -> str:
    """Write each layer's pictures and distances, and return the path of the file listing them."""
    layers = []
    for layer in result.orders:
        matrix = LayerMatrix(run, result.study, layer)
        layers.append(matrix.write_view(site))
        small = {"cells": matrix.thumbnail, "bars": matrix.bars(), "limit": matrix.top}
        path = f"{result.folder}/{layer}-layer.png"
        site.write_cached(path, pictures.matrix_png, shades=_SMALL_MATRIX_SHADES, **small)
        if layer in (result.opening_layer, result.finding_layer):
            matrix.write_poster(site)
        advance(1)
    view = {
        "key": result.study.key,
        "model": result.study.model.label,
        "opening": result.opening_layer,
        "layers": layers,
        "shares": {
            str(layer): f"{share:.0%}"
            for layer, share in (result.main.by_layer.items() if result.main else ())
        },
    }
    return site.write_data(f"{result.folder}/study.js", view)


def _agreement_spec(result: StudyMatrices, run: Run) -> Spec:
    tags = [tag for word in run.corpus.words for tag in run.labelling.tags(word)]
    word = result.study.word
    return agreement_spec(result.groupings, line_colours(tags, word.main_tag, word.roles))
