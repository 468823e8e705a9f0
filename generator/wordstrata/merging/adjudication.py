"""The page on which one person settles the conflicts that `merge` found."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from wordstrata.annotation.outcomes import Outcome
from wordstrata.compute.cache import Cache
from wordstrata.compute.scratch import scratch_folder
from wordstrata.core.errors import UserError
from wordstrata.core.labels import Labelling
from wordstrata.core.records import Corpus, Instance, Notices, Reviewed, Word, split_labels
from wordstrata.core.sampled import Focus, Key
from wordstrata.run.plan import Needs, Plan, make_plan
from wordstrata.run.run import Run, running
from wordstrata.sections.review.contents import Contents, Owner
from wordstrata.sections.review.queue import Card, single_cards
from wordstrata.sections.review.review_page import PAGE, add_review_page
from wordstrata.settings import Config
from wordstrata.site.lone_file import write_sealed
from wordstrata.site.name_search import uses_of
from wordstrata.site.writer import Site
from wordstrata.studies.withholding import cut_instance

ADJUDICATION = "adjudicate.html"


def write_adjudication(
    config: Config,
    conflicts: Sequence[Outcome],
    instances: Mapping[Key, Reviewed],
    file: Path,
    notices: Notices,
) -> list[Instance]:
    """Write the page, and return the uses it may show. If no model runs, it has no examples."""
    wanted = {(it.word, it.instance.id): tuple(it.verdicts.values()) for it in conflicts}
    try:
        plan = make_plan(config, Cache(), Focus(wanted=wanted))
        with running(replace(plan, needs=Needs(senses=False)), tells_notices=False) as run:
            page = _page(run, Contents(run).owners(None), conflicts, instances)
    except UserError as error:
        notices.add(f"{ADJUDICATION} has no examples: {str(error).rstrip('.')}")
        run = Run(Plan(config), Corpus((), {}))
        page = _page(run, [], conflicts, instances)
    with file.open("wb") as stream:
        write_sealed([page], stream)
    return [*uses_of(run), *(cut_instance(one.instance, config.context) for one in conflicts)]


def _page(
    run: Run, owners: list[Owner], conflicts: Sequence[Outcome], instances: Mapping[Key, Reviewed]
) -> str:
    by_subject = {(it.word, it.instance.id, it.tag): it for it in conflicts}
    keys = [subject[:2] for subject in by_subject]
    found = [card for card in single_cards(owners, keys) if card.subjects[0][:3] in by_subject]
    on_page = {card.subjects[0][:3] for card in found}
    others = [it for subject, it in by_subject.items() if subject not in on_page]
    for owner in _bare_owners(run, others, instances):
        found += single_cards([owner], keys)
    cards = [_with_votes(card, by_subject[card.subjects[0][:3]]) for card in found]
    shown = list({id(card.owner): card.owner for card in cards}.values())
    with scratch_folder() as folder:
        site = Site(folder, run, {})
        add_review_page(run, site, None, shown, cards)
        return site.as_one_file(PAGE)


def _bare_owners(
    run: Run, conflicts: Sequence[Outcome], instances: Mapping[Key, Reviewed]
) -> Iterator[Owner]:
    """Yield the instances that no study holds, by word and tag."""
    ordered = sorted(conflicts, key=lambda it: (it.word, it.tag))
    for (name, tag), outcomes in groupby(ordered, lambda it: (it.word, it.tag)):
        uses = []
        for outcome in outcomes:
            present = instances[name, outcome.instance.id].present
            tags = {tag: present.tags.get(tag, outcome.old)}
            uses.append(cut_instance(replace(present, tags=tags), run.config.context))
        word = Word(name, tuple(uses), len(uses), tag, roles=run.config.roles)
        labelling = Labelling(replace(run.corpus, words=(word,)), None)
        yield Owner.of(word, labelling.tag(word, tag), findings=[])


def _with_votes(card: Card, outcome: Outcome) -> Card:
    votes = [
        {
            "annotator": it.annotator,
            "label": it.verdict and ";".join(split_labels(it.verdict)),
            "action": it.action,
            "comment": it.comment,
        }
        for it in outcome.decisions
    ]
    return replace(card, finding=card.finding | {"kind": "conflict", "votes": votes})
