"""The radar section's page for a study: the mean shape of each label, and its suspects."""

from collections.abc import Container, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.statistics.guessing import GuessAccuracy, guess_labels
from wordstrata.compute.tasks import on_threads
from wordstrata.core.labels import Label, Tag
from wordstrata.encoding.studies import StoredVectors, Study
from wordstrata.run.run import Run
from wordstrata.sections.radar.analysis.circle import Arrangement
from wordstrata.sections.radar.analysis.smoothing import arranged, smooth
from wordstrata.sections.radar.charts import SERIES_COLOURS, filled_radar_spec, radar_figure
from wordstrata.sections.radar.packing import pack_bands, pack_rounded, pack_vectors
from wordstrata.sections.radar.settings import RadarSettings
from wordstrata.site.rendering import VEGA, data_script
from wordstrata.site.writer import Figure, Site, data_folder
from wordstrata.studies.selection import Selection
from wordstrata.views.packing import deflated_fields
from wordstrata.views.suspects import review_words

# A band cannot be smoothed afterwards, so each of these is computed here.
_SMOOTHINGS = (0, 8, 16, 32, 64)
_MOST_LABELS = 9
_LABELS_AT_FIRST = 3


def shape_of(
    vectors: NDArray[Any], arrangement: Arrangement, standardise: bool, n: int
) -> NDArray[np.float64]:
    """Return the (..., d) shapes of (..., d) vectors: arranged, then smoothed with N = `n`."""
    values = (vectors - arrangement.mean) / arrangement.spread if standardise else vectors
    return smooth(arranged(values, arrangement.order, arrangement.signs), n)


def scale_caption(n: int, standardise: bool) -> str:
    values = "standardised values" if standardise else "values"
    return f"Each direction is a dimension. The {values} are smoothed (N = {n}); the ring is 0."


def arrangement_view(arrangement: Arrangement) -> dict[str, Any]:
    """Return a `Arrangement` of templates/sections/radar/types.d.ts."""
    moments = pack_vectors([arrangement.mean, arrangement.spread])
    return {"moments": moments} | deflated_fields(
        {"order": arrangement.order, "signs": arrangement.signs}
    )


def write_senses_page(
    study: Study,
    arrangements: Mapping[int, Arrangement],
    spec: str,
    words_page: str,
    run: Run,
    site: Site,
) -> None:
    settings, folder = run.config.table(RadarSettings), f"view/{study.key}/radar"
    suspects, groups = _suspects_and_groups(study, run)
    smoothings = sorted({*_SMOOTHINGS, settings.smoothing})
    members = [rows for _, rows in groups.values()]
    drawn = [suspect["instance"] for suspect in suspects]

    def script_of(layer: int) -> tuple[str, bytes]:
        path, arrangement = f"{folder}/{layer}.js", arrangements[layer]
        inputs = {
            "arrangement": arrangement,
            "members": members,
            "suspects": drawn,
            "smoothings": smoothings,
        }
        return path, site.cached(
            path, _layer_script, path=path, stored=study.stored(layer), **inputs
        )

    paths = [site.write(*script) for script in on_threads(script_of, study.layers)]
    layers = list(zip(study.layers, paths, strict=True))
    layer = run.opening_layer(study)
    vectors = study.stored(layer).load()
    arrangement = _centred_on(vectors, arrangements[layer])
    # With one label, the standardised mean is zero all round.
    standardise = len(groups) > 1
    shapes = shape_of(vectors, arrangement, standardise, settings.smoothing)
    first = list(groups.values())[:_LABELS_AT_FIRST]
    opening = [(shapes[rows].mean(axis=0), label.colour) for label, rows in first]
    site.figures.append(
        Figure(
            ("radar", study.word.name, study.model.label, "senses"),
            partial(radar_figure, opening, [label.name for label, _ in first]),
            f"The mean shapes of the most frequent labels of “{study.word.name}” in "
            f"{study.model.label} at layer {layer}. "
            + scale_caption(settings.smoothing, standardise),
        )
    )
    page_data = {
        "word": site.word_data(study.word),
        "spec": spec,
        "labels": [
            {"position": position, **vars(label)} for position, (label, _) in groups.items()
        ],
        "opening": list(range(len(first))),
        "smoothings": smoothings,
        "suspects": suspects,
        "layers": layers,
    }
    guessing = _guess_main_tag(study, shapes, run) if study.variety[layer] > 1 else None
    guesses = (
        [{"layer": layer, **vars(guessing), "rival": guessing.rival or None}] if guessing else []
    )
    site.write_json_lines(f"{data_folder(study)}/guesses.jsonl", guesses)
    site.add_study_page(
        study,
        "Radar",
        f"radar-{study.key}.html",
        "radar/senses.html",
        (VEGA, "radar-senses-page.js"),
        labels=[label for label, _ in groups.values()],
        first_count=len(first),
        layer=layer,
        guessing=guessing,
        suspects=[(suspect, study.word.instances[suspect["instance"]]) for suspect in suspects],
        smoothings=smoothings,
        standardise=standardise,
        words_page=words_page,
        picture=site.write_picture(f"{folder}/senses.svg", filled_radar_spec(opening)),
        data=site.write_data(f"{folder}/page.js", page_data),
    )


