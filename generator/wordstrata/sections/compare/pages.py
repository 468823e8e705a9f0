"""Writes the compare section: its page on all words, a page for each word, and its figures."""

from collections.abc import Callable
from functools import partial

from wordstrata.core.records import Word
from wordstrata.run.run import Run
from wordstrata.sections.compare import samples, similarity
from wordstrata.sections.compare.analysis.separation import FOLDS
from wordstrata.sections.compare.charts import (
    shade_of,
    similarity_by_step,
    similarity_spec,
    words_spec,
)
from wordstrata.sections.compare.records import write_records
from wordstrata.sections.compare.report import PAGE, CompareReport, page_of
from wordstrata.sections.compare.results import SEPARATION
from wordstrata.sections.compare.statements import statements
from wordstrata.site.chart_style import Spec, for_column
from wordstrata.site.rendering import VEGA
from wordstrata.site.writer import Figure, Site, Summary
from wordstrata.views.curve_charts import layers_spec, steps_spec
from wordstrata.views.curve_pages import write_curves
from wordstrata.views.curve_wording import CurveWording
from wordstrata.views.curves import FEWEST_WORDS
from wordstrata.views.sight import sight_note

_FOLDER = "view/compare"
_RULES = {
    "measure": SEPARATION,
    "fewest_words": FEWEST_WORDS,
    "folds": FOLDS,
    "usual_uses": samples.USUAL_USES,
    "fewest_uses": samples.FEWEST_USES,
    "most_labels": samples.MOST_LABELS,
    "most_of_a_word": similarity.MOST_OF_A_WORD,
}
_CKA = "Similarity (CKA)"


def write(run: Run, site: Site) -> None:
    """Measure the run's words, and add the section's pages, data files and statements to `site`."""
    report = CompareReport.of(run.whole or run)
    separation, sight = report.separation, sight_note(run.models, run)
    write_records(separation, report.similarity, site)
    charts = _write_similarity_charts(report, site)
    if separation.words:
        site.findings += report.wording.findings("compare", separation.tag, PAGE)
        charts |= write_curves(
            separation.mean, "compare", _axis(report), _caption(report), sight, site
        )
        _add_word_figures(report, site)
    context = {"report": report, "charts": charts, "sight": sight, "caption": _caption(report)}
    paged = {word.name: page_of(word) for word in run.corpus.words}
    site.add_page(
        PAGE,
        "compare/page.html",
        (VEGA, "compare-page.js"),
        data=site.write_data(f"{_FOLDER}/page.js", {}),
        paged=paged,
        shade_of=shade_of,
        **context,
    )
    for word in run.corpus.words:
        _write_word_page(word, report, paged, sight, run, site)
    site.navigation[PAGE] = "Compare"
    site.statements += statements(report, charts, f"{_caption(report)} {sight}".strip(), paged)
    site.methods["compare"] = Summary("compare/methods.html", context | {"rules": _RULES})


def _axis(report: CompareReport) -> str:
    return f"Separation by {report.separation.title}"


def _caption(report: CompareReport) -> str:
    """Return the caption of the chart of separation by layer, or "" if no word has a score."""
    separation = report.separation
    if not separation.words:
        return ""
    title = separation.title
    spans_documents = all(word.sample.spans_documents for word in separation.words)
    return (
        f"How well each layer separates a word's uses by {title}, "
        f"{report.scope[0].lower()}{report.scope[1:]}. Separation is the probability that two uses "
        f"with the same {title} have more similar vectors than two uses that differ in {title}, so "
        f"{SEPARATION.scale}. Only uses with the same word form, from different "
        f"{'documents' if spans_documents else 'sentences'}, are paired. "
        + "The baseline of word overlap uses no model, only the words that two sentences share. "
        * separation.has_overlap
        + separation.mean.interval_note(separation.units)
    )


def _write_similarity_charts(report: CompareReport, site: Site) -> dict[str, str]:
    """Write the charts of how alike the models are, and return their paths by name."""
    charts = {}

    def add(name: str, parts: tuple[str, ...], spec: Callable[[], Spec], caption: str) -> None:
        charts[name] = site.write_chart(f"{_FOLDER}/{name}", spec())
        site.figures.append(Figure(("compare", *parts), lambda: for_column(spec(), 160), caption))

    for number, pair in enumerate(report.pairs):
        add(
            f"similarity-{number}",
            ("similarity", pair.model.label, pair.other.label),
            partial(similarity_spec, pair),
            report.similarity_caption(pair),
        )
    if by_step := similarity_by_step(report.similarity, report.run.models):
        caption = "The similarity (debiased linear CKA) of each checkpoint to the first, by layer."
        spec = partial(steps_spec, by_step, f"{_CKA} to the first step")
        add("similarity-by-step", ("similarity", "steps"), spec, caption)
    return charts


def _add_word_figures(report: CompareReport, site: Site) -> None:
    """Offer `wordstrata figures` each model's heat map of words. The page has a table instead."""
    separation = report.separation
    for position, model in enumerate(report.run.models):
        site.figures.append(
            Figure(
                ("compare", "words", model.label),
                partial(_words_figure, report, position),
                f"How well each layer of {model.label} separates each word's uses by "
                f"{separation.title}. White is chance or worse, and the darkest blue is perfect.",
            )
        )


def _words_figure(report: CompareReport, position: int) -> Spec:
    return for_column(words_spec(report.separation, position), 9 * len(report.separation.words))


def _write_word_page(
    word: Word, report: CompareReport, paged: dict[str, str], sight: str, run: Run, site: Site
) -> None:
    """Write one word's page. `paged` has the path of each word's page, by the word's name."""
    result, comparison, chart = report.result_of(word), None, None
    if result:
        comparison = report.separation.of_word(result)
        chart = site.write_chart(f"view/{word.key}/compare", layers_spec(comparison, _axis(report)))
    for study in run.studies_of(word):
        site.link_study(study, "Compare", page_of(word))
    site.add_page(
        page_of(word),
        "compare/word.html",
        (VEGA, "plain-charts-page.js"),
        data=f"{_FOLDER}/page.js",
        word=word,
        report=report,
        result=result,
        comparison=comparison,
        wording=comparison and CurveWording(comparison, f"For “{word.name}”"),
        chart=chart,
        sight=sight,
        paged=paged,
        labelling=report.run.labelling,
        evidence=[(study.model.label, site.views_of(study)) for study in run.studies_of(word)],
    )
