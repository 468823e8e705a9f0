"""The sentences that sum up a review, both on its own pages and in the site's overview.

A ranking always has a top, even if every label is right. So the sentences about a ranking call
labels suspect, and only those about annotators' decisions speak of errors. A function returns ""
where it has nothing to say.
"""

from collections.abc import Sequence

from wordstrata.annotation.estimates import ErrorEstimate
from wordstrata.annotation.tallies import ReviewTally
from wordstrata.audit.results import SPAN_KINDS, Audit
from wordstrata.core.labels import TAG_TITLES
from wordstrata.run.run import Run
from wordstrata.sections.review.across_view import AcrossWordsView
from wordstrata.sections.review.contents import ReviewContents
from wordstrata.site.rendering import counted, listed
from wordstrata.views.suspects import WordReview

_NO_VERDICT = "although a suspect label may well be correct"
_MOST_NAMED = 3


def ranking_sentences(contents: ReviewContents, run: Run) -> list[str]:
    """Sum up what the automatic check found, with the main sentence first."""
    if run.audit:
        sentences = audit_sentences(run.audit, contents.across, run)
    else:
        sentences = [queue_sentence(contents.reviews), unjudged_words_sentence(contents.reviews)]
    sentences += [groups_sentence(contents.reviews), naming_sentence(contents.groups_to_name)]
    return [sentence for sentence in sentences if sentence]


def audit_sentences(audit: Audit, view: AcrossWordsView | None, run: Run) -> list[str]:
    """Say how many labels an audit suspects, and where the suspicions gather."""
    sentences = [_suspect_count(audit)]
    if not view:
        sentences.append(_most_suspect_words(audit))
    else:
        if not run.config.review.hides_suggestions:
            sentences.append(_commonest_confusion(view))
        sentences.append(_suspect_spans(view))
    return [sentence for sentence in sentences if sentence]


def _suspect_count(audit: Audit) -> str:
    if across := audit.across:
        tag = across.shown.main_tag or ""
        uses = counted(audit.instances, "span" if across.are_spans else "use")
        uses += f" labelled for {TAG_TITLES.get(tag, tag)}"
        suspects = sum(across.confusions.values())
        if not across.is_informed:
            return f"The vectors of {uses} do not tell the labels apart, so no label can be judged."
    else:
        uses = f"{counted(audit.instances, 'use')} of {counted(len(audit.words), 'word')}"
        suspects = sum(word.suspects for word in audit.words)
    if not suspects:
        limit = ", but some have too few examples to be judged" if audit.unjudged else ""
        return f"Among {uses}, no single label stands out as wrong{limit}."
    labels = counted(suspects, "label")
    return f"Among {uses}, an automatic check marks {labels} as suspect, {_NO_VERDICT}."


def _most_suspect_words(audit: Audit) -> str:
    names = [f"“{word.word}”" for word in audit.words[:_MOST_NAMED] if word.suspects]
    if not (names and audit.words[_MOST_NAMED:]):
        return ""
    return f"The suspicions are strongest for {listed(names)}."


def _commonest_confusion(view: AcrossWordsView) -> str:
    counts = list(view.across.confusions.items())
    if not counts or counts[0][1] < 2:
        return ""
    (given, suggested), times = counts[0]
    is_tied = any(other == times for _, other in counts[1:])
    return (
        f"{'One of the most common suspicions' if is_tied else 'The most common suspicion'} is "
        f"that “{view.label(given).name}” should be “{view.label(suggested).name}” "
        f"({times:,} times)."
    )


def _suspect_spans(view: AcrossWordsView) -> str:
    count = sum(finding["kind"] in SPAN_KINDS for finding in view.across.findings)
    if not count:
        return ""
    return (
        f"In {counted(count, 'place')}, a span may be missing, may be unneeded, "
        "or may start or end at the wrong word."
    )


