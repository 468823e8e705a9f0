"""The steps that `build`, `figures` and `packet` share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from wordstrata.compute.cache import Cache
from wordstrata.config.registry import known_sections
from wordstrata.core.progress import say
from wordstrata.core.timing import timed
from wordstrata.run.plan import make_plan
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
    """Return what a config reads, which no command may replace."""
    return named_paths(config, _file_keys())


def _file_keys() -> list[str]:
    return [
        f"{section.name}.{key.removeprefix(f'{section.name}.')}"
        for section in known_sections()
        for key in section.file_keys
    ]


@contextmanager
def run_for(config: Config, sections: Sequence[Section]) -> Iterator[Run]:
    """Start a run with the checks, the layers and the words that these sections need."""
    with running(checked(make_plan(config, Cache()), sections)) as run:
        yield with_chosen_words(run, sections)


def write_sections(sections: Sequence[Section], run: Run, folder: Path) -> Site:
    sections = planned_sections(run.plan, sections)
    site = Site(folder, run, {each.name: each.package for each in sections if each.package})
    with site.drawing():
        for section in sections:
            with site.section(section.name), timed(section.name):
                section.write(run, site)
    return site


def write_site(sections: Sequence[Section], run: Run, folder: Path) -> Site:
    site = write_sections(sections, run, folder)
    finish_site(run, site)
    return site


@timed("pages")
def finish_site(run: Run, site: Site) -> None:
    write_common_pages(run, site)
    site.finish()


def write_common_pages(run: Run, site: Site) -> None:
    """Write the overview, and the methods of the sections that wrote anything."""
    known = known_sections()
    built = [section for section in known if site.has_section(section.name)]
    provenance = Provenance(run, {section.name: section for section in built}, _file_keys())
    for line in provenance.revisions_in_words():
        say(line)
    write_overview(run, site, provenance.publishable_notices())
    papers = {paper.key: paper for section in built for paper in section.papers}
    titles = {section.name: section.title for section in known}
    write_methods(run, site, provenance, titles, list(papers.values()))
