"""What the matrices tell the overview: for which words and models the uses group by label."""

from collections.abc import Iterator, Sequence

from wordstrata.run.run import Run
from wordstrata.sections.matrices.results import StudyMatrices
from wordstrata.site.findings import FindingRow
from wordstrata.site.statements import Illustration, Importance, Statement
from wordstrata.studies.grouping import GroupingResult
from wordstrata.views.outcomes import Outcome, hedged, statements_of_study, statements_of_words

_SECTION = "matrices"
_WHY_THEY_DIFFER = (
    ", according to a separate test of each use's closest neighbours, which can disagree with a "
    "model's overall score"
)


def statements(
    results: Sequence[StudyMatrices], earlier: Sequence[FindingRow], run: Run
) -> Iterator[Statement]:
    """Yield the overview's sentences. `earlier` are the findings of the sections written so far."""
    outcomes = [_outcome(result, result.main) for result in results if result.main]
    if not outcomes:
        yield from _untested(results)
        return
    remark = _WHY_THEY_DIFFER if _seem_to_contradict(outcomes, earlier) else ""
    yield from statements_of_study(_SECTION, outcomes, run, remark=remark)
    yield from statements_of_words(_SECTION, outcomes, run)


def _outcome(result: StudyMatrices, main: GroupingResult) -> Outcome:
    study, title = result.study, main.tag.title
    clause, detail = f"the uses group by {title}", ""
    if main.verdict == "absent":
        clause = f"the uses do not group by {title}, or too little to matter"
    elif main.confound:
        clause = f"the uses seem to group by {title}, but {main.confound.doubt}"
    elif main.verdict == "unclear":
        clause = f"we cannot tell whether the uses group by {title}"
    else:
        detail = f", {result.where(main)}" if study.layers[1:] else ""
    low, high = main.interval
    return Outcome(
        study=study,
        verdict=main.verdict,
        clause=clause,
        subject="the uses",
        topic=title,
        is_weak=main.verdict == "supported" and main.is_weak,
        detail=detail,
        link=f"{result.page}#layer={main.layer}",
        p=main.least_p,
        statistics=(
            f"In layer {main.layer} of {study.model.label}, when the uses of “{study.word.name}” "
            f"are ordered by similarity, {main.share:.0%} of neighbouring pairs have the same "
            f"{title} (95% confidence interval {low:.0%} to {high:.0%}). "
            f"A random order would give {main.chance:.0%}."
        ),
        illustration=_illustration(result),
    )


def _seem_to_contradict(outcomes: Sequence[Outcome], earlier: Sequence[FindingRow]) -> bool:
    """Say whether a model's overall score is supported and none of its matrices, or the reverse."""
    tested = {outcome.study.model.label for outcome in outcomes}
    grouped = {each.study.model.label for each in hedged(outcomes) if each.verdict == "supported"}
    return any(
        (row.verdict == "supported") != (row.model in grouped)
        for row in earlier
        if row.section == "compare" and row.model in tested
    )


def _untested(results: Sequence[StudyMatrices]) -> Iterator[Statement]:
    """Say why no label could be tested for any word, and offer a matrix that shows something."""
    result = max(results, key=lambda each: (not each.study.is_uniform, _uses_of(each) > 2))
    study, word = result.study, f"“{result.study.word.name}”"
    text = "The uses are ordered by similarity, but they have no labels that can be tested."
    if _uses_of(result) == 1:
        text = f"{word} has one use, so there is nothing to compare it with."
    elif study.is_uniform:
        text = f"In {study.model.label}, all the vectors of {word} are the same."
    elif _uses_of(result) == 2:
        text = f"{word} has two uses, so there is only one order and no group to find."
    yield Statement(
        section=_SECTION,
        text=text,
        verdict=None,
        link=result.page,
        importance=Importance.ASIDE,
        illustration=None if study.is_uniform else _illustration(result),
    )


def _uses_of(result: StudyMatrices) -> int:
    return len(result.study.word.instances)


def _illustration(result: StudyMatrices) -> Illustration:
    return Illustration("matrices/illustration.html", result)
