"""Writes the map section: one page for all the word maps, with their data files and figures.

The page's script is templates/sections/map/map-page.js. The types of the data that it loads are in
types.d.ts beside it.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from wordstrata.compute.cache import Cache
from wordstrata.core.errors import UserError
from wordstrata.core.records import LABEL_SEPARATOR, Notices, file_key
from wordstrata.run.plan import Plan
from wordstrata.run.run import Run
from wordstrata.sections.map.analysis.feature_weights import keep_heaviest, unit_rows
from wordstrata.sections.map.charts import UNCLASSED, map_spec
from wordstrata.sections.map.classes import (
    Classification,
    cluster_classifications,
    gold_classification,
)
from wordstrata.sections.map.feature_sets import (
    FeatureSet,
    check_space_names,
    dense_sets,
    saved_runs,
    sparse_sets,
)
from wordstrata.sections.map.files.coordinates import write_coordinates
from wordstrata.sections.map.inputs import MapInputs, read_map_inputs
from wordstrata.sections.map.results import MapRun, WordMap, compute_map
from wordstrata.sections.map.statements import PAGE, distortion_note, findings, headline, statements
from wordstrata.site.chart_style import Spec
from wordstrata.site.rendering import VEGA, readable
from wordstrata.site.writer import Figure, Site, Summary
from wordstrata.spaces.late_notices import report_notices
from wordstrata.spaces.loading import check_spaces
from wordstrata.views.trust import write_trust_spec

MOST_WEIGHTS = 1_000_000
"""How many feature weights of one map the page gets. At 12 bytes each, they load in a moment."""


def _uses_spaces(inputs: MapInputs) -> bool:
    return bool(inputs.settings.spaces or not inputs.settings.features)


def check(plan: Plan) -> None:
    """Read the map's files before any model loads, so that a fault in them is reported at once."""
    config = plan.config
    inputs = read_map_inputs(config, Cache(), plan.notices)
    if _uses_spaces(inputs):
        if not config.has_spaces:
            raise UserError(
                f"{config.file}: map.spaces needs a [[spaces]] table or a model. Add one."
                if inputs.settings.spaces
                else f'{config.file}: map.features is missing; add features = "features.csv".'
            )
        check_spaces(plan.config, plan.notices)
        # Other spaces get their names as they are made.
        if config.spaces and not any(space.by or space.resamples for space in config.spaces):
            check_space_names(inputs, [space.name for space in config.spaces])
    for feature_set in sparse_sets(inputs, plan.notices):
        saved_runs(feature_set, inputs, plan.notices)


def write(run: Run, site: Site) -> None:
    """Compute a map for each feature set, and add the page, files and findings to the site."""
    inputs, notices = read_map_inputs(run.config, run.cache, Notices()), Notices()
    sets = list(sparse_sets(inputs, notices))
    if _uses_spaces(inputs):
        sets += dense_sets(run.spaces.all, inputs, notices)
    maps = [compute_map(feature_set, inputs, len(sets), run.cache, notices) for feature_set in sets]
    # `check` has already reported the notices about files.
    reported = {notice.message for notice in run.notices.all()}
    report_notices(
        (notice for notice in notices.all() if notice.message not in reported), run.notices
    )

    gold, clusterings = gold_classification(inputs), cluster_classifications(inputs)
    _write_public_data(maps, clusterings, site)
    site.figures += [_figure(each, layout, gold) for each in maps for layout in each.layouts]
    opening = _still(maps[0], maps[0].layouts[0], gold)
    picture = site.write_picture("view/map/opening.svg", opening)
    site.findings += findings(maps)
    site.statements += statements(maps, picture, {word.name for word in run.corpus.words})
    context = {
        "maps": maps,
        "headlines": [(headline(each), distortion_note(each, each.kept)) for each in maps],
        "inputs": inputs,
        "gold": gold,
        "clusterings": clusterings,
        "picture": picture,
    }
    views = [(each.source.name, _write_view(each, gold, clusterings, site)) for each in maps]
    page_data = {"spec": write_trust_spec(site), "sets": views, "unclassed": UNCLASSED}
    data = site.write_data("view/map/page.js", page_data)
    site.add_page(
        PAGE, "map/page.html", (VEGA, "map-page.js"), data=data, context=context, **context
    )
    site.navigation[PAGE] = "Map"
    site.summaries.append(Summary("map/summary.html", context))
    site.methods["map"] = Summary("map/methods.html", context)


