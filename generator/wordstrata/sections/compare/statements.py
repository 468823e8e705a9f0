"""The sentences and the figure that the compare section offers to the site's overview."""

from collections.abc import Iterator, Mapping

from wordstrata.sections.compare.report import PAGE, SIMILARITY_SCALE, CompareReport
from wordstrata.site.rendering import decimal
from wordstrata.site.statements import Illustration, Importance, Statement
from wordstrata.views.curve_pages import curve_statements

_SECTION = "compare"


def statements(
    report: CompareReport, charts: Mapping[str, str], caption: str, paged: Mapping[str, str]
) -> Iterator[Statement]:
    """Yield sentences on the whole study, and one for each word.

    `charts` has the paths of the section's charts by name, and `paged` the path of each word's
    page.
    """
    separation = report.separation
    if not separation.words:
        yield from _without_labels(report, charts, paged)
        return
    illustration = Illustration.of_chart(
        charts["layers"], f"{caption} {separation.mean.caveat}".strip()
    )
    yield from curve_statements(_SECTION, report.wording, report.statistics, illustration)
    for result in separation.words:
        word, comparison = result.sample.word.name, separation.of_word(result)
        top, verdict = comparison.top, comparison.verdict_on(comparison.top)
        text = (
            f"Its top score for separating uses by {result.sample.tag.title} is "
            f"{decimal(comparison.best_point(top).value)} ({comparison.measure.scale}), in layer "
            f"{top.layers[top.best]} of {top.label}"
        )
        if verdict == "confounded":
            text += f", but {comparison.confounds[top.label]} could explain that"
        elif verdict == "unclear":
            text += ", but that could be luck"
        elif verdict == "absent":
            text += ", which is too low to matter"
        yield Statement(
            section=_SECTION,
            word=word,
            text=f"{text}.",
            verdict=verdict,
            link=paged.get(word, f"{PAGE}#each-word"),
            importance=Importance.ASIDE,
        )


def _without_labels(
    report: CompareReport, charts: Mapping[str, str], paged: Mapping[str, str]
) -> Iterator[Statement]:
    """Say how alike the models are, where no word has the labels to measure separation."""
    for text in report.why_unscored:
        yield Statement(section=_SECTION, text=text, verdict="unclear", link=f"{PAGE}#left-out")
    for number, pair in enumerate(report.main_pairs):
        yield Statement(
            section=_SECTION,
            text=report.describe_similarity(pair),
            verdict=None,
            link=f"{PAGE}#similarity{f'-{number}' if number else ''}",
            statistics=report.similarity_within_words(pair),
            illustration=Illustration.of_chart(
                charts[f"similarity-{number}"], report.similarity_caption(pair)
            ),
        )
    for pair in report.pairs[:1]:
        for word, moved in pair.ranking:
            yield Statement(
                section=_SECTION,
                word=word.name,
                text=(
                    f"In layer {pair.layer}, {pair.model.label} arranges its uses with a "
                    f"similarity of {decimal(max(0, 1 - moved))} to {pair.other.label} "
                    f"{SIMILARITY_SCALE}."
                ),
                verdict=None,
                link=paged.get(word.name, f"{PAGE}#similarity"),
                importance=Importance.ASIDE,
            )
