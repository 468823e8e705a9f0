"""The steps of a build, which `build`, `serve`, `figures`, `packet` and `analyse` share.

`run_for` reads the corpus and runs the models, which gives a `Run`. `write_site` then lets each
section write its pages from that run, and adds the pages that every site has.
"""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from wordstrata.compute.cache import Cache
from wordstrata.config.registry import known_sections
from wordstrata.core.progress import say
from wordstrata.core.timing import timed
from wordstrata.run.plan import Plan, make_plan
from wordstrata.run.run import Run, running
from wordstrata.sections import Section
from wordstrata.sections.planning import checked, planned_sections, with_chosen_words
from wordstrata.settings import Config
from wordstrata.site.inputs import named_paths
from wordstrata.site.methods import write_methods
from wordstrata.site.overview import write_overview
from wordstrata.site.provenance import Provenance
from wordstrata.site.writer import Site


def inputs_of(config: Config) -> list[Path]:
    """Return the paths of a config and of all its inputs, which no command may overwrite."""
    return named_paths(config, _file_keys())


def _file_keys() -> list[str]:
    """Return the dotted config keys in which any section takes a file."""
    return [
        f"{section.name}.{key.removeprefix(f'{section.name}.')}"
        for section in known_sections()
        for key in section.file_keys
    ]


def plan_of(config: Config, sections: Sequence[Section]) -> Plan:
    """Read the corpus, and check it and the config for these sections. No weights are loaded."""
    return checked(make_plan(config, Cache()), sections)


@contextmanager
def run_of(plan: Plan, sections: Sequence[Section]) -> Iterator[Run]:
    """Encode a plan's words, and yield the `Run` of those that get pages."""
    with running(plan) as run:
        yield with_chosen_words(run, sections)


def run_for(config: Config, sections: Sequence[Section]) -> AbstractContextManager[Run]:
    """Read the corpus, check it for these sections, encode the words and give the `Run`."""
    return run_of(plan_of(config, sections), sections)


def write_sections(sections: Sequence[Section], run: Run, folder: Path) -> Site:
    """Start a site in `folder`, and let each section write to it. Pages are not yet rendered."""
    sections = planned_sections(run.plan, sections)
    site = Site(folder, run, {each.name: each.package for each in sections if each.package})
    with site.drawing():
        for section in sections:
            with site.section(section.name), timed(section.name):
                section.write(run, site)
    return site


def write_site(sections: Sequence[Section], run: Run, folder: Path) -> Site:
    """Write a complete site into `folder`."""
    site = write_sections(sections, run, folder)
    finish_site(run, site)
    return site


@timed("pages")
def finish_site(run: Run, site: Site) -> None:
    """Add the overview and the methods page, and then render every page."""
    write_common_pages(run, site)
    site.finish()


def write_common_pages(run: Run, site: Site) -> None:
    """Add the overview, and a methods page that covers each section which wrote anything."""
    known = known_sections()
    built = [section for section in known if site.has_section(section.name)]
    provenance = Provenance(run, {section.name: section for section in built}, _file_keys())
    for line in provenance.revisions_in_words():
        say(line)
    write_overview(run, site, provenance.publishable_notices())
    papers = {paper.key: paper for section in built for paper in section.papers}
    titles = {section.name: section.title for section in known}
    write_methods(run, site, provenance, titles, list(papers.values()))
