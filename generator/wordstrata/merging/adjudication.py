"""Writes adjudicate.html, on which one person settles the labels that annotators disagree on.

It is the review page as a single file, with one card for each conflict. A card shows every
annotator's choice and comment, and no suggestion from a model.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from wordstrata.annotation.decisions import Decision
from wordstrata.annotation.outcomes import DecisionOutcome, Review
from wordstrata.compute.cache import Cache
from wordstrata.compute.scratch import scratch_folder
from wordstrata.core.errors import UserError
from wordstrata.core.labels import Labelling
from wordstrata.core.records import Corpus, Instance, Notices, ReviewedUse, Word, split_labels
from wordstrata.core.review_sample import Key, ReviewFocus
from wordstrata.run.plan import Needs, Plan, make_plan
from wordstrata.run.run import Run, running
from wordstrata.sections.review.contents import ReviewContents, UseList
from wordstrata.sections.review.queue import QueueCard, single_cards
from wordstrata.sections.review.review_page import PAGE, add_review_page
from wordstrata.settings import Config
from wordstrata.site.name_search import uses_of
from wordstrata.site.single_file_output import write_sealed
from wordstrata.site.writer import Site
from wordstrata.studies.withholding import cut_instance

ADJUDICATION = "adjudicate.html"


def write_adjudication(
    config: Config,
    review: Review,
    instances: Mapping[Key, ReviewedUse],
    file: Path,
    notices: Notices,
) -> list[Instance]:
    """Write the page to `file`, and return the uses whose sentences it may show.

    The models are run to find similar uses as examples. If they cannot run, the page has no
    examples.
    """
    conflicts = review.with_status("conflict")
    wanted = {
        (outcome.word, outcome.instance.id): tuple(outcome.verdicts.values())
        for outcome in conflicts
    }
    try:
        plan = make_plan(config, Cache(), ReviewFocus(wanted=wanted, is_assigned=True))
        with running(replace(plan, needs=Needs(senses=False)), tells_notices=False) as run:
            page = _page(run, ReviewContents(run).use_lists(None), review, instances)
    except UserError as error:
        notices.add(f"{ADJUDICATION} shows no similar uses as examples. {str(error).rstrip('.')}")
        run = Run(Plan(config), Corpus((), {}))
        page = _page(run, [], review, instances)
    with file.open("wb") as stream:
        write_sealed([page], stream)
    shown = (*conflicts, *review.adjudicated)
    return [*uses_of(run), *(cut_instance(one.instance, config.context) for one in shown)]


def _page(
    run: Run, use_lists: list[UseList], review: Review, instances: Mapping[Key, ReviewedUse]
) -> str:
    """Return the page's HTML. Conflicts on uses outside `use_lists` get cards with no examples."""
    conflicts = review.with_status("conflict")
    by_subject = {
        (outcome.word, outcome.instance.id, outcome.tag): outcome for outcome in conflicts
    }
    keys = [subject[:2] for subject in by_subject]
    found = [card for card in single_cards(use_lists, keys) if card.subjects[0][:3] in by_subject]
    on_page = {card.subjects[0][:3] for card in found}
    others = [outcome for subject, outcome in by_subject.items() if subject not in on_page]
    for use_list in _bare_use_lists(run, others, instances):
        found += single_cards([use_list], keys)
    cards = [_with_votes(card, by_subject[card.subjects[0][:3]], run.config) for card in found]
    shown = list({id(card.use_list): card.use_list for card in cards}.values())
    # Earlier rulings stay on the page, so that the adjudicator's next file holds all of them.
    held = {subject[:3] for use_list in shown for subject in use_list.subjects}
    earlier = [
        outcome
        for outcome in review.adjudicated
        if (outcome.word, outcome.instance.id, outcome.tag) not in held
    ]
    shown += _bare_use_lists(run, earlier, instances)
    rulings = [
        _signed(decision)
        for one in review.adjudicated
        for decision in one.decisions
        if decision.is_ruling
    ]
    with scratch_folder() as folder:
        site = Site(folder, run, {})
        add_review_page(run, site, None, shown, cards, rulings=rulings)
        return site.as_one_file(PAGE)


def _bare_use_lists(
    run: Run, conflicts: Sequence[DecisionOutcome], instances: Mapping[Key, ReviewedUse]
) -> Iterator[UseList]:
    """Yield a list of uses for each word and tag in `conflicts`, with no ranking or examples."""
    ordered = sorted(conflicts, key=lambda outcome: (outcome.word, outcome.tag))
    for (name, tag), outcomes in groupby(ordered, lambda outcome: (outcome.word, outcome.tag)):
        uses = []
        for outcome in outcomes:
            present = instances[name, outcome.instance.id].present
            tags = {tag: present.tags.get(tag, outcome.old)}
            uses.append(cut_instance(replace(present, tags=tags), run.config.context))
        word = Word(name, tuple(uses), len(uses), tag, roles=run.config.roles)
        labelling = Labelling(replace(run.corpus, words=(word,)), None)
        yield UseList.of(word, labelling.tag(word, tag), findings=[])


def _signed(ruling: Decision) -> dict[str, object]:
    """Return an adjudicator's decision as a `Signed` of templates/sections/review/types.d.ts."""
    fields = {name: value for name, value in vars(ruling).items() if name not in ("source", "line")}
    return {"annotator": fields.pop("annotator"), "decision": fields | {"sentence": ""}}


def _with_votes(card: QueueCard, outcome: DecisionOutcome, config: Config) -> QueueCard:
    """Add each annotator's choice and comment to a card."""

    def sentence(label: str) -> tuple[str, str, str] | None:
        if not (moved := outcome.moved(label)):
            return None
        use = cut_instance(moved, config.context)
        return use.text[: use.start], use.target, use.text[use.end :]

    votes = [
        {
            "annotator": decision.annotator,
            "label": decision.verdict and ";".join(split_labels(decision.verdict)),
            "action": decision.action,
            "comment": decision.comment,
            "sentence": sentence(decision.new_label),
        }
        for decision in outcome.decisions
    ]
    return replace(card, finding=card.finding | {"kind": "conflict", "votes": votes})
