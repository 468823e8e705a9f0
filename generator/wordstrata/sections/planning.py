"""Decides which sections a build writes, and records in its `Plan` what those sections need.

The code that runs the models reads only the plan, so it never has to know a section's name.
"""

from collections.abc import Sequence
from dataclasses import replace

from wordstrata.core.records import Word
from wordstrata.run.plan import Needs, Plan
from wordstrata.run.run import Run
from wordstrata.sections import Section
from wordstrata.studies.notes import site_notes


def plan_for(plan: Plan, offered: Sequence[Section]) -> Plan:
    """Return `plan` with the names of the sections to build, and everything that they need."""
    config = plan.config
    sections = [each for each in offered if each.is_asked_for(config) or each.by_default(plan)]
    if not plan.page_sizes:
        sections = [section for section in sections if not section.needs_pages]
    shows_senses = any(section.needs_senses for section in sections)

    def has_neighbours(word: Word) -> bool:
        is_always = any(section.needs_neighbours for section in sections)
        return is_always or (shows_senses and plan.wants_senses(word))

    needs = Needs(
        all_layers=any(section.needs_all_layers for section in sections),
        orders=any(section.needs_orders for section in sections),
        senses=shows_senses,
        neighbours=has_neighbours,
        further_words=tuple(each.further_words for each in sections if each.further_words),
    )
    shows_notes = any(section.shows_notes for section in sections)
    if len(site_notes(config)) < len(config.notes) and not (shows_notes or plan.focus):
        plan.notices.add(
            "Notes on a word, model or layer are not shown, since there are no matrices"
        )
    return replace(plan, sections=tuple(section.name for section in sections), needs=needs)


def planned_sections(plan: Plan, offered: Sequence[Section]) -> list[Section]:
    """Return those of the `offered` sections that the plan will build."""
    return [section for section in offered if section.name in plan.sections]


def checked(plan: Plan, offered: Sequence[Section]) -> Plan:
    """Add the sections to the plan, and let each refuse bad input before any model is loaded."""
    plan = plan_for(plan, offered)
    for section in planned_sections(plan, offered):
        section.check(plan)
    return plan


def with_chosen_words(run: Run, sections: Sequence[Section]) -> Run:
    """Narrow a run to the words that get pages, if a section chooses those."""
    choices = (section.chooses_words(run) for section in planned_sections(run.plan, sections))
    names = next(filter(None, choices), [])
    return run.narrowed(names) if names or run.config.mode == "compare" else run
