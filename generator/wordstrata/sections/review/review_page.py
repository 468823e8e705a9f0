"""The page on which decisions are made: in a site, as a packet, or for an adjudicator."""

from collections.abc import Sequence
from typing import Any

from wordstrata.annotation.decisions import FORMAT, KIND
from wordstrata.compute.cache import digest
from wordstrata.core.labels import Label
from wordstrata.run.run import Run
from wordstrata.sections.review.contents import Contents, Owner
from wordstrata.sections.review.practice import read_practice
from wordstrata.sections.review.queue import Card, page_words, stamps_of
from wordstrata.site.rendering import VEGA
from wordstrata.site.writer import Site
from wordstrata.sources.spans import fold
from wordstrata.views import matrix

PAGE = "review.html"


def add_review_page(
    run: Run,
    site: Site,
    contents: Contents | None,
    owners: Sequence[Owner],
    cards: Sequence[Card],
    annotator: str = "",
    learns: bool = True,
    **context: Any,
) -> None:
    """Add the page with these cards as its queue. With no `contents`, it is an adjudicator's.

    If it `learns`, the annotator's answers change the order, unless there is a random sample.
    """
    is_sealed = not contents or bool(run.config.review.sample)
    has_matrix = any(it.data["matrix"] or it.data.get("pairs") for it in owners)
    subjects = [
        [it.subjects[0].word, it.subjects[0].tag, [[s.id, s.fingerprint] for s in it.subjects]]
        for it in owners
        if it.subjects
    ]
    words = page_words(owners, cards, is_sealed)
    if contents and (stamps := stamps_of(owners, run)):
        for word, owner in zip(words, owners, strict=True):
            word["rounds"] = [stamps.of((use.word, use.id)) for use in owner.subjects]
    data = {
        "project": digest(subjects)[:16],
        "file": {"kind": KIND, "format": FORMAT},
        "blind": run.config.review.blind,
        "sealed": is_sealed,
        "learns": learns and not is_sealed,
        "rules": not contents,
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
        cards=cards,
        sealed=is_sealed,
        learns=data["learns"],
        has_spans=any(it.data.get("passages") for it in owners),
        rules=not contents,
        annotator=annotator,
        to_name=sum(card.finding["kind"] == "induced" for card in cards),
        unreviewed=[it.name for it in run.corpus.words if not it.main_tag and it.name not in named],
        **{"posters": [], **context},
    )


def _practice(contents: Contents, run: Run) -> list[dict[str, object]]:
    by_word = {fold(it.word.name): it.tag.labels for it in contents.reviews}
    shared: list[Label] = contents.across.tag.labels if contents.across else []
    cards = []
    for it in read_practice(run.config):
        labels = shared or by_word.get(fold(it.word))
        if labels is None and run.audit:  # An audit's page holds only some of the words.
            given = dict.fromkeys(filter(None, (it.label, it.answer)))
            labels = [run.labelling.label(run.audit.words[0].tag, label) for label in sorted(given)]
        cards.append(it.card(labels or []))
    return cards
