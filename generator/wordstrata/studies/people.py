"""Finds the authors and annotators whom an anonymous site must not name, and numbers annotators."""

from collections.abc import Iterable
from dataclasses import replace

from wordstrata.annotation.decisions import Decision
from wordstrata.annotation.outcomes import Review
from wordstrata.core.records import Notices, Word, split_labels
from wordstrata.settings import Config
from wordstrata.sources.corpus.corrections import Corrections


def with_numbered_names(review: Review) -> tuple[Review, dict[str, str]]:
    """Replace the people in a review of labels with "Annotator 1", "Adjudicator 1" and so on.

    Returns the new review, and a mapping from each of those replacements to the real name.
    """
    agreement = review.agreement
    names = {False: list(agreement.annotators), True: review.adjudicators}
    for decision, _ in review.unused:
        names[decision.is_ruling].append(decision.annotator)
    numbers = {
        (is_ruling, name): f"{'Adjudicator' if is_ruling else 'Annotator'} {number}"
        for is_ruling, group in names.items()
        for number, name in enumerate(dict.fromkeys(group), 1)
    }

    def renamed(decision: Decision) -> Decision:
        return replace(decision, annotator=numbers[decision.is_ruling, decision.annotator])

    pairs = [
        replace(pair, annotators=(numbers[False, first], numbers[False, second]))
        for pair in agreement.pairs
        for first, second in [pair.annotators]
    ]
    annotators = [numbers[False, name] for name in agreement.annotators]
    result = Review(
        [replace(one, decisions=tuple(map(renamed, one.decisions))) for one in review.outcomes],
        [(renamed(decision), reason) for decision, reason in review.unused],
        replace(agreement, annotators=annotators, pairs=pairs),
    )
    return result, {number: name for (_, name), number in numbers.items()}


def people_named(config: Config, words: Iterable[Word], review: Review | None) -> set[str]:
    """Return the names of all known authors and annotators, to search the output for them.

    They come from the config, the corpus's columns of annotators, the annotators' decisions and the
    corrections files.
    """
    names = set(config.withheld_authors)
    for word in words:
        # A column such as `annotator2` may hold that person's labels instead of names.
        is_named = not word.main_tag or word.roles.names_annotators(word.main_tag)
        labels = set() if is_named else set(word.label_counts(word.main_tag or ""))
        for tag in filter(word.roles.names_annotators, word.tags):
            names |= word.label_counts(tag).keys() - labels
    if review:
        names |= {
            *review.agreement.annotators,
            *review.adjudicators,
            *(decision.annotator for decision, _ in review.unused),
        }
    for by_tag in Corrections(config, Notices()).by_instance.values():
        names.update(
            name for correction in by_tag.values() for name in split_labels(correction.annotators)
        )
    return names
