"""Adds review.html, the page on which people decide cards, to a site.

The same page becomes an annotator's packet and an adjudicator's page when it is saved as a single
file.
"""

from collections.abc import Sequence
from typing import Any

from wordstrata.annotation.decisions import FORMAT, KIND
from wordstrata.compute.cache import digest
from wordstrata.core.labels import Label
from wordstrata.run.run import Run
from wordstrata.sections.review.contents import ReviewContents, UseList
from wordstrata.sections.review.practice import read_practice
from wordstrata.sections.review.queue import QueueCard, page_words, stamps_of
from wordstrata.sections.review.sentences import ranking_sentences, reliability_sentences
from wordstrata.site.rendering import VEGA
from wordstrata.site.writer import Site
from wordstrata.sources.spans import fold
from wordstrata.views import matrix

PAGE = "review.html"


def add_review_page(
    run: Run,
    site: Site,
    contents: ReviewContents | None,
    use_lists: Sequence[UseList],
    cards: Sequence[QueueCard],
    annotator: str = "",
    learns: bool = True,
    **context: Any,
) -> None:
    """Add the page with `cards` as its queue, and pass `context` on to its template.

    With no `contents`, the page is for an adjudicator. `annotator` fixes the name on the page. If
    `learns` is set and there is no random sample, the annotator's answers reorder the cards.
    """
    omits_suggestions = not contents or bool(run.config.review.sample)
    has_matrix = any(
        use_list.data["matrix"] or use_list.data.get("pairs") for use_list in use_lists
    )
    subjects = [
        [
            use_list.subjects[0].word,
            use_list.subjects[0].tag,
            [[s.id, s.fingerprint] for s in use_list.subjects],
        ]
        for use_list in use_lists
        if use_list.subjects
    ]
    words = page_words(use_lists, cards, omits_suggestions)
    for word, use_list in zip(words, use_lists, strict=True):
        word["hasSpans"] = any(use.tag in run.corpus.span_tags for use in use_list.subjects[:1])
    if contents and (stamps := stamps_of(use_lists, run)):
        for word, use_list in zip(words, use_lists, strict=True):
            word["rounds"] = [stamps.of((use.word, use.id)) for use in use_list.subjects]
    data = {
        "project": digest(subjects)[:16],
        "file": {"kind": KIND, "format": FORMAT},
        "blind": run.config.review.blind,
        "omitsSuggestions": omits_suggestions,
        "learns": learns and not omits_suggestions,
        "isAdjudication": not contents,
        "rulings": context.pop("rulings", []),
        "annotator": annotator,
        "spec": matrix.write_spec(run, site) if has_matrix else None,
        "practice": _practice(contents, run) if contents else [],
        "words": words,
    }
    named = {study.word.name for study in contents.to_name} if contents else set()
    site.add_page(
        PAGE,
        "review/page.html",
        (VEGA, "review-page.js") if has_matrix else ("review-page.js",),
        data=site.write_data("view/review.js", data),
        reviews=contents.reviews if contents else [],
        audit=run.audit if contents else None,
        across=contents and contents.across,
        lead=ranking_sentences(contents, run) if contents else [],
        reliability=reliability_sentences(run.audit) if contents and run.audit else "",
        leading=contents.leading_suspects() if contents else [],
        cards=cards,
        omits_suggestions=omits_suggestions,
        learns=data["learns"],
        has_spans=any(use_list.data.get("passages") for use_list in use_lists),
        is_adjudication=not contents,
        annotator=annotator,
        to_name=sum(card.finding["kind"] == "induced" for card in cards),
        unreviewed=[
            word.name for word in run.corpus.words if not word.main_tag and word.name not in named
        ],
        **{"posters": [], **context},
    )


def _practice(contents: ReviewContents, run: Run) -> list[dict[str, object]]:
    """Return the page data of the practice cards, each with its word's labels as the choices."""
    by_word = {fold(review.word.name): review.tag.labels for review in contents.reviews}
    shared: list[Label] = contents.across.tag.labels if contents.across else []
    cards = []
    for practice in read_practice(run.config):
        labels = shared or by_word.get(fold(practice.word))
        if labels is None and run.audit:  # An audit's page holds only some of the words.
            given = dict.fromkeys(filter(None, (practice.label, practice.answer)))
            labels = [run.labelling.label(run.audit.words[0].tag, label) for label in sorted(given)]
        cards.append(practice.card(labels or []))
    return cards
