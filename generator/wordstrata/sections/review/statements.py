"""What label review tells the overview: suspect labels, confirmed errors and the error rate.

An audit exists to find suspect labels, so its sentences lead the abstract, and so do errors that
annotators have confirmed. In a study of listed words, the queue is only an aside.
"""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from urllib.parse import urlencode

from wordstrata.annotation.estimates import ErrorEstimate
from wordstrata.annotation.tallies import ReviewTally
from wordstrata.audit.results import Audit, SuspectCount
from wordstrata.core.records import OTHER_WORDS
from wordstrata.run.run import Run
from wordstrata.sections.review import audit_index, confirmed_errors, review_page, sentences
from wordstrata.sections.review.confirmed_errors import OutcomeView
from wordstrata.sections.review.contents import ReviewContents
from wordstrata.site.rendering import counted
from wordstrata.site.statements import Illustration, Importance, Statement

_MOST_FURTHER_WORDS = 10
"""How many words with no pages get a line, for their suspects and again for their errors."""
_ROWS_OF_SENTENCES, _ROWS_OF_COUNTS = 4, 8

_described = partial(Statement, section="review", verdict=None, importance=Importance.ASIDE)


def statements(
    contents: ReviewContents, tally: ReviewTally | None, estimate: ErrorEstimate | None, run: Run
) -> Iterator[Statement]:
    """Yield the overview's sentences. `tally` is None unless the config names decisions."""
    figure = _ranking_figure(contents, run)
    if tally:
        yield from _of_decisions(
            tally, estimate, _corrections_figure(tally, contents, run) or figure
        )
        yield from _of_corrected_words(tally, run)
    if run.audit:
        yield from _of_audit(run.audit, contents, figure, run)
    else:
        yield from _of_queue(contents, figure)
    if text := sentences.groups_sentence(contents.reviews):
        yield _described(text=text, link=_queue_link(show="groups"))
    if text := sentences.naming_sentence(contents.groups_to_name):
        yield _described(text=text, link=_queue_link(show="groups"), illustration=figure)


def _of_decisions(
    tally: ReviewTally, estimate: ErrorEstimate | None, figure: Illustration
) -> Iterator[Statement]:
    first, *others = sentences.decision_sentences(tally)
    numbers = ""
    if tally.reviewed:
        numbers = (
            f"Of the reviewed labels, {len(tally.errors):,} changed, {tally.kept:,} stayed as "
            f"they were, {tally.disputed:,} remained in dispute, and {tally.unsure:,} got only "
            "the answer “unsure”."
        )
        if not estimate:
            numbers += " These counts say nothing about the labels that nobody reviewed."
    yield _described(
        text=first,
        link=confirmed_errors.PAGE,
        verdict="supported" if tally.errors else None,
        importance=Importance.MAIN if tally.errors else Importance.USUAL,
        statistics=numbers,
        illustration=figure,
    )
    if estimate:
        yield _described(
            text=sentences.estimate_sentence(estimate),
            link=f"{confirmed_errors.PAGE}#estimate",
            verdict="supported" if estimate.found else None,
            importance=Importance.MAIN,
            statistics=(
                f"The estimate rests on a random sample of {estimate.sample.instances:,} labels"
                f"{' and on the reviewed queue' if estimate.uses_queue else ''}. Annotators "
                f"decided {estimate.sample.answered:,} labels of the sample, and changed "
                f"{estimate.sample.wrong:,}."
            ),
        )
    for text in others:
        yield _described(text=text, link=confirmed_errors.PAGE, importance=Importance.DETAIL)


def _of_corrected_words(tally: ReviewTally, run: Run) -> Iterator[Statement]:
    errors = Counter(error.word for error in tally.errors if error.word != OTHER_WORDS)
    with_pages = {word.name for word in run.corpus.words}
    for place, (word, count) in enumerate(errors.most_common()):
        if place < _MOST_FURTHER_WORDS or word in with_pages:
            yield _described(
                word=word,
                text=f"Annotators confirmed {counted(count, 'error')} in its labels.",
                link=f"{confirmed_errors.PAGE}#{confirmed_errors.anchor_of(word)}",
                verdict="supported",
                importance=Importance.MAIN,
            )


