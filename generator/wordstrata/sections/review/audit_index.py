"""Writes audit.html, which counts an audit's suspect labels by word, and the audit's data files.

An audit checks the labels of a whole corpus. It goes *word by word* if each word has its own
labels, as with senses. It goes *across words* if words share their labels, as with parts of speech,
and only then is `audit.across` set.
"""

import shutil

from wordstrata.audit.results import SUSPECTS_IN_SCORE, Audit
from wordstrata.core.labels import TAG_TITLES
from wordstrata.run.run import Run
from wordstrata.sections.review.across_view import AcrossWordsView
from wordstrata.sections.review.sentences import audit_sentences, reliability_sentences
from wordstrata.site.writer import Site

PAGE = "audit.html"

_MOST_LISTED = 2000


def words_with_cards(audit: Audit) -> set[str]:
    """Return the words that have cards on the review page, so that a link can filter by them."""
    if details := audit.across:
        return {details.words[member] for card in details.cards for member in card.members}
    return {*audit.pages, *(excerpt.word.name for excerpt in audit.excerpts)}


def write_audit_index(audit: Audit, view: AcrossWordsView | None, run: Run, site: Site) -> None:
    """Write the page and the data files. `view` is None if the audit went word by word."""
    site.write_json_lines("data/audit/words.jsonl", audit.words)
    with audit.records.open("rb") as records, site.open("data/audit/suspects.jsonl") as stream:
        shutil.copyfileobj(records, stream)
    listed = audit.words
    if audit.across:
        site.write_json_lines("data/audit/findings.jsonl", audit.across.findings)
        # Such an audit covers the whole vocabulary, which is too long for one table.
        listed = [
            word
            for at, word in enumerate(audit.words)
            if (word.suspects and at < _MOST_LISTED) or word.word in audit.pages
        ]
    site.navigation[PAGE] = "Suspect labels"
    site.add_page(
        PAGE,
        "review/audit.html",
        ("audit-page.js",),
        audit=audit,
        studies={study.word.name: study for study in reversed(run.studies)},
        page_of=site.page_of,
        across=view,
        listed=listed,
        tag_titles=TAG_TITLES,
        queued=words_with_cards(audit),
        lead=audit_sentences(audit, view, run),
        reliability=reliability_sentences(audit),
        suspects_in_score=SUSPECTS_IN_SCORE,
        data=site.write_data("view/audit.js", {}),
    )