def _centred_on(vectors: NDArray[Any], arrangement: Arrangement) -> Arrangement:
    """Return `arrangement` with the mean and spread of (n, d) vectors."""
    # Lone tokens can differ from words in context by thousands of their own deviations.
    mean, spread = vectors.mean(axis=0, dtype=np.float64), vectors.std(axis=0, dtype=np.float64)
    return replace(arrangement, mean=mean, spread=np.where(spread > 0, spread, 1))


def _layer_script(
    path: str,
    stored: StoredVectors,
    arrangement: Arrangement,
    members: list[list[int]],
    suspects: list[int],
    smoothings: list[int],
) -> str:
    vectors = stored.load()
    arrangement = _centred_on(vectors, arrangement)
    spreads = [
        pack_bands(np.array([shapes[rows].std(axis=0) for rows in members]))
        for standardise in (False, True)
        for n in smoothings
        for shapes in [shape_of(vectors, arrangement, standardise, n)]
    ]
    means = np.array([vectors[rows].mean(axis=0, dtype=np.float64) for rows in members])
    view = {
        "arrangement": arrangement_view(arrangement),
        "means": pack_rounded(means, arrangement),
        "spreads": spreads,
        "suspects": pack_rounded(vectors[suspects], arrangement),
    }
    return data_script(path, view)


def _suspects_and_groups(
    study: Study, run: Run
) -> tuple[list[dict[str, Any]], dict[int, tuple[Label, list[int]]]]:
    """Return the review page's queue, and by position each drawn label with its instances."""
    word = study.word
    if not word.main_tag:
        everything = Label("", "all uses", "", SERIES_COLOURS[0], len(word.instances))
        return [], {0: (everything, list(range(len(word.instances))))}
    if not word.is_labelled:
        return [], _groups(run.labelling.tags(word)[0], range(_MOST_LABELS))
    (reviewed,) = review_words([word], run)
    tag = reviewed.tag
    queued = [
        *(finding for finding in reviewed.suspects if reviewed.suggestion(finding) >= 0),
        *(reviewed.singles[at] for g in reviewed.groups for at in g.members[:10]),
    ]
    suspects: list[dict[str, Any]] = [
        {
            "instance": finding.members[0],
            "present": tag.values[finding.members[0]],
            "suggested": reviewed.suggestion(finding),
        }
        for finding in queued
    ]
    wanted = {
        *range(_MOST_LABELS),
        *(at for s in suspects for at in (*s["present"], s["suggested"])),
    }
    return suspects, _groups(tag, wanted)


def _groups(tag: Tag, wanted: Container[int]) -> dict[int, tuple[Label, list[int]]]:
    return {
        position: (label, [row for row, values in enumerate(tag.values) if position in values])
        for position, label in enumerate(tag.labels)
        if position in wanted
    }


def _guess_main_tag(study: Study, shapes: NDArray[np.float64], run: Run) -> GuessAccuracy | None:
    """Guess the main tag from (n, d) shapes, and from each competing explanation."""
    if not study.word.has_gold_labels:
        return None
    main = run.labelling.tag(study.word, study.word.main_tag or "")
    selection = Selection(study.word)
    controls, held_out = selection.controls(main), selection.held_out(main)
    baselines = {
        confound.title: confound.strata
        for confound in controls.explanations
        if confound.title != "sentence"
    }
    labels = np.array([given[0] if len(given) == 1 else -1 for given in main.values])
    blocks = min(controls.blocks, held_out.groups, key=np.max)
    return guess_labels(shapes, labels, held_out.groups, baselines, blocks, tries=len(study.layers))
