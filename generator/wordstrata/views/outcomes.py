"""Sums up a test that was run for each word and model, as sentences for the overview."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from scipy.special import bdtrc

from wordstrata.analysis.statistics import LEVEL
from wordstrata.core.verdicts import Verdict
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.site.rendering import listed
from wordstrata.site.statements import FIRMEST_FIRST, Illustration, Importance, Statement

Key = TypeVar("Key")

_MOST_NAMED, _MOST_SENTENCES = 3, 4


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a test found for one word in one model."""

    study: Study
    verdict: Verdict | None
    clause: str
    """The finding with no word or model in it, such as "the uses group by sense"."""
    link: str
    subject: str = ""
    """The part of the clause, such as "the uses", after which a sentence may name the words."""
    topic: str = ""
    """What was tested, such as "sense", if that can differ from word to word."""
    is_weak: bool = False
    """Whether the effect is real but small. It still counts with the other supported outcomes."""
    doubt: str = ""
    """Follows the clause if the outcome could be luck. `hedged` sets it."""
    detail: str = ""
    """Follows the clause where a sentence is about this study alone: ", most of all in layer 3"."""
    p: float | None = None
    """The test's p-value, if a supported outcome may be luck where many words were tested."""
    is_aside: bool = False
    """Whether it adds little to what another section says of the same study."""
    statistics: str = ""
    illustration: Illustration | None = None


def statements_of_words(section: str, outcomes: Sequence[Outcome], run: Run) -> Iterator[Statement]:
    """Yield the sentences for each word's line. They name models only where the models differ."""
    alike = _grouped(hedged(outcomes), lambda outcome: (outcome.study.word.name, outcome.clause))
    for (word, clause), group in alike.items():
        first, labels = group[0], [outcome.study.model.label for outcome in group]
        text = clause if len(labels) == len(run.models) else f"in {_models(labels, run)}, {clause}"
        yield Statement(
            section=section,
            word=word,
            text=_sentence(text + _ending(group, run)),
            verdict=first.verdict,
            link=first.link,
            importance=Importance.ASIDE if first.is_aside else Importance.USUAL,
        )


def statements_of_study(
    section: str,
    outcomes: Sequence[Outcome],
    run: Run,
    remark: str = "",
) -> Iterator[Statement]:
    """Yield a sentence for each of the main outcomes, which says where that outcome was found.

    The first sentence has the firmest outcome, and ends with `remark`. The others follow from the
    most to the least common. They are details, unless they hold for most of the tests, or for no
    more than luck would give, which makes them asides. Where the words were picked from many for
    their results, they say little about the whole study, so all the sentences are asides.
    """
    firmest, *others = sorted(
        _grouped(hedged(outcomes), lambda outcome: outcome.clause).values(),
        key=lambda group: (group[0].is_aside, FIRMEST_FIRST.index(group[0].verdict), -len(group)),
    )
    others.sort(key=lambda group: (group[0].is_aside, -len(group)))
    for group in [firmest, *others][:_MOST_SENTENCES]:
        example = min(group, key=lambda outcome: outcome.is_weak)
        share = len(group) / len(outcomes)
        importance = Importance.DETAIL if share > LEVEL else Importance.ASIDE
        if group is firmest or share > 0.5:
            importance = Importance.USUAL
        text = _with_cases(example, _cases(group, outcomes, run)) + _ending(group, run)
        is_one_of_several = bool(example.statistics and group[1:])
        yield Statement(
            section=section,
            text=_sentence(text + (remark if group is firmest else "")),
            verdict=example.verdict,
            link=example.link,
            importance=Importance.ASIDE if example.is_aside or _are_picked(run) else importance,
            statistics="Here is one example. " * is_one_of_several + example.statistics,
            illustration=example.illustration,
        )


