"""The change section's page for a study: its senses by period, and its matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, repeat

from wordstrata.analysis.agreement import nearest_agreement
from wordstrata.core.labels import FORM, GREY, OTHER_COLOURS, Label, Tag
from wordstrata.core.records import Instance, most_frequent_first
from wordstrata.run.run import Run
from wordstrata.sections.change.analysis.turnover import Turn
from wordstrata.sections.change.charts import shares_spec
from wordstrata.sections.change.results import WordChange
from wordstrata.site.rendering import VEGA
from wordstrata.site.writer import Figure, Site, word_view
from wordstrata.sources.corpus.periods import in_order
from wordstrata.studies.built_in_tags import built_in_tags
from wordstrata.studies.orders import order_studies
from wordstrata.views import matrix
from wordstrata.views.senses import (
    SenseViews,
    ShownSense,
    examples,
    neighbour_layer,
    senses_tag,
    write_sense_records,
)


@dataclass(frozen=True)
class ShownTurn:
    turn: Turn
    sense: ShownSense
    examples: list[Instance]
    """From the period in which the sense is commonest."""


def write_word_pages(changes: Sequence[WordChange], run: Run, site: Site) -> None:
    # Ordering every layer would take longer than the rest of the section.
    studies = [replace(it.study, layers=(_telling_layer(it, run),)) for it in changes]
    orders, views = order_studies(studies, run.config, run.cache), SenseViews(run)
    for change in changes:
        ((layer, ordering),) = orders[change.study.key].items()
        shown = matrix.LayerMatrix(run, change.study, layer, ordering)
        _write_page(change, views.of(change.study), shown, run, site)


def _telling_layer(change: WordChange, run: Run) -> int:
    """Return the layer in which neighbours most often share a sense, or with one sense a period."""
    induced, vectors = run.senses[change.study.key], change.study.vectors()
    by_sense = [[it] for it in induced.numbers.tolist()]
    values = by_sense if induced.senses[1:] else _period_tag(change, run).values
    return max(induced.layers, key=lambda at: nearest_agreement(values, vectors[:, at]))


def _write_page(
    change: WordChange, senses: list[ShownSense], shown: matrix.LayerMatrix, run: Run, site: Site
) -> None:
    study, sample, induced = change.study, change.sample, run.senses[change.study.key]
    folder, tags = f"view/{study.key}/change", [_period_tag(change, run)]
    write_sense_records(study, senses, site)
    if senses[1:]:
        tags.append(senses_tag(senses, induced.numbers.tolist(), bar=1))
    data = {
        "word": word_view(study.word, tags),
        "spec": matrix.write_spec(run, site),
        "layer": shown.write_view(site),
    }
    counts, chart = change.counts(run) if sample.periods else None, None
    if counts is not None and senses[1:]:
        spec = partial(shares_spec, counts, sample.periods, [it.label for it in senses])
        chart = site.write_chart(f"{folder}/shares", spec())
        caption = (
            f"The shares of the senses that {study.model.label} induces for “{study.word.name}”."
        )
        site.figures.append(Figure(("change", study.word.name, study.model.label), spec, caption))
    period_of = dict(zip(sample.rows.tolist(), sample.numbers.tolist(), strict=True))
    forms, turns = built_in_tags(study.word)[FORM], []
    for turn in change.turns:
        rows = (row for row in senses[turn.sense].sense.rows if period_of.get(row) == turn.common)
        uses = [study.word.instances[row] for row in rows]
        turns.append(ShownTurn(turn, senses[turn.sense], examples(uses)))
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
        turns=turns,
        shares=[] if counts is None else (counts / counts.sum(axis=1, keepdims=True)).tolist(),
        chart=chart,
        forms=[
            most_frequent_first(forms[row] for row, it in period_of.items() if it == at)
            for at in range(len(sample.periods))
        ],
        tags=tags,
        layer=shown.layer,
        poster=shown.write_poster(site, tags, f"{folder}/poster.png"),
    )


def _period_tag(change: WordChange, run: Run) -> Tag:
    """Return the periods as a bar: in their order, and each in one colour for all words."""
    assert run.config.change
    name = run.config.change.period_tag
    given = [use.tags[name] for use in change.study.word.instances]
    every = (use.tags[name] for word in run.corpus.words for use in word.instances)
    colours = dict(
        zip(in_order(every, run.config.change), chain(OTHER_COLOURS, repeat(GREY)), strict=False)
    )
    periods = in_order(given, run.config.change)
    labels = [Label(it, it, "", colours[it], given.count(it)) for it in periods]
    return Tag(name, name, labels, [[periods.index(it)] for it in given], 0)
