"""The sentences about change of meaning that the overview and the section's index open with."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from wordstrata.analysis.statistics import LEVEL
from wordstrata.core.verdicts import Verdict
from wordstrata.run.run import Run
from wordstrata.sections.change.results import WordChange
from wordstrata.sections.change.wording import ChangeWording
from wordstrata.site.rendering import counted, decimal, listed
from wordstrata.site.statements import Illustration, Importance, Statement
from wordstrata.views.outcomes import Outcome, statements_of_words

PAGE, _SECTION = "change.html", "change"
_MOST_NAMED = 3


def featured_change(
    by_model: Sequence[Sequence[WordChange]], shares: Mapping[str, Illustration]
) -> WordChange | None:
    """Return the changed word that best shows what happened: one with a sense that rose or fell.

    `shares` has, by study key, the chart of senses of each word that has one. A word that gained
    or lost a sense is preferred, and otherwise the ranking decides.
    """
    candidates = (
        change
        for changes in by_model
        for change in changes
        if change.changed and change.share_changes and change.study.key in shares
    )
    return max(candidates, key=lambda change: change.share_changes[0].is_absent, default=None)


def study_statements(
    by_model: Sequence[Sequence[WordChange]],
    wording: ChangeWording,
    rankings: Sequence[Illustration],
    shares: Mapping[str, Illustration],
) -> list[Statement]:
    """Say which words changed, and then what happened to a sense of the featured word.

    `by_model` has each model's ranked words, and `rankings` each model's chart of them.
    """
    featured = featured_change(by_model, shares)
    position = max(
        range(len(by_model)),
        key=lambda at: (
            any(change is featured for change in by_model[at]),
            by_model[at][0].changed,
            not by_model[at][0].obstacle,
        ),
    )
    leading = by_model[position]
    text, verdict = _answer(leading, by_model, wording)
    ranking = None if leading[0].obstacle else rankings[position]
    answer = Statement(
        section=_SECTION,
        text=f"{text}.",
        verdict=verdict,
        link=PAGE,
        importance=Importance.MAIN,
        statistics=_statistics(featured or leading[0], wording),
        illustration=shares[featured.study.key] if featured else ranking,
    )
    if not featured or verdict != "supported":
        return [answer]
    sense = wording.sense_clause(featured, featured.share_changes[0], names_word=True)
    text = f"In {featured.study.model.label}, {sense}."
    return [answer, replace(answer, text=text, link=featured.page, statistics="")]


def word_statements(
    changes: Sequence[WordChange], wording: ChangeWording, run: Run
) -> Iterator[Statement]:
    """Yield each word's verdict, and one sentence on a sense of it that rose or fell."""
    outcomes = [
        Outcome(
            study=change.study,
            verdict=change.verdict,
            clause=_clause(change, wording),
            link=change.page,
        )
        for change in changes
    ]
    for statement in statements_of_words(_SECTION, outcomes, run):
        yield replace(statement, importance=Importance.MAIN)
    described = set()
    for change in sorted(changes, key=lambda change: not change.changed):
        word = change.study.word.name
        if change.has_trusted_share_changes and word not in described:
            described.add(word)
            sense = wording.sense_clause(change, change.share_changes[0])
            yield Statement(
                section=_SECTION,
                word=word,
                text=f"In {change.study.model.label}, {sense}.",
                verdict="supported" if change.changed else None,
                link=change.page,
                importance=Importance.MAIN if change.changed else Importance.USUAL,
            )


def _clause(change: WordChange, wording: ChangeWording) -> str:
    if change.obstacle:
        return f"we cannot tell whether its meaning {wording.changed}, because {change.obstacle}"
    if change.changed:
        caveat = wording.single_document_caveat([change])
        return f"its meaning {wording.changed} {wording.between(change)}{caveat}"
    if change.q is not None and change.q <= LEVEL:
        return f"its contexts differ, but too little to count as a {wording.noun} of meaning"
    return f"no {wording.noun} of meaning was found"


def _answer(
    leading: Sequence[WordChange], by_model: Sequence[Sequence[WordChange]], wording: ChangeWording
) -> tuple[str, Verdict]:
    """Say which words changed in one model's ranking, and whether the other models agree."""
    tested, first = [change for change in leading if not change.obstacle], leading[0]
    changed, name = [change for change in tested if change.changed], f"“{first.study.word.name}”"
    if not tested:
        return (
            f"No word could be tested for a {wording.noun} of meaning: for {name}, the reason is "
            f"that {first.obstacle}"
        ), "unclear"
    between = wording.between(first if not tested[1:] else None)
    of_tested = f"of the {counted(len(tested), 'word')} tested"
    if not changed:
        words = f"in any {of_tested}" if tested[1:] else f"for {name}"
        return f"No {wording.noun} of meaning {between} was found {words}", "unclear"
    names = listed(f"“{change.study.word.name}”" for change in changed[:_MOST_NAMED])
    text = f"The meaning of {names} {wording.changed} {between}"
    if changed[_MOST_NAMED:]:
        text = f"The meaning of {len(changed):,} {of_tested} {wording.changed} {between}"
        text += f", most clearly that of {names}"
    elif len(changed) < len(tested):
        text = f"The meaning of {names} ({len(changed)} {of_tested}) {wording.changed} {between}"
    text += _agreement(leading, by_model) + wording.single_document_caveat(changed)
    # A word's verdict does not allow for the number of words, so this sentence has to.
    if all(change.q is None or change.q > LEVEL for change in changed):
        return f"{text}, but that could be luck, given the number of words tested", "unclear"
    if all(map(wording.close_call, changed)):
        text += ", though another sample might give a different verdict"
    return text, "supported"


def _agreement(leading: Sequence[WordChange], by_model: Sequence[Sequence[WordChange]]) -> str:
    """Name the models that find the same changed words as `leading`, and those that do not."""
    found = {
        changes[0].study.model.label: {each.study.word.name for each in changes if each.changed}
        for changes in by_model
    }
    expected = found[leading[0].study.model.label]
    agreeing = [label for label, words in found.items() if words == expected]
    others = [label for label in found if label not in agreeing]
    if agreeing[1:] and not others:
        return f", according to {f'all {len(found)}' if agreeing[2:] else 'both'} models"
    text = f", according to {listed(agreeing)}"
    if any(found[label] for label in others):
        return f"{text} (the list of words is different for {listed(others)})"
    return f"{text} but not to {listed(others)}" if others else text


def _statistics(change: WordChange, wording: ChangeWording) -> str:
    """Give one word's shift, with its interval and the threshold that it had to pass."""
    if change.obstacle or not (test := change.judgement):
        return ""
    low, high = (decimal(test.shift + sign * test.shift_margin, ".3f") for sign in (-1, 1))
    text = (
        f"In {change.study.model.label}, the cosine distance between two uses of "
        f"“{change.study.word.name}” grows by {decimal(test.shift, '.3f')} if they come from "
        f"different {wording.groups} (95% confidence interval {low} to {high})."
    )
    if test.lacks_scale:
        return text
    return (
        f"{text} It has to grow by more than {decimal(test.threshold, '.3f')} to count as a "
        f"{wording.noun} of meaning. That threshold allows for chance, and for how much other "
        f"words differ. {wording.close_call(change)}"
    ).strip()
