"""Lists the sections that a site can have, and chooses those that a config asks for.

A section is one kind of analysis with its pages, such as the matrices. It is built in, or comes
from an installed plugin.
"""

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
# A plugin may not take these names, as a section's name is also a config key and a template folder.
_RESERVED = ("license", "bundles", "sections", "shared", "site", "views")


@cache
def known_sections() -> tuple[Section, ...]:
    """Return the built-in sections and then those of plugins, in a site's order."""
    taken = {
        *(section.name for section in _BUILT_IN),
        *Config.model_fields,
        *dir(Config),
        *_RESERVED,
    }
    return (*_BUILT_IN, *load_plugins(SECTIONS, Section, taken, _flaw))


def _flaw(section: Section) -> str | None:
    """Return what is wrong with a plugin's section, or None. Each of its keys needs a default."""
    keys = section.settings.model_fields if section.settings else {}
    return next((f"gives {key} no default" for key in keys if keys[key].is_required()), None)


def chosen_sections(config: Config) -> list[Section]:
    """Return the sections that the config lists, or else the default ones that it has input for.

    A listed section without its input raises `UserError`. A default section may still be dropped
    later, by its `by_default`, once the corpus has been read.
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
            raise UserError(
                f"{config.file}: the section {name!r} needs {missing}. "
                "Add that, or remove the section from sections."
            )
    return list(named.values())
