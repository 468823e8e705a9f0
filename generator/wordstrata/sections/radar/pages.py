"""The entry points of the radar section, and its page for each model.

That page draws single words and a growing sentence, and tests how far similar shapes can be
trusted. senses_page.py writes the pages about the studied words.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from wordstrata.core.records import Notices
from wordstrata.encoding.model import plain_model, plain_models
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.run.plan import Plan
from wordstrata.run.run import Run
from wordstrata.sections.radar.analysis.pair_verdict import chance_limits
from wordstrata.sections.radar.charts import (
    SERIES_COLOURS,
    convergence_spec,
    histogram_spec,
    pairs_spec,
    radar_figure,
    radar_spec,
)
from wordstrata.sections.radar.opening_view import WORDS_AT_FIRST, ModelPage
from wordstrata.sections.radar.packing import pack_vectors
from wordstrata.sections.radar.results import RadarResults, check_radar, compute_radar, pair_cosines
from wordstrata.sections.radar.senses_page import (
    arrangement_view,
    shape_of,
    write_senses_page,
)
from wordstrata.sections.radar.settings import RadarSettings
from wordstrata.sections.radar.wording import sentence_of_models
from wordstrata.site.chart_style import Spec
from wordstrata.site.rendering import VEGA
from wordstrata.site.statements import Illustration, Importance, Statement
from wordstrata.site.writer import Figure, Site, Summary
from wordstrata.views.outcomes import statements_of_words


def check(plan: Plan) -> None:
    """Raise `UserError` for faults in the `[radar]` table, before any weights load."""
    models = [model for model in plain_models(plan.models) if not isinstance(model, VectorFile)]
    check_radar(plan.config, models, plan.notices)


def write(run: Run, site: Site) -> None:
    """Write the section's pages and data files, and its parts of the overview and the methods
    page.
    """
    config, settings = run.config, run.config.table(RadarSettings)
    models = [model for model in plain_models(run.models) if not isinstance(model, VectorFile)]
    spec = site.write_data("view/radar-spec.js", radar_spec())
    studies = {
        model: [study for study in run.studies if plain_model(study.model, run.models) == model]
        for model in models
    }
    radars = []
    for model, layers in zip(models, check_radar(config, models, Notices()), strict=True):
        sense_layers = next((study.layers for study in studies[model]), ())
        radars.append(compute_radar(model, layers, sense_layers, config, run.corpus, run.cache))
    # Readers compare the models' results, so if one model needs standardising, all get it.
    standardise = any(radar.arrangements[radar.layers[-1]].dominated for radar in radars)
    pages = [ModelPage.of(radar, standardise, config) for radar in radars]
    outcomes = [
        write_senses_page(study, page.radar.arrangements, spec, page.page, run, site)
        for page in pages
        for study in studies[page.radar.model]
    ]
    site.write_json_lines(
        "data/radar/pairs.jsonl", (row for p in pages for row in _records(p.radar, settings))
    )
    site.write_json_lines("data/radar/verdicts.jsonl", map(_verdict, pages))
    site.navigation[pages[0].page] = "Radar"
    links = [(page.page, page.radar.model.label) for page in pages]
    pictures = [_write_page(page, links, spec, run, site) for page in pages]
    site.summaries.append(Summary("radar/summary.html", list(zip(pages, pictures, strict=True))))
    site.statements.append(_statement(pages, pictures[0]))
    site.statements += statements_of_words("radar", [each for each in outcomes if each], run)
    site.methods["radar"] = Summary("radar/methods.html", pages)


def _statement(pages: list[ModelPage], picture: str) -> Statement:
    """Return the section's sentence for the overview, with the first model's picture.

    It is an aside, because it is about the charts and not about the studied words.
    """
    numbers = (f"For {page.place}: {' '.join(page.sentences[1:])}" for page in pages)
    return Statement(
        section="radar",
        text=sentence_of_models({page.place: page.sentences[0] for page in pages}),
        verdict=None,
        link=pages[0].page,
        importance=Importance.ASIDE,
        statistics=" ".join(numbers),
        illustration=Illustration("radar/illustration.html", (pages[0], picture)),
    )


def _records(radar: RadarResults, settings: RadarSettings) -> Iterator[dict[str, Any]]:
    """Yield a model's lines of data/radar/pairs.jsonl, which are never standardised."""
    for layer in radar.layers:
        cosines = pair_cosines(radar, layer, settings.tokens, settings.smoothing)
        for pair, before, after in zip(radar.pairs, *cosines, strict=True):
            yield {
                "model": radar.model.name,
                "label": radar.model.label,
                "layer": layer,
                "a": pair.a,
                "b": pair.b,
                "before": before,
                "after": after,
                "close": pair.is_close,
            }


