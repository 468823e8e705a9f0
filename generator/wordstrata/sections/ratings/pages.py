"""Writes the ratings section: its page, its sentences for the overview, and its figures."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from wordstrata.analysis.statistics.curves import Curve
from wordstrata.run.run import Run
from wordstrata.sections.ratings.charts import is_spread, scatter_spec
from wordstrata.sections.ratings.records import write_records
from wordstrata.sections.ratings.report import REVERSED, RatingsReport
from wordstrata.sections.ratings.results import FEWEST_OF_A_WORD, measure_ratings
from wordstrata.site.chart_style import Spec, for_column
from wordstrata.site.rendering import VEGA, decimal
from wordstrata.site.statements import Illustration, Importance, Statement
from wordstrata.site.writer import Figure, Site, Summary
from wordstrata.studies.withholding import cut_instance
from wordstrata.views.curve_pages import curve_statements, write_curves
from wordstrata.views.curves import FEWEST_WORDS
from wordstrata.views.sight import sight_note

PAGE, _FOLDER = "ratings.html", "view/ratings"
_RULES = {
    "fewest_words": FEWEST_WORDS,
    "fewest_of_a_word": FEWEST_OF_A_WORD,
}
# The page shows this many characters on each side of the word. The data files have whole texts.
_REACH = 320


def write(run: Run, site: Site) -> None:
    """Score the models on the rated pairs, and add the section's page and data files to `site`."""
    results = measure_ratings(run)
    uses = [cut_instance(use, run.config.context) for use in results.design.rated.uses]
    report, sight = RatingsReport(results, uses, run.config.seed), sight_note(results.models, run)
    context: dict[str, Any] = {"report": report, "sight": sight, "rules": _RULES}
    context["credit_for_pairs"] = run.config.ratings.credit if run.config.ratings else ""
    write_records(results, uses, site)
    data = {}
    if results.models:
        comparison = results.comparison
        site.findings += report.wording.findings("ratings", None, PAGE)
        if report.seems_reversed:
            run.notices.add(
                "Most scores on the rated pairs are below chance",
                remedy="If a higher rating means more different meanings, "
                "set reverse = true under [ratings]",
            )
        context["charts"] = write_curves(
            comparison, "ratings", report.axis, report.caption, sight, site
        )
        context["top"] = top = report.top
        context["is_spread"] = is_spread(results)
        data = _page_data(report) | {"top": top, "scatters": _write_scatters(report, site)}
        site.write_picture(f"{_FOLDER}/scatter.svg", scatter_spec(results, top, report.drawn))
    path = site.write_data(f"{_FOLDER}/page.js", data)
    site.add_page(PAGE, "ratings/page.html", (VEGA, "ratings-page.js"), data=path, **context)
    site.navigation[PAGE] = "Ratings"
    if results.models:
        caption = " ".join(filter(None, (report.caption, sight, context["credit_for_pairs"])))
        illustration = Illustration.of_chart(context["charts"]["layers"], caption)
        site.statements += curve_statements(
            "ratings", report.wording, report.statistics, illustration
        )
        if report.seems_reversed:
            site.statements.append(
                Statement(
                    section="ratings",
                    text=REVERSED,
                    verdict="absent",
                    link=PAGE,
                    importance=Importance.MAIN,
                )
            )
        site.statements += _word_statements(report, run)
    else:
        site.statements.append(
            Statement(section="ratings", text=report.answer[0], verdict="unclear", link=PAGE)
        )
    site.methods["ratings"] = Summary("ratings/methods.html", context)


def _word_statements(report: RatingsReport, run: Run) -> Iterator[Statement]:
    """Give each word's score in the top model's top layer, if the word has enough pairs.

    A study that has words of its own gets no lines for other rated words.
    """
    curve, measure = report.results.comparison.top, report.results.design.measure
    studied, words = {word.name for word in run.corpus.words}, report.words()
    for word, count, _, scores in words if words[0][1] >= FEWEST_OF_A_WORD else ():
        if (score := scores[report.top]) is not None and (word in studied or not studied):
            yield Statement(
                section="ratings",
                word=word,
                text=(
                    f"On its {count:,} rated pairs of sentences, layer {curve.layers[curve.best]} "
                    f"of {curve.label} predicts the ratings with a score of {decimal(score)} "
                    f"({measure.name}, where {measure.scale})."
                ),
                verdict=None,
                link=f"{PAGE}#each-word",
                importance=Importance.ASIDE,
            )


def _write_scatters(report: RatingsReport, site: Site) -> list[str]:
    """Write each model's scatter plot as a data file, and return the paths in the models' order."""
    paths = []
    for position, curve in enumerate(report.results.comparison.curves):
        spec = scatter_spec(report.results, position, report.drawn)
        paths.append(site.write_data(f"{_FOLDER}/scatter-{position}.js", spec))
        figure = partial(_scatter_figure, report, position)
        site.figures.append(
            Figure(("ratings", "pairs", curve.label), figure, _caption(report, curve))
        )
    return paths


def _caption(report: RatingsReport, curve: Curve) -> str:
    """Return the caption of one model's scatter plot."""
    spread = " The dots are spread sideways, so that they do not hide each other."
    return (
        f"The ratings of {len(report.drawn):,} pairs of uses against their cosine distance in "
        f"layer {curve.layers[curve.best]} of {curve.label}.{spread * is_spread(report.results)}"
    )


def _scatter_figure(report: RatingsReport, position: int) -> Spec:
    return for_column(scatter_spec(report.results, position, report.drawn, is_live=False))


def _page_data(report: RatingsReport) -> dict[str, Any]:
    """Return the sentences of the drawn pairs, as `RatingsPage` in ratings-page.js has them."""
    rows, ends = np.unique(report.results.design.ends[report.drawn], return_inverse=True)
    uses = [report.uses[row] for row in rows]
    pairs = zip(ends.reshape(-1, 2).tolist(), report.drawn.tolist(), strict=True)
    return {
        "captions": [_caption(report, curve) for curve in report.results.comparison.curves],
        "ids": [use.id for use in uses],
        "sentences": [
            (use.text[: use.start][-_REACH:], use.target, use.text[use.end :][:_REACH])
            for use in uses
        ],
        "pairs": [[*both, report.rating_text(row)] for both, row in pairs],
    }
