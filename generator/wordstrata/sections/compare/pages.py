"""The compare section: the page on all words, a page for each word, and the figures for a paper."""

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
    report = CompareReport.of(run.whole or run)
    separation, sight = report.separation, sight_note(run.models, run)
    write_records(separation, report.similarity, site)
    charts = _write_similarity_charts(report, site)
    if separation.words:
        site.findings += separation.mean.findings("compare", separation.tag, report.does, PAGE)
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
    separation = report.separation
    if not separation.words:
        return ""
    title = separation.title
    spans_documents = all(word.sample.spans_documents for word in separation.words)
    return (
        f"{report.scope}: how well each layer separates a word's uses by {title}. Separation is "
        f"the probability that two uses with the same {title} are more similar than two with "
        "different ones, among uses that have the same word form and come from different "
        f"{'documents' if spans_documents else 'sentences'}. "
        + "Word overlap is the same measure on the words that two sentences share. "
        * separation.has_overlap
        + f"Confidence intervals are 95% and are taken over {separation.units}."
    )


def _write_similarity_charts(report: CompareReport, site: Site) -> dict[str, str]:
    charts = {}

    def add(name: str, parts: tuple[str, ...], spec: Callable[[], Spec], caption: str) -> None:
        charts[name] = site.write_chart(f"{_FOLDER}/{name}", spec())
        site.figures.append(Figure(("compare", *parts), lambda: for_column(spec(), 160), caption))

    for number, pair in enumerate(report.pairs):
        add(
            f"similarity-{number}",
            ("similarity", pair.model.label, pair.other.label),
            partial(similarity_spec, pair),
            f"The similarity (debiased linear CKA) of each layer of {pair.model.label} to each "
            f"layer of {pair.other.label}, on {report.similarity.uses:,} uses.",
        )
    if by_step := similarity_by_step(report.similarity, report.run.models):
        caption = "The similarity (debiased linear CKA) of each checkpoint to the first, by layer."
        spec = partial(steps_spec, by_step, f"{_CKA} to the first step")
        add("similarity-by-step", ("similarity", "steps"), spec, caption)
    return charts


def _add_word_figures(report: CompareReport, site: Site) -> None:
    separation = report.separation
    for position, model in enumerate(report.run.models):
        site.figures.append(
            Figure(
                ("compare", "words", model.label),
                partial(_words_figure, report, position),
                f"How well each layer of {model.label} separates each word's uses by "
                f"{separation.title}. White is chance, and dark is perfect.",
            )
        )


def _words_figure(report: CompareReport, position: int) -> Spec:
    return for_column(words_spec(report.separation, position), 9 * len(report.separation.words))


def _write_word_page(
    word: Word, report: CompareReport, paged: dict[str, str], sight: str, run: Run, site: Site
) -> None:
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
        chart=chart,
        sight=sight,
        paged=paged,
        labelling=report.run.labelling,
        evidence=[(study.model.label, site.views_of(study)) for study in run.studies_of(word)],
    )
