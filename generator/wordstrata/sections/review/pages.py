"""Writes everything that label review adds to a site."""

from wordstrata.analysis.missing_senses import WORD_LEVEL, draws_for
from wordstrata.run.run import Run
from wordstrata.sections.review.audit_index import write_audit_index
from wordstrata.sections.review.confirmed_errors import tally_of, write_confirmed_errors
from wordstrata.sections.review.contents import ReviewContents
from wordstrata.sections.review.labels_needed import check_labels
from wordstrata.sections.review.queue import queue_of
from wordstrata.sections.review.review_page import PAGE, add_review_page
from wordstrata.sections.review.sentences import (
    decision_sentences,
    estimate_sentence,
    ranking_sentences,
    reliability_sentences,
)
from wordstrata.sections.review.statements import statements
from wordstrata.site.writer import Site, Summary, data_folder
from wordstrata.studies.suspect_labels import group_level
from wordstrata.views.suspects import suspect_records


def write(run: Run, site: Site) -> None:
    """Write the review page, the rankings, and any pages for an audit and for confirmed errors.

    The section's methods, summary and sentences for the overview are added too.
    """
    contents = ReviewContents(run)
    if not (contents.across or contents.studied or contents.to_name):
        check_labels(run.plan, has_labels=False)
        return
    for suspects, tag in contents.rankings():
        path = f"{data_folder(suspects.study)}/suspects.jsonl"
        site.write_json_lines(path, suspect_records(suspects, tag))
    if run.audit:
        write_audit_index(run.audit, contents.across, run, site)
    use_lists = contents.use_lists(None if run.config.review.sample else site)
    posters = (
        []
        if run.config.review.sample
        else [matrix.write_poster(site) for matrix in contents.matrices]
    )
    site.navigation[PAGE] = "Label review"
    add_review_page(run, site, contents, use_lists, queue_of(use_lists, run), posters=posters)
    estimate = write_confirmed_errors(run, run.review, contents, site) if run.review else None
    level = group_level(run.config)
    control = {"level": level, "word_level": WORD_LEVEL, "draws": draws_for(level)}
    context: dict[str, object]
    context = {"reviews": contents.reviews, "audit": run.audit, "across": contents.across}
    context["to_name"] = contents.groups_to_name
    context["reliability"] = reliability_sentences(run.audit) if run.audit else ""
    methods = "review/across-methods.html" if contents.across else "review/methods.html"
    site.methods["review"] = Summary(methods, context | control)
    tally = tally_of(run)
    site.statements.extend(statements(contents, tally, estimate, run))
    summary = {
        "ranking": ranking_sentences(contents, run),
        "decisions": [*decision_sentences(tally), estimate_sentence(estimate)] if tally else [],
        "leading": contents.leading_suspects(),
    }
    site.summaries.append(Summary("review/summary.html", context | summary))
