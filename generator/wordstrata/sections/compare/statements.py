"""What the comparison of models tells the overview."""

from collections.abc import Iterator, Mapping

from wordstrata.sections.compare.report import PAGE, CompareReport
from wordstrata.site.rendering import decimal
from wordstrata.site.statements import Illustration, Importance, Statement
from wordstrata.views.curve_pages import curve_statements

_SECTION = "compare"


def statements(
    report: CompareReport, charts: Mapping[str, str], caption: str, paged: Mapping[str, str]
) -> Iterator[Statement]:
    """Yield the overview's sentences. `charts` has paths by name, and `paged` pages by word."""
    separation = report.separation
    if not separation.words:
        yield from _without_labels(report, charts)
        return
    illustration = Illustration.of_chart(
        charts["layers"], f"{caption} {separation.mean.caveat}".strip()
    )
    yield from curve_statements(
        _SECTION, separation.mean, report.answer, report.statistics, illustration
    )
    for result in separation.words:
        word, comparison = result.sample.word.name, separation.of_word(result)
        top, verdict = comparison.top, comparison.verdict_on(comparison.top)
        text = (
            f"The highest separation by {separation.title} is "
            f"{decimal(comparison.best_point(top).value)}, in layer {top.layers[top.best]} of "
            f"{top.label}"
        )
        if verdict == "confounded":
            text += f", but {comparison.confounds[top.label]} could explain that"
        elif verdict != "supported":
            text += ", which is not clearly above chance"
        yield Statement(
            section=_SECTION,
            word=word,
            text=f"{text}.",
            verdict=verdict,
            link=paged.get(word, f"{PAGE}#each-word"),
            importance=Importance.ASIDE,
        )


def _without_labels(report: CompareReport, charts: Mapping[str, str]) -> Iterator[Statement]:
    """Say how alike the models are, where no word has the labels to measure separation."""
    illustration = None
    if report.pairs:
        caption = "How similarly each pair of layers arranges the same uses. Dark is similar."
        illustration = Illustration.of_chart(charts["similarity-0"], caption)
    for text in report.answer:
        yield Statement(
            section=_SECTION, text=text, verdict=None, link=PAGE, illustration=illustration
        )
