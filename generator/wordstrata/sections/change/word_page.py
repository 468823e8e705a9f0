"""Writes the change section's page for one word in one model.

The page has the verdict, the shares of the senses in each period, examples of the senses that rose
or fell, and a distance matrix of the uses.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, repeat

import numpy as np

from wordstrata.analysis.agreement import nearest_agreement
from wordstrata.core.labels import FORM, GREY, OTHER_COLOURS, Label, Tag
from wordstrata.core.records import YEAR, Instance, Word, most_frequent_first
from wordstrata.run.run import Run
from wordstrata.sections.change.analysis.shares import ShareChange
from wordstrata.sections.change.charts import shares_spec
from wordstrata.sections.change.results import WordChange
from wordstrata.sections.change.wording import ChangeWording
from wordstrata.site.rendering import VEGA
from wordstrata.site.statements import Illustration
from wordstrata.site.writer import Figure, Site, word_view
from wordstrata.studies.built_in_tags import built_in_tags
from wordstrata.studies.orders import order_studies
from wordstrata.views import matrix
from wordstrata.views.senses import (
    SenseViews,
    ShownSense,
    entry_page,
    examples,
    neighbour_layer,
    senses_tag,
    write_sense_records,
)

_EVENTS = {"gained": "new", "lost": "lost"}


@dataclass(frozen=True)
class ShareChangeCard:
    """A sense that rose or fell, with the examples that its card on the page quotes."""

    share_change: ShareChange
    sense: ShownSense
    examples: list[tuple[Instance, str]]
    """Typical uses from the period where the sense is commonest, each with its date and source."""


def write_word_pages(
    changes: Sequence[WordChange], wording: ChangeWording, run: Run, site: Site
) -> dict[str, Illustration]:
    """Write each study's page, and return by study key the charts of their senses' shares."""
    # Ordering every layer would take longer than the rest of the section.
    studies = [replace(change.study, layers=(_clearest_layer(change, run),)) for change in changes]
    orders, views = order_studies(studies, run.config, run.cache), SenseViews(run)
    charts = {}
    for change in changes:
        senses = views.of(change.study)
        if chart := _write_shares_chart(change, senses, wording, site):
            charts[change.study.key] = chart
        ((layer, ordering),) = orders[change.study.key].items()
        layer_matrix = matrix.LayerMatrix(run, change.study, layer, ordering)
        _write_page(change, senses, chart, layer_matrix, wording, run, site)
    return charts


def _write_shares_chart(
    change: WordChange, senses: list[ShownSense], wording: ChangeWording, site: Site
) -> Illustration | None:
    """Write the chart of the senses' shares, if there are several senses and several periods."""
    if not (change.sample.is_compared and senses[1:]):
        return None
    word, model = change.study.word.name, change.study.model.label
    names = list(map(wording.period, change.sample.periods))
    labels = [sense.label for sense in senses]
    for share_change in change.share_changes:
        if event := _EVENTS.get(change.kind_of(share_change)):
            label = labels[share_change.sense]
            labels[share_change.sense] = replace(label, name=f"{label.name} — {event} sense")
    spec = partial(shares_spec, change.shares, names, labels)
    caption = (
        f"How the sampled uses of “{word}” divide among its senses in each {wording.group}. A "
        f"program found these senses by grouping similar uses in {model}."
    )
    if not all(sense.sense.is_named for sense in senses):
        caption += (
            " It named each group by a typical phrase, with any related words in brackets, and a "
            "group may mix several meanings."
        )
    if change.sample.order.is_time and change.has_new_or_lost_sense:
        caption += " A new or lost sense may still have a few uses at other times."
    if change.has_trusted_share_changes:
        moved_sense = senses[change.share_changes[0].sense]
        if text := moved_sense.typical[0].text:
            caption += f" A typical use of “{moved_sense.label.name}” is: “{text}”"
    site.figures.append(Figure(("change", word, model), spec, caption))
    path = site.write_chart(f"view/{change.study.key}/change/shares", spec())
    return Illustration.of_chart(path, caption)


