"""Sums up a test that was run for each word and model, as sentences for the overview."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from scipy.special import bdtrc

from wordstrata.analysis.statistics import LEVEL
from wordstrata.core.verdicts import Verdict
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.site.rendering import counted, listed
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
    alike = _grouped(outcomes, lambda outcome: (outcome.study.word.name, outcome.clause))
    for (word, clause), (first, *rest) in alike.items():
        labels = [outcome.study.model.label for outcome in (first, *rest)]
        text = clause if len(labels) == len(run.models) else f"in {_models(labels, run)}, {clause}"
        yield Statement(
            section=section,
            word=word,
            text=f"{text[0].upper()}{text[1:]}{'' if rest else first.detail}.",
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

    The first sentence is the section's chief result, and ends with `remark`. The others are
    details. Where the words were picked from many for their results, they say little about the
    whole study, so all the sentences are asides.
    """
    alike = sorted(
        _grouped(outcomes, lambda outcome: outcome.clause).values(),
        key=lambda group: (group[0].is_aside, FIRMEST_FIRST.index(group[0].verdict), -len(group)),
    )[:_MOST_SENTENCES]
    for position, group in enumerate(alike):
        first, verdict = group[0], group[0].verdict
        importance = Importance.DETAIL if position else Importance.USUAL
        text = f"For {_cases(group, outcomes, run)}, {first.clause}"
        if could_be_luck(outcomes) and verdict == "supported":
            verdict = "unclear"
            text += f", but so few of {len(outcomes):,} tests could pass by luck"
        else:
            text += ("" if group[1:] else first.detail) + ("" if position else remark)
        yield Statement(
            section=section,
            text=f"{text}.",
            verdict=verdict,
            link=first.link,
            importance=Importance.ASIDE if first.is_aside or _are_picked(run) else importance,
            statistics=first.statistics,
            illustration=first.illustration,
        )


def could_be_luck(outcomes: Sequence[Outcome]) -> bool:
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


def _cases(group: Sequence[Outcome], tested: Sequence[Outcome], run: Run) -> str:
    """Say which words and models `group` holds, as in "28 of the 30 words in both models"."""
    total = len({outcome.study.word.name for outcome in tested})
    words_of = {
        model: tuple(outcome.study.word.name for outcome in own)
        for model, own in _grouped(group, lambda outcome: outcome.study.model.label).items()
    }
    which = " that have pages" if _are_picked(run) else ""
    if total < len(run.corpus.words):
        which = " that could be tested"
    models_of: dict[str, list[str]] = {}
    for model, words in words_of.items():
        phrase = f"{len(words):,} of the {total:,} words{which}"
        if len(words) <= _MOST_NAMED and (total <= _MOST_NAMED or len(words_of) == 1):
            phrase = listed(f"“{word}”" for word in words)
        elif len(words) == total:
            phrase = f"all {total:,} words{which}"
        models_of.setdefault(phrase, []).append(model)
    if len(models_of) <= 2:
        return " and for ".join(
            f"{words} in {_models(models, run)}" for words, models in models_of.items()
        )
    counts = [len(words) for words in words_of.values()]
    number = f"{min(counts):,}" + (f" to {max(counts):,}" if max(counts) > min(counts) else "")
    is_everywhere = len(words_of) == len(run.models)
    models = f"the {len(run.models)} models" if is_everywhere else _models(list(words_of), run)
    return f"{number} of the {counted(total, 'word')}{which} in each of {models}"


def _models(labels: Sequence[str], run: Run) -> str:
    """Name a few models, or else count them."""
    total = len(run.models)
    if len(labels) == total > 1:
        return "both models" if total == 2 else f"all {total} models"
    return listed(labels) if len(labels) <= _MOST_NAMED else f"{len(labels)} of the {total} models"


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