def _of_audit(
    audit: Audit, contents: ReviewContents, figure: Illustration, run: Run
) -> Iterator[Statement]:
    first, *others = sentences.audit_sentences(audit, contents.across, run)
    described = partial(_described, link=audit_index.PAGE, importance=Importance.MAIN)
    yield described(
        text=first, statistics=sentences.reliability_sentences(audit), illustration=figure
    )
    yield from (described(text=text) for text in others)
    queued = audit_index.words_with_cards(audit)
    for place, word in enumerate(audit.words):
        if word.word in audit.pages or (word.suspects and place < _MOST_FURTHER_WORDS):
            uses, count = counted(word.instances, "checked use"), word.suspects
            marked = f"{counted(count, 'label')} {'is' if count == 1 else 'are'}"
            in_index = f"{audit_index.PAGE}#{urlencode({'search': word.word})}"
            yield _described(
                word=word.word,
                text=f"Among its {uses}, {marked if count else 'no label is'} marked as suspect.",
                link=_queue_link(word=word.word) if count and word.word in queued else in_index,
                importance=Importance.MAIN if count else Importance.ASIDE,
            )


def _of_queue(contents: ReviewContents, figure: Illustration) -> Iterator[Statement]:
    if text := sentences.queue_sentence(contents.reviews):
        yield _described(text=text, link=review_page.PAGE, illustration=figure)
    if text := sentences.unjudged_words_sentence(contents.reviews):
        yield _described(text=text, link=f"{review_page.PAGE}#how-chosen")
    for review in contents.reviews:
        name = review.word.name
        text = sentences.queue_sentence([review], with_caveat=False)
        yield _described(word=name, text=text, link=_queue_link(word=name))
    for name, count in contents.groups_by_word.items():
        text = f"It has no labels, and its uses form {counted(count, 'group')} to be named."
        yield _described(word=name, text=text, link=_queue_link(word=name))


def _queue_link(**filters: str) -> str:
    return f"{review_page.PAGE}#{urlencode(filters)}"


def _corrections_figure(
    tally: ReviewTally, contents: ReviewContents, run: Run
) -> Illustration | None:
    changes = [*tally.errors, *tally.added, *tally.labelled]
    if not changes:
        return None
    shown = changes[:_ROWS_OF_SENTENCES]
    return _figure("corrections", rows=shown, total=len(changes), view=OutcomeView(run, contents))


def _ranking_figure(contents: ReviewContents, run: Run) -> Illustration:
    """Choose the most telling table that gives away no suggestion in a blind review."""
    view, audit = contents.across, run.audit
    if not run.config.review.hides_suggestions:
        if view and view.across.confusions:
            return _figure("confusions", view=view)
        if run.config.context != "ids" and (rows := contents.leading_suspects()):
            return _figure("suspects", rows=rows[:_ROWS_OF_SENTENCES])
    unit, counted_thing = "word", "Suspect labels"
    if view:
        unit, counts = "label", view.across.by_label
    elif audit:
        counts = [SuspectCount(word.word, word.instances, word.suspects) for word in audit.words]
    elif contents.reviews:
        counted_thing = "Queued labels"
        counts = [
            SuspectCount(review.word.name, len(review.word.instances), len(review.suspects))
            for review in contents.reviews
        ]
    else:
        counted_thing = "Groups to name"
        counts = [
            SuspectCount(word.name, len(word.instances), contents.groups_by_word.get(word.name, 0))
            for word in run.corpus.words
        ]
    most = sorted(counts, key=lambda count: -count.suspects)[:_ROWS_OF_COUNTS]
    return _figure("counts", rows=most, total=len(counts), unit=unit, heading=counted_thing)


def _figure(kind: str, **context: object) -> Illustration:
    return Illustration("review/illustration.html", {"kind": kind, **context})