def reliability_sentences(audit: Audit) -> str:
    """Say how well the vectors predict the labels, and how many uses could not be judged."""
    across, sentences = audit.across, []
    if across and not across.is_informed:
        return ""
    if across:
        sentences.append(
            f"The vectors alone predict {across.accuracy:.0%} of the labels, whereas always "
            f"guessing the most common label would get {across.commonest:.0%} right."
        )
    if audit.unjudged:
        uses = counted(audit.unjudged, "use")
        sentences.append(f"For {uses} of the corpus, there are too few examples to judge.")
    return " ".join(sentences)


def queue_sentence(reviews: Sequence[WordReview], with_caveat: bool = True) -> str:
    """Say how many labels of the listed words are queued, or why there are none."""
    if not reviews:
        return ""
    among = f"Among {counted(sum(len(review.word.instances) for review in reviews), 'use')}"
    obstacles = list(dict.fromkeys(review.obstacle for review in reviews))
    if all(obstacles):
        each = " for each word" if reviews[1:] else ""
        none = "none" if obstacles[0].startswith("no label") else "no label"
        return f"{among}, {', or '.join(obstacles)}{each}, so {none} can be judged."
    if queued := sum(len(review.suspects) for review in reviews):
        labels = f"{counted(queued, 'suspect label')} {'is' if queued == 1 else 'are'}"
        caveat = f", {_NO_VERDICT}" if with_caveat else ""
        return f"{among}, {labels} queued for a person to check{caveat}."
    if any(review.suspect_count for review in reviews):
        return f"{among}, no single label is queued for review."
    return f"{among}, no single label stands out as wrong."


def unjudged_words_sentence(reviews: Sequence[WordReview]) -> str:
    """Name the words whose labels cannot be judged, unless that holds for every word."""
    names = [f"“{review.word.name}”" for review in reviews if review.obstacle]
    if len(names) in (0, len(reviews)):
        return ""
    words = counted(len(names), "word") if names[_MOST_NAMED:] else listed(names)
    return f"The labels of {words} cannot be judged."


def groups_sentence(reviews: Sequence[WordReview]) -> str:
    """Count the groups of uses that may be a missing sense, and say what else they may be."""
    caveats = [review.caveats(group) for review in reviews for group in review.groups]
    if not caveats:
        return ""
    groups = "One group of uses stands apart from the rest of its label, and may be a missing sense"
    if caveats[1:]:
        groups = (
            f"{len(caveats):,} groups of uses stand apart from the rest of their labels, "
            "and each may be a missing sense"
        )
    return f"{groups} or merely {'a word form' if all(caveats) else 'an idiom or a topic'}."


def naming_sentence(count: int) -> str:
    """Count the induced senses that annotators are asked to name."""
    if not count:
        return ""
    waiting = "is waiting for a name" if count == 1 else "are waiting for names"
    return f"In words that have no labels, {counted(count, 'group')} of similar uses {waiting}."


def decision_sentences(tally: ReviewTally) -> list[str]:
    """Say how many errors annotators confirmed, and how many labels and spans they added."""
    who = counted(tally.annotators, "annotator") if tally.annotators else "adjudicators"
    sentences, by = [], f" by {who}"
    if tally.reviewed:
        errors = counted(len(tally.errors), "error") if tally.errors else "no errors"
        labels, by = counted(tally.reviewed, "label"), ""
        sentences.append(f"{who.capitalize()} reviewed {labels} and confirmed {errors}.")
    if tally.labelled:
        sentences.append(
            f"{_were(len(tally.labelled), 'use')} labelled{by or ' for the first time'}."
        )
    if tally.added:
        sentences.append(f"{_were(len(tally.added), 'missing span')} added{by}.")
    return sentences or ["The annotators have not yet changed or confirmed any label."]


def estimate_sentence(estimate: ErrorEstimate | None) -> str:
    """Give the estimated share of wrong labels, with its interval."""
    if not estimate:
        return ""
    return (
        f"An estimated {estimate.rate:.1%} of the {estimate.instances:,} original labels are wrong "
        f"(95% confidence interval {estimate.low:.1%} to {estimate.high:.1%})."
    )


def _were(count: int, noun: str) -> str:
    return f"{counted(count, noun)} {'was' if count == 1 else 'were'}"
