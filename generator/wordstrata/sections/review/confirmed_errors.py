"""Writes errors.html, which publishes the outcome of the decisions in `review.decisions`.

The page lists the changed labels, the annotators' agreement and the estimated error rate, and
offers a paragraph for a data statement.
"""

from dataclasses import dataclass, replace

from wordstrata.annotation.assignments import assignments_in
from wordstrata.annotation.decisions import configured_files, decisions_in
from wordstrata.annotation.estimates import ErrorEstimate, estimate
from wordstrata.annotation.outcomes import DecisionOutcome, Review, combine_decisions
from wordstrata.annotation.tallies import ReviewTally
from wordstrata.core.errors import UserError
from wordstrata.core.labels import Label
from wordstrata.core.progress import say
from wordstrata.core.records import (
    OTHER_WORDS,
    Instance,
    Notices,
    file_key,
    same_labels,
    split_labels,
)
from wordstrata.run.run import Run
from wordstrata.sections.review.contents import ReviewContents
from wordstrata.sections.review.passage_data import NO_SPAN
from wordstrata.sections.review.sentences import decision_sentences, estimate_sentence
from wordstrata.site.rendering import VEGA
from wordstrata.site.writer import Site
from wordstrata.sources.corpus.listed_spans import labelled_run
from wordstrata.sources.readers import bio
from wordstrata.studies.notes import letters
from wordstrata.studies.withholding import cut_instance
from wordstrata.views import matrix as matrix_layers
from wordstrata.views.matrix import LayerMatrix

PAGE = "errors.html"
_INSIDE_SPAN = replace(NO_SPAN, name="Part of a longer span", detail="")


@dataclass(frozen=True)
class ConfirmedError:
    """A changed label, with the letter that marks its use beside the word's matrix."""

    outcome: DecisionOutcome
    letter: str
    instance: int | None
    """The use's position in the word's sample, or None if the sample lacks the use."""


@dataclass(frozen=True)
class OutcomeView:
    """How templates show the outcome of decisions on a use: its labels, its span and its place."""

    run: Run
    contents: ReviewContents

    def labels_of(self, outcome: DecisionOutcome, value: str) -> list[Label]:
        """Return the labels in an old or new value, coloured as they are on the review page."""
        if outcome.moved(value):
            value = bio.split_extent(value)[0]
        if self._is_of_span(outcome) and value in bio.OUTSIDE:
            return [_INSIDE_SPAN if outcome.is_inside_span and not value else NO_SPAN]
        word = next((word for word in self.run.corpus.words if word.name == outcome.word), None)
        return [
            self.contents.label_on_cards(outcome.word, outcome.tag, label)
            or self.run.labelling.label(outcome.tag, label, word=word)
            for label in split_labels(value)
        ]

    def place_of(self, outcome: DecisionOutcome) -> str:
        """Say where a use is. A span is marked in its sentence, so it needs no token numbers."""
        has_numbers = self._is_of_span(outcome) and outcome.instance.tokens
        return f"Sentence {outcome.sentence_id}" if has_numbers else outcome.instance.id

    def moved(self, outcome: DecisionOutcome, value: str) -> Instance | None:
        """Return the use with a label's span marked, or None if that is the use's own words."""
        use = outcome.instance
        if use.tokens and outcome.word != OTHER_WORDS and value == outcome.old:
            spans = self.run.corpus.reviewed[outcome.word, use.id].spans
            tokens = labelled_run(use, outcome.tag, spans)
            value = value if tokens == use.tokens else bio.with_extent(value, *tokens)
        moved = outcome.moved(value)
        return moved and cut_instance(moved, self.run.config.context)

    def _is_of_span(self, outcome: DecisionOutcome) -> bool:
        return outcome.tag in self.run.corpus.span_tags


def anchor_of(word: str) -> str:
    """Return the id of the place on the page where a word's corrections begin."""
    return f"word-{file_key(word)}"


def tally_of(run: Run) -> ReviewTally | None:
    """Count what the annotators did, or return None if the config names no decisions."""
    return ReviewTally.of(run.review, run.corpus.span_tags) if run.review else None


def write_confirmed_errors(
    run: Run, review: Review, contents: ReviewContents, site: Site
) -> ErrorEstimate | None:
    """Write the page and its data files, and return the estimated error rate if there is one."""
    if found := _estimate(run):
        site.write_json("data/review/estimate.json", found)
    site.write_json("data/review/agreement.json", review.agreement)
    matrices, words, views = contents.matrices, [], []
    for matrix in matrices:
        word = matrix.study.word
        if errors := _errors(review, matrix):
            words.append((matrix, errors, matrix.write_poster(site)))
            views.append(
                {
                    "word": site.word_data(word),
                    "model": matrix.study.model.label,
                    "layer": matrix.write_view(site),
                    "errors": [(error.letter, error.instance) for error in errors],
                }
            )
    changed = review.with_status("changed")
    presents = [
        run.corpus.reviewed[outcome.word, outcome.instance.id].present.tags for outcome in changed
    ]
    page_data = {"spec": matrix_layers.write_spec(run, site), "words": views}
    tally = ReviewTally.of(review, run.corpus.span_tags)
    only_new = bool(changed and not tally.reviewed)
    site.navigation[PAGE] = "New labels" if only_new else "Confirmed errors"
    site.add_page(
        PAGE,
        "review/errors.html",
        (VEGA, "errors-page.js"),
        data=site.write_data("view/errors.js", page_data),
        review=review,
        estimate=found,
        words=words,
        elsewhere=[
            outcome
            for outcome in changed
            if outcome.word not in {m.study.word.name for m in matrices}
        ],
        applied=sum(
            same_labels(tags.get(outcome.tag, ""), outcome.label)
            for outcome, tags in zip(changed, presents, strict=True)
        ),
        tally=tally,
        only_new=only_new,
        lead=decision_sentences(tally),
        estimated=estimate_sentence(found),
        outcomes=OutcomeView(run, contents),
        anchor_of=anchor_of,
    )
    return found


def _estimate(run: Run) -> ErrorEstimate | None:
    config, sample, instances = run.config, run.corpus.sample, run.corpus.reviewed
    if not sample.drawn:
        return None
    # `run.review` omits the decisions that no longer apply, but the estimate must see them.
    files = configured_files(config)
    decisions, assignments = decisions_in(files, Notices()), assignments_in(files, Notices())
    review = combine_decisions(decisions, instances, [tagger.tag for tagger in config.taggers])
    try:
        return estimate(review, decisions, assignments, sample, instances, config.seed)
    except UserError as refusal:
        say(f"Note: {refusal}.")
        return None


def _errors(review: Review, matrix: LayerMatrix) -> list[ConfirmedError]:
    """Return a word's changed labels in the order of its matrix.

    Adjacent uses with the same new label share a letter.
    """
    word = matrix.study.word
    rows = {
        word.instances[row].id: (at, row) for at, row in enumerate(matrix.ordering.order.tolist())
    }
    outside = (len(rows) + 1, None)
    changed = [outcome for outcome in review.with_status("changed") if outcome.word == word.name]
    changed.sort(key=lambda outcome: rows.get(outcome.instance.id, outside)[0])
    unused = letters()
    errors: list[ConfirmedError] = []
    last = None
    for outcome in changed:
        position, row = rows.get(outcome.instance.id, outside)
        continues = last == (position - 1, outcome.label)
        errors.append(
            ConfirmedError(outcome, errors[-1].letter if continues else next(unused), row)
        )
        last = (position, outcome.label)
    return errors