def _write_public_data(maps: list[WordMap], clusterings: list[Classification], site: Site) -> None:
    """Write the files in data/map/, whose fields docs/site.md describes."""
    site.write_json_lines("data/map/points.jsonl", _points(maps))
    site.write("data/map/coordinates.csv", write_coordinates(_points(maps)))
    if suspects := [
        {
            "features": word_map.source.name,
            "word": fit.word,
            "gold": LABEL_SEPARATOR.join(fit.classes),
            **{key: getattr(fit, key) for key in ("suggested", "score", "judged", "nearest")},
        }
        for word_map in maps
        for fit in word_map.fits
    ]:
        site.write_json_lines("data/map/suspects.jsonl", suspects)
    if scores := [
        {
            "clustering": grouping.title,
            **{key: getattr(table, key) for key in ("words", "purity", "adjusted_rand")},
        }
        for grouping in clusterings
        if (table := grouping.against_gold)
    ]:
        site.write_json_lines("data/map/clusterings.jsonl", scores)


def _points(maps: list[WordMap]) -> Iterator[dict[str, Any]]:
    """Yield a record for each word in each run of each map."""
    for word_map in maps:
        shown = word_map.source.shown
        for layout in word_map.layouts:
            for at, (x, y) in enumerate(layout.points.tolist()):
                gold, *clusters = (
                    LABEL_SEPARATOR.join(labels[at]) or None
                    for labels in (shown.gold, *shown.clusterings)
                )
                yield {
                    "features": word_map.source.name,
                    "run": layout.run,
                    "word": shown.words[at],
                    "x": x,
                    "y": y,
                    "gold": gold,
                    "cluster": clusters[0] if clusters else None,
                    "clusters": clusters,
                    "distortion": round(float(layout.distortion[at]), 4),
                }


def _write_view(
    word_map: WordMap, gold: Classification, clusterings: list[Classification], site: Site
) -> str:
    """Write what the page loads for one map, a `MapSet` of types.d.ts, and return its path."""
    source, shown = word_map.source, word_map.source.shown
    folder = f"view/map/{file_key(source.name)}"
    labelled = zip((gold, *clusterings), (shown.gold, *shown.clusterings), strict=True)
    view = {
        "title": readable(source.name),
        "words": shown.words,
        "misfits": [(fit.word, fit.suggested) for fit in word_map.misfits],
        "runs": [
            {"run": layout.run, "points": layout.points, "distortion": layout.distortion.round(4)}
            for layout in word_map.layouts
        ],
        "neighbours": word_map.neighbours,
        "groupings": [grouping.view(labels) for grouping, labels in labelled if any(labels)],
        "distances": word_map.distances,
        "features": source.features and site.write_data(f"{folder}/features.js", _weights(source)),
    }
    return site.write_data(f"{folder}/set.js", view)


def _weights(source: FeatureSet) -> dict[str, Any]:
    """Return the words' feature weights as a `MapWeights` of types.d.ts."""
    kept, most = keep_heaviest(source.vectors, MOST_WEIGHTS)
    # Most weights repeat, so each distinct value is rounded only once.
    values, value_at = np.unique(kept.data, return_inverse=True)
    short = [int(v) if v.is_integer() and v < 1e15 else float(f"{v:.6g}") for v in values.tolist()]
    return {
        "names": source.features,
        "starts": kept.indptr,
        "columns": kept.indices,
        "weights": [short[at] for at in value_at.tolist()],
        "lengths": [float(f"{length:.8g}") for length in unit_rows(source.vectors)[1].tolist()],
        "cutTo": most,
    }


def _still(word_map: WordMap, layout: MapRun, gold: Classification) -> Spec:
    """Return a fixed chart of one run, in which words with a gold class are labelled first."""
    shown = word_map.source.shown
    entries, colours = gold.legend(shown.gold)
    order = sorted(range(len(entries)), key=lambda at: not shown.gold[at])
    words, groups = [shown.words[at] for at in order], [entries[at] for at in order]
    return map_spec(words, layout.points[order], groups, colours) | {
        "title": {"text": _title(word_map, layout), "anchor": "start"}
    }


def _title(word_map: WordMap, layout: MapRun) -> str:
    size, name = len(word_map.source.shown.words), readable(word_map.source.name)
    run = f", run {layout.run}" if word_map.layouts[1:] else ""
    return f"Map of {size:,} words by their similarity in “{name}”{run}"


def _figure(word_map: WordMap, layout: MapRun, gold: Classification) -> Figure:
    """Return one run as a figure for `wordstrata figures`."""
    method = "The positions were read from a saved map."
    if perplexity := word_map.perplexity:
        method = f"The positions are t-SNE of cosine distances, with perplexity {perplexity:.3g}."
    colours = " Colours show the gold classes." if any(word_map.source.shown.gold) else ""
    note = distortion_note(word_map, [1 - float(layout.distortion.mean())])
    caption = f"{_title(word_map, layout)}.{colours} {method} {note}"
    spec = partial(_still, word_map, layout, gold)
    return Figure(("map", word_map.source.name, f"run {layout.run}"), spec, caption)
