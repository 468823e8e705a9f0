"""Writes the radar page of one word in one model, which draws the average shape of each label.

The page can also draw a use whose label the review doubts, beside its present and its suggested
label.
"""

import json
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
from wordstrata.sections.radar.wording import guess_clause, guess_sentences, scale_caption
from wordstrata.site.rendering import VEGA, data_script
from wordstrata.site.writer import Figure, Site, data_folder
from wordstrata.studies.selection import Selection
from wordstrata.views.outcomes import Outcome
from wordstrata.views.packing import deflated_fields
from wordstrata.views.suspects import review_words

# A band is the deviation of the uses' smoothed shapes, which a page cannot derive from the means.
# So bands are computed here, for each of these smoothing widths.
_SMOOTHINGS = (0, 8, 16, 32, 64)
# Suspects are most of the page's data. This rounds them by about 2%.
_LEVELS_OF_A_SUSPECT = 16
_MOST_LABELS = 9
_LABELS_AT_FIRST = 3


def shape_of(
    vectors: NDArray[Any], arrangement: Arrangement, standardise: bool, n: int
) -> NDArray[np.float64]:
    """Return the (..., d) curves of (..., d) vectors: reordered, signed, and smoothed with
    width `n`.
    """
    values = (vectors - arrangement.mean) / arrangement.spread if standardise else vectors
    return smooth(arranged(values, arrangement.order, arrangement.signs), n)


def arrangement_view(arrangement: Arrangement) -> dict[str, Any]:
    """Return an arrangement as the type `Arrangement` of templates/sections/radar/types.d.ts."""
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
) -> Outcome | None:
    """Write a study's page and data files. Return what its test found, if a test could be run.

    `arrangements` are by layer, `spec` is the path of the empty radar chart, and `words_page` is
    the path of the model's page.
    """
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
            f"The average shapes of the most frequent labels of “{study.word.name}” in "
            f"layer {layer} of {study.model.label}. "
            + scale_caption(settings.smoothing, standardise),
        )
    )
    page_data = {
        "word": site.word_data(study.word),
        "model": study.model.label,
        "spec": spec,
        "labels": [
            {"position": position, **vars(label)} for position, (label, _) in groups.items()
        ],
        "opening": list(range(len(first))),
        "smoothings": smoothings,
        "suspects": suspects,
        "layers": layers,
    }
    guesses = _guess_main_tag(study, arrangements, standardise, run, site)
    records = [
        {"layer": number, **vars(guess), "rival": guess.rival or None}
        for number, guess in guesses.items()
    ]
    opening_records = [record for record in records if record["layer"] == layer]
    site.write_json_lines(f"{data_folder(study)}/guesses.jsonl", opening_records)
    site.write_json_lines(f"{data_folder(study)}/layer_guesses.jsonl", records)
    tag = run.labelling.tag(study.word, study.word.main_tag or "").title if guesses else ""
    page = f"radar-{study.key}.html"
    site.add_study_page(
        study,
        "Radar",
        page,
        "radar/senses.html",
        (VEGA, "radar-senses-page.js"),
        labels=[label for label, _ in groups.values()],
        first_count=len(first),
        layer=layer,
        headlines={
            number: " ".join(guess_sentences(guess, number, study.word.name, tag))
            for number, guess in guesses.items()
        },
        suspects=[(suspect, study.word.instances[suspect["instance"]]) for suspect in suspects],
        smoothings=smoothings,
        standardise=standardise,
        words_page=words_page,
        picture=site.write_picture(f"{folder}/senses.svg", filled_radar_spec(opening)),
        data=site.write_data(f"{folder}/page.js", page_data),
    )
    if layer not in guesses:
        return None
    return Outcome(
        study=study,
        verdict="supported" if guesses[layer].leads else "unclear",
        # The layer is part of the claim, because another layer can have another result.
        clause=guess_clause(
            guesses[layer], f"the radar shapes of layer {layer}", tag, "a simple baseline"
        ),
        link=page,
        is_aside=True,
    )


def _centred_on(vectors: NDArray[Any], arrangement: Arrangement) -> Arrangement:
    """Return `arrangement` with the mean and standard deviation of (n, d) vectors for
    standardising.
    """
    # The model's sample cannot be used: words in context can lie thousands of its deviations away.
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
    """Return the page's data for one layer: the labels' means and bands, and the doubted uses.

    `members` has the positions of each label's uses, and `suspects` those of the doubted uses.
    """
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
        "suspects": pack_rounded(vectors[suspects], arrangement, _LEVELS_OF_A_SUSPECT),
    }
    return data_script(path, view)


def _suspects_and_groups(
    study: Study, run: Run
) -> tuple[list[dict[str, Any]], dict[int, tuple[Label, list[int]]]]:
    """Return the uses that the review doubts, and the labels that the page can draw.

    The labels are keyed by their position in the tag, and each comes with the positions of its
    uses.
    """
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


def _guess_main_tag(
    study: Study, arrangements: Mapping[int, Arrangement], standardise: bool, run: Run, site: Site
) -> dict[int, GuessAccuracy]:
    """Measure, by layer, how well a use's label can be guessed from its shape and from baselines.

    Layers in which all uses have one vector are left out. So is everything if the labels came from
    a model, or if fewer than two of them occur in several sentences.
    """
    if not study.word.has_gold_labels:
        return {}
    main = run.labelling.tag(study.word, study.word.main_tag or "")
    selection = Selection(study.word)
    controls, held_out = selection.controls(main), selection.held_out(main)
    confounds = (confound for confound in controls.explanations if confound.title != "sentence")
    inputs = {
        "labels": np.array([given[0] if len(given) == 1 else -1 for given in main.values]),
        "sentences": held_out.groups,
        "baselines": {confound.title: confound.strata for confound in confounds},
        "blocks": min(controls.blocks, held_out.groups, key=np.max),
        "tries": len(study.layers),
        "standardise": standardise,
        "smoothing": run.config.table(RadarSettings).smoothing,
    }

    def guess_in(layer: int) -> Any:
        own = {"stored": study.stored(layer), "arrangement": arrangements[layer]}
        return json.loads(site.cached("radar-guess", _guess_as_json, **own, **inputs))

    layers = [layer for layer in study.layers if study.variety[layer] > 1]
    found = zip(layers, on_threads(guess_in, layers), strict=True)
    return {layer: GuessAccuracy(**fields) for layer, fields in found if fields}


def _guess_as_json(
    stored: StoredVectors, arrangement: Arrangement, standardise: bool, smoothing: int, **test: Any
) -> str:
    vectors = stored.load()
    shapes = shape_of(vectors, _centred_on(vectors, arrangement), standardise, smoothing)
    guess = guess_labels(shapes, **test)
    return json.dumps(guess and vars(guess))