def _clearest_layer(change: WordChange, run: Run) -> int:
    """Choose the matrix's layer: that in which nearest neighbours most often share a sense.

    For a word with only one sense, the periods take the place of the senses.
    """
    induced, vectors = run.senses[change.study.key], change.study.vectors()
    by_sense = [[sense] for sense in induced.numbers.tolist()]
    values = by_sense if induced.senses[1:] else _period_tag(change, run).values
    return max(induced.layers, key=lambda at: nearest_agreement(values, vectors[:, at]))


def _write_page(
    change: WordChange,
    senses: list[ShownSense],
    chart: Illustration | None,
    layer_matrix: matrix.LayerMatrix,
    wording: ChangeWording,
    run: Run,
    site: Site,
) -> None:
    study, sample, induced = change.study, change.sample, run.senses[change.study.key]
    folder, tags = f"view/{study.key}/change", [_period_tag(change, run)]
    write_sense_records(study, senses, site)
    if senses[1:]:
        tags.append(senses_tag(senses, induced.numbers.tolist(), bar=1))
    # Sorted by year, so that a share's uses are listed in the order of time.
    by_time = np.argsort(sample.numbers if sample.years is None else sample.years, kind="stable")
    rows_of: dict[str, list[int]] = defaultdict(list)
    for row, period in zip(sample.rows[by_time].tolist(), sample.numbers[by_time], strict=True):
        rows_of[f"{induced.numbers[row]}-{period}"].append(row)
    sources = [
        _source(use, study.word, wording.during(use.tags[tags[0].name]))
        for use in study.word.instances
    ]
    data = {
        "word": word_view(study.word, tags),
        "spec": matrix.write_spec(run, site),
        "layer": layer_matrix.write_view(site),
        "sources": sources,
        "senses": [sense.label.name for sense in senses],
        "cells": [
            {"key": f"{number}-{at}", "rows": rows_of[f"{number}-{at}"]}
            | {"title": f"“{sense.label.name}” {wording.during(period)}"}
            for number, sense in enumerate(senses)
            for at, period in enumerate(sample.periods)
        ],
    }
    period_of = dict(zip(sample.rows.tolist(), sample.numbers.tolist(), strict=True))
    forms, cards = built_in_tags(study.word)[FORM], []
    source_of = {use.id: source for use, source in zip(study.word.instances, sources, strict=True)}
    for share_change in change.share_changes:
        top = np.argmax([share.value for share in change.shares[share_change.sense]])
        rows = (row for row in senses[share_change.sense].sense.rows if period_of.get(row) == top)
        uses = examples([study.word.instances[row] for row in rows])
        cards.append(
            ShareChangeCard(
                share_change, senses[share_change.sense], [(use, source_of[use.id]) for use in uses]
            )
        )
    site.add_study_page(
        study,
        "Change",
        change.page,
        "change/page.html",
        (VEGA, "change-page.js"),
        data=site.write_data(f"{folder}/page.js", data),
        change=change,
        induced=induced,
        senses=senses,
        neighbour_layer=neighbour_layer(study),
        cards=cards,
        wording=wording,
        entry=entry_page(run, study),
        period_names=list(map(wording.period, sample.periods)),
        chart=chart and chart.context,
        forms=[
            most_frequent_first(forms[row] for row, period in period_of.items() if period == at)
            for at in range(len(sample.periods))
        ],
        tags=tags,
        layer=layer_matrix.layer,
        poster=layer_matrix.write_poster(site, tags, f"{folder}/poster.png"),
    )


def _period_tag(change: WordChange, run: Run) -> Tag:
    """Return the periods as a colour bar for the matrix.

    A period has the same colour for all words.
    """
    assert run.config.change
    name = run.config.change.period_tag
    given = [use.tags[name] for use in change.study.word.instances]
    every = change.sample.order.periods
    colours = dict(zip(every, chain(OTHER_COLOURS, repeat(GREY)), strict=False))
    periods = [period for period in every if period in given]
    labels = [Label(period, period, "", colours[period], given.count(period)) for period in periods]
    return Tag(name, name, labels, [[periods.index(period)] for period in given], 0)


def _source(use: Instance, word: Word, period: str) -> str:
    """Return a use's date (or else `period`), document and writer, if they are published."""
    date = use.tags.get("date") or use.tags.get(YEAR) or period
    names = (use.tags[tag] for tag in word.roles.among(use.tags, "document", "writer"))
    return " · ".join(dict.fromkeys(filter(None, (date, *names, use.tags.get("source")))))
