"""The known sections, in the order in which a site shows them."""

from functools import cache

from wordstrata.compute.entry_points import SECTIONS, load_plugins
from wordstrata.core.errors import UserError
from wordstrata.sections import (
    Section,
    change,
    compare,
    flows,
    matrices,
    neighbors,
    radar,
    ratings,
    review,
    senses,
)
from wordstrata.sections import map as word_map
from wordstrata.settings import Config

_BUILT_IN = tuple(
    package.SECTION
    for package in (
        compare,
        ratings,
        matrices,
        change,
        senses,
        review,
        flows,
        radar,
        neighbors,
        word_map,
    )
)
# A section's name is also a key of the config and a folder of templates.
_RESERVED = ("license", "bundles", "sections", "shared", "site", "views")


@cache
def known_sections() -> tuple[Section, ...]:
    taken = {
        *(section.name for section in _BUILT_IN),
        *Config.model_fields,
        *dir(Config),
        *_RESERVED,
    }
    return (*_BUILT_IN, *load_plugins(SECTIONS, Section, taken, _flaw))


def _flaw(section: Section) -> str | None:
    keys = section.settings.model_fields if section.settings else {}
    return next((f"gives {key} no default" for key in keys if keys[key].is_required()), None)


def chosen_sections(config: Config) -> list[Section]:
    """Return the sections that the config names, or else all that it has input for.

    A plan leaves out those whose `by_default` fails, which only the corpus can show.
    """
    if config.sections is None:
        offered = (
            section
            for section in known_sections()
            if section.is_asked_for(config) or not (section.opt_in or config.has_only_pairs)
        )
        return [section for section in offered if not section.missing_input(config)]
    named = {
        section.name: section for section in known_sections() if section.name in config.sections
    }
    for name in config.sections:
        if missing := named[name].missing_input(config):
            raise UserError(f"{config.file}: the section {name!r} needs {missing}. Add that.")
    return list(named.values())