def _verdict(page: ModelPage) -> dict[str, Any]:
    """Return a model's line of data/radar/verdicts.jsonl."""
    arrangement = page.radar.arrangements[page.layer]
    return {
        "model": page.radar.model.name,
        "label": page.radar.model.label,
        "layer": page.layer,
        "standardised": page.standardise,
        **vars(page.verdict),
        "fitness": arrangement.fitness,
        "unordered_fitness": arrangement.unordered_fitness,
        "median_correlation": arrangement.median,
        "median_strongest": arrangement.strongest_median,
    }


def _write_page(
    page: ModelPage, links: list[tuple[str, str]], spec: str, run: Run, site: Site
) -> str:
    """Write a model's page, and return the path of a picture of its first words."""
    radar, settings, folder = page.radar, run.config.table(RadarSettings), f"view/{page.key}"
    arrangement, experiment = radar.arrangements[page.layer], radar.experiment
    first_words = radar.words[:WORDS_AT_FIRST]
    shapes = [
        shape_of(w.vectors(settings.tokens)[-1], arrangement, page.standardise, settings.smoothing)
        for w in first_words
    ]
    opening = list(zip(shapes, SERIES_COLOURS, strict=False))
    picture = site.write_picture(
        f"{folder}/words.svg", radar_figure(opening, [word.text for word in first_words])
    )
    site.figures += _figures(page, opening, settings.smoothing)
    index = {word.text: at for at, word in enumerate(radar.words)}
    page_data = {
        "spec": spec,
        "model": radar.model.label,
        "colours": SERIES_COLOURS,
        "chanceLimits": chance_limits(
            np.array([pair.is_close for pair in radar.pairs]), run.config.seed
        ),
        "words": [
            {"text": w.text, "pieces": w.pieces, "isUnknown": w.is_unknown} for w in radar.words
        ],
        "opening": list(range(len(first_words))),
        "pairs": [(index[pair.a], index[pair.b], pair.is_close) for pair in radar.pairs],
        "pairsSpec": f"{site.write_chart(f'{folder}/pairs', pairs_spec(page.pairs))}.js",
        "sentence": {
            "tokens": experiment.tokens,
            "target": experiment.target,
            "context": experiment.context,
            "isCausal": experiment.is_causal,
        },
        "layers": [
            (layer, site.write_data(f"{folder}/{layer}.js", _layer_view(radar, at)))
            for at, layer in enumerate(radar.layers)
        ],
    }
    site.add_page(
        page.page,
        "radar/page.html",
        (VEGA, "radar-page.js"),
        page=page,
        arrangement=arrangement,
        model_links=links,
        picture=picture,
        folder=folder,
        histogram=site.write_chart(
            f"{folder}/histogram", histogram_spec(arrangement.histogram.tolist())
        ),
        convergence=arrangement.history
        and site.write_chart(f"{folder}/convergence", convergence_spec(arrangement.history)),
        data=site.write_data(f"{folder}/page.js", page_data),
    )
    return picture


def _figures(page: ModelPage, shapes: list[tuple[Any, str]], smoothing: int) -> list[Figure]:
    label, arrangement = page.radar.model.label, page.radar.arrangements[page.layer]
    where, words = f"in {page.place}", [word.text for word in page.radar.words]
    parts: dict[str, tuple[Callable[[], Spec], str]] = {
        "words": (
            partial(radar_figure, shapes, words),
            page.caption,
        ),
        "pairs": (
            partial(pairs_spec, page.pairs),
            f"The cosine similarity of word pairs {where}, "
            f"before and after smoothing with a width of {smoothing}.",
        ),
        "correlations": (
            partial(histogram_spec, arrangement.histogram.tolist()),
            f"How strongly pairs of dimensions correlate {where}.",
        ),
    }
    return [Figure(("radar", label, name), *part) for name, part in parts.items()]


def _layer_view(radar: RadarResults, at: int) -> dict[str, Any]:
    """Return the page's data for the layer at position `at` in `radar.layers`."""
    experiment = radar.experiment
    vectors: dict[str, Any] = {
        # A word of one token has the same vector under both choices, so it is stored once.
        "first": [word.first[at] for word in radar.words if len(word.pieces) > 1],
        "mean": [word.mean[at] for word in radar.words],
        "context": experiment.context_vectors[:, at],
        "prefixes": experiment.prefixes[:, at],
        "lone": experiment.lone[:, at],
    }
    return {
        "arrangement": arrangement_view(radar.arrangements[radar.layers[at]]),
        "vectors": {name: pack_vectors(rows) for name, rows in vectors.items()},
    }
