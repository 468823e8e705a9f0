"""What the flows tell the overview: whether the uses form clusters, and what those follow.

The matrices test small neighbourhoods, and the flows test large clusters. So uses can group by
sense in a matrix while their clusters follow word form. The sentences here reconcile the two.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace

from wordstrata.analysis.statistics.gaps import NULL_CLOUDS
from wordstrata.run.run import Run
from wordstrata.sections.flows.reports import FlowsReport
from wordstrata.site.findings import FindingRow
from wordstrata.site.rendering import counted
from wordstrata.site.statements import Illustration, Importance, Statement
from wordstrata.views.outcomes import (
    Outcome,
    hedged,
    statements_of_study,
    statements_of_words,
)

_SECTION = "flows"
# The test for gaps passes if either of two statistics beats those of all the simulated clouds.
_P_OF_A_GAP = 2 / (NULL_CLOUDS + 1)

Described = tuple[FlowsReport, Outcome]


def statements(reports: Sequence[FlowsReport], run: Run) -> Iterator[Statement]:
    """Yield the overview's sentences, about the whole study and for each word's line."""
    described = [(report, _outcome(report, row)) for report in reports if (row := report.finding())]
    if not described:
        yield _untested(reports)
        return
    described = _hedged_if_lucky(described)
    of_study = _with_layers(described, lambda outcome: outcome.clause, _which_layers)
    of_words = _with_layers(
        described, lambda outcome: (outcome.study.word.name, outcome.clause), _layers_in_short
    )
    yield from statements_of_study(_SECTION, of_study, run)
    yield from statements_of_words(_SECTION, of_words, run)


def _outcome(report: FlowsReport, row: FindingRow) -> Outcome:
    """Describe the opening layer's clusters.

    Where the matrices speak of the same study, the outcome is an aside unless it qualifies theirs.
    """
    opening, claim, grouped = report.matches.opening, report.opening_claim, report.grouped_tag
    outcome = Outcome(
        study=report.study,
        verdict=row.verdict,
        clause=report.opening_clause,
        subject="the uses" if opening.support.count > 1 else "",
        link=row.link,
        is_aside=report.matrix is not None,
        statistics=_statistics(report, row),
        illustration=_illustration(report),
    )
    if opening.support.count == 1:
        if grouped:
            clause = f"a test finds no clear gaps between the groups by {grouped.title}"
            return replace(outcome, clause=clause, is_aside=False)
        return outcome
    if not claim:
        return replace(outcome, p=_P_OF_A_GAP)

    # The tag was picked as the best of several, so its p-value gets Bonferroni's correction.
    p = report.matches.groupings[claim.tags[0].name].p[opening.layer] * len(opening.ranking)
    outcome = replace(outcome, p=min(p, 1.0))
    if report.inner_tag:
        return replace(outcome, is_aside=False)
    if grouped and grouped not in claim.tags and claim.confound != grouped.title:
        clause = f"the uses also {claim.verb} {claim.titles}"
        clause += claim.caveat or f", more clearly than by {grouped.title}"
        return replace(outcome, clause=clause, is_aside=False)
    is_by_main_tag = claim.verdict == "supported" and claim.tags[0] is report.main_tag
    if is_by_main_tag and report.matrix and not grouped:
        doubt = ", although the test of each use's closest neighbours does not confirm this"
        return replace(outcome, clause=outcome.clause + doubt, is_aside=False)
    return outcome


def _hedged_if_lucky(described: Sequence[Described]) -> list[Described]:
    """Withdraw a claim about a tag if so few words passed its test that noise could explain them.

    Each tag is judged alone. Otherwise, many words whose clusters follow word form would vouch
    for the one word whose clusters follow sense by luck.
    """
    claims = [report.opening_claim for report, _ in described]
    tags = [claim.tags[0].name if claim else "" for claim in claims]
    by_tag = [replace(each, topic=tag) for tag, (_, each) in zip(tags, described, strict=True)]
    return [
        (report, replace(outcome, topic=""))
        for (report, _), outcome in zip(described, hedged(by_tag), strict=True)
    ]


def _with_layers(
    described: Sequence[Described],
    key: Callable[[Outcome], Hashable],
    name_layers: Callable[[Sequence[FlowsReport]], str],
) -> list[Outcome]:
    """Add to each clause the layers that it is about, since other layers may differ.

    Outcomes with the same `key` will share a sentence, so they get the same wording.
    """
    groups: dict[Hashable, list[FlowsReport]] = {}
    for report, outcome in described:
        groups.setdefault(key(outcome), []).append(report)
    places = {name: name_layers(reports) for name, reports in groups.items()}
    return [
        replace(outcome, clause=f"{outcome.clause} ({places[key(outcome)]})")
        for _, outcome in described
    ]


def _which_layers(reports: Sequence[FlowsReport]) -> str:
    """Name the opening layers of some studies, with their models if two models differ."""
    pairs = dict.fromkeys((each.study.model.label, each.matches.opening.layer) for each in reports)
    layer_of = dict(pairs.keys())
    if len(pairs) == len(set(layer_of.values())) == 2:
        return " and ".join(f"layer {layer} of {model}" for model, layer in pairs)
    return _layers_in_short(reports)


def _layers_in_short(reports: Sequence[FlowsReport]) -> str:
    """Name the opening layer that some studies share, or else say how theirs were chosen."""
    layer, *other_layers = {report.matches.opening.layer for report in reports}
    each = " of each model" if len({report.study.model.label for report in reports}) > 1 else ""
    if not other_layers:
        return f"layer {layer}{each}"
    title, *others = {report.main_tag and report.main_tag.title for report in reports}
    return f"in the best layer for {title}" if title and not others else "in one layer of each"


def _statistics(report: FlowsReport, row: FindingRow) -> str:
    """Give the figures behind one study's finding, for "How this was tested"."""
    opening, study = report.matches.opening, report.study
    found = counted(opening.support.count, "cluster") if opening.support.count > 1 else "no gap"
    text = (
        f"In layer {opening.layer} of {study.model.label}, a test for gaps finds {found} among "
        f"the uses of “{study.word.name}”."
    )
    if opening.best_tags:
        interval = f" (95% confidence interval {row.interval_text})" if row.interval else ""
        text += (
            f" Their adjusted mutual information with {opening.best_tags[0].title} is "
            f"{row.effect_text}{interval}, where 0 is chance and 1 is a perfect match."
        )
    return text


def _untested(reports: Sequence[FlowsReport]) -> Statement:
    """Say why nothing was found, where no study's opening layer could be tested for clusters."""
    report = next((each for each in reports if each.tested), reports[0])
    study, layer = report.study, report.matches.opening.layer
    lack = f"“{study.word.name}” has too few different vectors"
    text = (
        f"In layer {layer} of {study.model.label}, {lack} to test whether its uses form clusters."
    )
    if not report.tested:
        text = f"In {study.model.label}, {lack} for a picture, so there is nothing to project."
    return Statement(
        section=_SECTION,
        text=text,
        verdict=None,
        link=report.link(layer, next(iter(report.tags), None)),
        importance=Importance.ASIDE,
        illustration=_illustration(report) if report.tested else None,
    )


def _illustration(report: FlowsReport) -> Illustration:
    return Illustration("flows/illustration.html", report)