def hedged(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """Turn supported outcomes into unclear ones where noise could give as many of them.

    Each topic is judged alone, so that many words that group by one tag do not vouch for the one
    word that groups by another tag.
    """
    is_lucky = {
        topic: _could_be_luck(
            [each if each.topic == topic else replace(each, verdict=None) for each in outcomes]
        )
        for topic in {outcome.topic for outcome in outcomes}
    }
    doubt = f", but with {len(outcomes):,} tests in all, that could be luck"
    return [
        replace(outcome, verdict="unclear", doubt=doubt)
        if is_lucky[outcome.topic] and outcome.verdict == "supported"
        else outcome
        for outcome in outcomes
    ]


def _could_be_luck(outcomes: Sequence[Outcome]) -> bool:
    """Say whether noise could give as many supported outcomes, and as small a p-value.

    Words are independent tests, but the models of one word are not. So each model's count of
    supported words has a binomial test, with Bonferroni's correction for the number of models.
    """
    passed = [each.p for each in outcomes if each.verdict == "supported" and each.p is not None]
    if not passed or min(passed) <= LEVEL / len(outcomes):
        return False
    by_model = _grouped(outcomes, lambda outcome: outcome.study.model.label)
    tails = (
        bdtrc(sum(each.verdict == "supported" for each in own) - 1, len(own), LEVEL)
        for own in by_model.values()
    )
    return bool(min(tails) > LEVEL / len(by_model))


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def _ending(group: Sequence[Outcome], run: Run) -> str:
    """Return what follows the clause that `group` shares: a doubt, its strength, or a detail."""
    first, weak = group[0], [outcome for outcome in group if outcome.is_weak]
    if first.doubt:
        return first.doubt
    if not weak or len(weak) == len(group):
        return ", though only weakly" * bool(weak) + ("" if group[1:] else first.detail)
    if len({outcome.study.word.name for outcome in group}) == 1:
        labels = [outcome.study.model.label for outcome in weak]
        return f", though only weakly in {_models(labels, run)}"
    return f", though only weakly in {len(weak):,} of these {len(group):,} cases"


def _with_cases(outcome: Outcome, cases: Sequence[tuple[str, str]]) -> str:
    """Return the outcome's clause with the (words, models) for which it holds."""
    placed, subject = [f"{words} in {models}" for words, models in cases], outcome.subject
    if not subject:
        return f"for {' and for '.join(placed)}, {outcome.clause}"
    if cases[1:]:
        return outcome.clause.replace(subject, f"{subject} of {', and of '.join(placed)},", 1)
    [(words, models)] = cases
    return f"in {models}, " + outcome.clause.replace(subject, f"{subject} of {words}", 1)


def _cases(group: Sequence[Outcome], tested: Sequence[Outcome], run: Run) -> list[tuple[str, str]]:
    """Say which words and models `group` holds, as in [("28 of the 30 words", "both models")].

    With more than a few words, the total is always given, so that a reader sees how many failed.
    """
    topic = group[0].topic
    total = len({each.study.word.name for each in tested if each.topic == topic})
    limits = ["have pages"] if _are_picked(run) else []
    if any(each.topic != topic for each in tested):
        limits.append(f"were tested for {topic}")
    elif total < len(run.corpus.words):
        limits.append("could be tested")
    of_all = f"{total:,} words" + (f" that {' and '.join(limits)}" if limits else "")
    by_model = _grouped(group, lambda outcome: outcome.study.model.label)
    words_of = {
        model.label: tuple(outcome.study.word.name for outcome in by_model[model.label])
        for model in run.models
        if model.label in by_model
    }
    are_same_words = len(set(words_of.values())) == 1
    models_of: dict[str, list[str]] = {}
    for model, words in words_of.items():
        named, phrase = listed(f"“{word}”" for word in words), f"{len(words):,} of the {of_all}"
        if total <= _MOST_NAMED:
            phrase = named
        elif len(words) == total:
            phrase = f"all {of_all}"
        elif len(words) <= _MOST_NAMED and are_same_words:
            phrase += f" ({named})"
        models_of.setdefault(phrase, []).append(model)
    if len(models_of) > 2:
        fewest, most = (pick(map(len, words_of.values())) for pick in (min, max))
        number = f"{fewest:,}" + (f" to {most:,}" if most > fewest else "")
        models_of = {f"{number} of the {of_all}": list(words_of)}
    return [
        (phrase, _models(models, run, separately=len({words_of[each] for each in models}) > 1))
        for phrase, models in models_of.items()
    ]


def _models(labels: Sequence[str], run: Run, separately: bool = False) -> str:
    """Name a few models, or else count them.

    `separately` adds "each of", for a count of words that are not the same in all these models.
    """
    total = len(run.models)
    if len(labels) == total > 1:
        if separately:
            return f"each of the {total} models"
        return "both models" if total == 2 else f"all {total} models"
    named = listed(labels) if len(labels) <= _MOST_NAMED else f"{len(labels)} of the {total} models"
    return "each of " * separately + named


def _are_picked(run: Run) -> bool:
    """Say whether the words with pages were picked from more words, for their results."""
    return bool(run.audit) or len((run.whole or run).corpus.words) > len(run.corpus.words)


def _grouped(
    outcomes: Sequence[Outcome], key: Callable[[Outcome], Key]
) -> dict[Key, list[Outcome]]:
    groups: dict[Key, list[Outcome]] = {}
    for outcome in outcomes:
        groups.setdefault(key(outcome), []).append(outcome)
    return groups
