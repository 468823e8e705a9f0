"""The sentences about each word's senses that the senses section offers to the overview."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from wordstrata.core.label_origins import MODEL_LABELLED, NAMED_GROUP
from wordstrata.run.run import Run
from wordstrata.sections.senses.entry_page import EntryPage
from wordstrata.site.rendering import counted, listed
from wordstrata.site.statements import Illustration, Importance, Statement
from wordstrata.views.outcomes import Outcome, statements_of_study, statements_of_words

_SECTION = "senses"
_MOST_NAMED = 3
_NO_BETTER = "is no better than always choosing the commonest sense"


def statements(pages: Sequence[EntryPage], run: Run, is_aside: bool) -> Iterator[Statement]:
    """Yield sentences on the labelled senses and on the induced senses.

    With `is_aside`, another section reports the induced senses, so these sentences give way. They
    also give way for a word whose senses are labelled.
    """
    labelled = [page for page in pages if not page.induced]
    if labelled:
        yield _on_all_labels(labelled)
        yield from map(_on_labels_of_word, labelled)
    has_labels = {page.entry.word.name for page in labelled}
    induced = [page for page in pages if page.induced]
    outcomes = [_outcome(page, is_aside or page.entry.word.name in has_labels) for page in induced]
    if outcomes:
        yield from statements_of_study(_SECTION, outcomes, run)
    counted_outcomes = [
        replace(outcome, clause=outcome.clause.replace("several", str(len(page.entry.senses)), 1))
        for outcome, page in zip(outcomes, induced, strict=True)
    ]
    yield from statements_of_words(_SECTION, counted_outcomes, run)


def _outcome(page: EntryPage, is_aside: bool) -> Outcome:
    """Say what the search for senses found for one word in one model."""
    assert page.induced
    if page.verdict is None:
        clause = "the uses were grouped by a program, and a person named the groups"
    elif page.verdict == "confounded":
        clause = f"the uses form several groups, but {page.confound} could explain them"
    elif page.verdict == "supported":
        clause = "the uses form several groups, which may be senses"
    elif page.induced.is_tested:
        clause = "no separate senses were found, though the method can miss senses"
    else:
        clause = "there are too few different sentences to look for senses"
    return Outcome(
        study=page.entry.study,
        verdict=page.verdict,
        clause=clause,
        link=page.path,
        is_aside=is_aside,
        illustration=_illustration(page),
    )


def _on_all_labels(pages: Sequence[EntryPage]) -> Statement:
    """Say how many senses the words have, or warn that a tagger's labels cannot be trusted."""
    unreliable = [page for page in pages if page.is_unreliable]
    shown = max(unreliable or pages, key=lambda page: len(page.entry.senses))
    if unreliable:
        text = f"For {_words(unreliable)}, the model that filled in sense labels {_NO_BETTER}."
    else:
        fewest, most = (pick(len(page.entry.senses) for page in pages) for pick in (min, max))
        senses = f"{fewest} to {most} senses" if fewest < most else counted(most, "sense")
        text = f"In this study, the uses of {_words(pages)} are labelled with {senses}"
        text += f"{' each' if pages[1:] else ''}{_origin(pages)}."
    return Statement(
        section=_SECTION,
        text=text,
        verdict="unclear" if unreliable else None,
        link=shown.path,
        importance=Importance.USUAL if unreliable else Importance.ASIDE,
        illustration=_illustration(shown),
    )


def _on_labels_of_word(page: EntryPage) -> Statement:
    """Say how many labelled senses a word has, and which is the commonest."""
    entry = page.entry
    text = f"Its uses are labelled with {counted(len(entry.senses), 'sense')}"
    if page.is_unreliable:
        text = f"The model that filled in its sense labels {_NO_BETTER}"
    elif page.is_forced:
        text = "A model gave all its unlabelled uses one sense, but had no other sense to choose"
    elif entry.senses[1:] and not entry.commonest[1:]:
        (top,) = entry.commonest
        text += f"{_origin([page])}, and the commonest is “{top.label.name}” ({top.share:.0%})"
    else:
        text += _origin([page])
    return Statement(
        section=_SECTION,
        word=entry.word.name,
        text=f"{text}.",
        verdict="unclear" if page.is_unreliable else None,
        link=page.path,
        importance=Importance.USUAL if page.is_unreliable else Importance.ASIDE,
    )


def _origin(pages: Sequence[EntryPage]) -> str:
    """Return a remark in brackets if a model had a part in any of these pages' labels."""
    origins = {origin for page in pages for origin in page.entry.origins}
    is_by_model = origins & {MODEL_LABELLED, NAMED_GROUP}
    if is_by_model or any(page.entry.is_classified for page in pages):
        return " (with the help of a model)"
    return ""


def _words(pages: Sequence[EntryPage]) -> str:
    if pages[_MOST_NAMED:]:
        return counted(len(pages), "word")
    return listed(f"“{page.entry.word.name}”" for page in pages)


def _illustration(page: EntryPage) -> Illustration:
    return Illustration("senses/illustration.html", page)
