"""What the flows tell the overview: whether the uses form clusters, and what those follow.

The matrices test small neighbourhoods, and the flows test large clusters. So uses can group by
sense in a matrix while their clusters follow word form. The sentences here reconcile the two.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from wordstrata.run.run import Run
from wordstrata.sections.flows.reports import FlowsReport
from wordstrata.site.findings import FindingRow
from wordstrata.site.statements import Illustration, Statement
from wordstrata.views.outcomes import Outcome, statements_of_study, statements_of_words

_SECTION = "flows"


def statements(
    reports: Sequence[FlowsReport], findings: Sequence[FindingRow], run: Run
) -> Iterator[Statement]:
    """Yield the overview's sentences. `findings` are those of the sections written so far."""
    matrices = {(row.word, row.model): row for row in findings if row.section == "matrices"}
    outcomes = [
        _outcome(report, row, matrices.get((row.word, row.model)))
        for report in reports
        if (row := report.finding())
    ]
    yield from statements_of_study(_SECTION, outcomes, run)
    yield from statements_of_words(_SECTION, outcomes, run)


def _outcome(report: FlowsReport, row: FindingRow, grouping: FindingRow | None) -> Outcome:
    """Describe the opening layer's clusters. `grouping` is the finding of the study's matrix."""
    opening, main = report.matches.opening, report.main_tag
    outcome = partial(
        Outcome,
        study=report.study,
        verdict=row.verdict,
        link=row.link,
        is_aside=grouping is not None,
        illustration=Illustration("flows/illustration.html", report),
    )
    is_grouped = grouping is not None and grouping.verdict == "supported"
    if opening.support.count == 1:
        if main and is_grouped:
            clause = f"the groups by {main.title} run into each other, with no clear gaps between"
            return outcome(clause=f"{clause} them", is_aside=False)
        return outcome(clause="a test finds no separate clusters of uses in the layer shown")
    if not opening.best_tags:
        return outcome(clause="the uses form separate clusters that match none of their labels")
    closest = opening.best_tags[0]
    if main and is_grouped and main not in opening.best_tags:
        clause = f"the groups by {main.title} lie inside larger clusters that"
        verb = "follow" if row.verdict == "supported" else "seem to follow"
        return outcome(clause=f"{clause} {verb} {closest.title}", is_aside=False)
    clause = f"the uses form separate clusters that follow {closest.title}"
    if confound := report.matches.groupings[closest.name].confound:
        clause = f"the uses form clusters that seem to follow {closest.title}, but {confound.doubt}"
    elif row.verdict != "supported":
        clause = f"the uses form clusters, but we cannot tell whether they follow {closest.title}"
    if grouping and not is_grouped and row.verdict == "supported" and closest is main:
        clause += ", although the test of each use's closest neighbours does not confirm this"
        return outcome(clause=clause, is_aside=False)
    return outcome(clause=clause)
