"""Builds and rebuilds the site that `wordstrata serve` shows.

The last build's results are kept open. If only the config's prose has changed, such as its title or
notes, the pages are rendered again without repeating any analysis.
"""

import shutil
from collections.abc import Callable
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import Self

from wordstrata.commands.steps import finish_site, run_for, write_site
from wordstrata.config.registry import chosen_sections
from wordstrata.run.run import Run
from wordstrata.settings import Config
from wordstrata.site.citing import publication_date
from wordstrata.site.writer import Site
from wordstrata.studies.notes import check_notes

_PROSE = {"title", "authors", "abstract", "licence", "doi", "url", "date", "notes"}
"""The config keys that only change the text of pages."""


class Preview:
    """The current site of a preview. Each full build goes into a new folder below `scratch`."""

    def __init__(self, scratch: Path) -> None:
        self._folders = (scratch / str(number) for number in count())
        self._resources = ExitStack()
        self._built: tuple[Run, Site, object] | None = None
        """The last good build's run and site, and the state of the input files that it read."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    def update(
        self, config: Config, stamps: Callable[[], object], show: Callable[[Site], None]
    ) -> None:
        """Bring the site up to date with `config`, and pass it to `show`.

        `stamps` returns a value that changes whenever an input file does. If the build fails, the
        previous site stays usable.
        """
        publication_date(config)
        if self._built and self._built[2] == stamps() and _differ_in_prose(self._built[0], config):
            run, site = _reworded(*self._built[:2], config)
            self._built = run, site, self._built[2]
            show(site)
            return
        folder, sections = next(self._folders), chosen_sections(config)
        with ExitStack() as resources:
            resources.callback(shutil.rmtree, folder, ignore_errors=True)
            run = resources.enter_context(run_for(config, sections))
            site = write_site(sections, run, folder)
            show(site)
            self._resources.close()
            self._resources, self._built = resources.pop_all(), (run, site, stamps())


def _differ_in_prose(run: Run, config: Config) -> bool:
    """Whether `config` differs from the run's config only in text that no analysis reads."""
    old = run.config
    before, after = (each.filled_in() | dict.fromkeys(_PROSE) for each in (old, config))
    is_same = before == after and _asked_sections(old) == _asked_sections(config)
    return is_same and not config.anonymous and (old.notes == config.notes or not run.audit)


def _asked_sections(config: Config) -> list[tuple[str, bool]]:
    return [(section.name, section.is_asked_for(config)) for section in chosen_sections(config)]


def _reworded(old: Run, site: Site, config: Config) -> tuple[Run, Site]:
    """Render an existing site's pages again with the prose of a new config."""
    shown = {study.model.identity: (study.model, study.layers) for study in old.studies}
    check_notes(config, (old.whole or old).corpus, list(shown.values()))
    run = old.with_config(config)
    site.replace_run(run)
    if config.notes != old.config.notes and site.has_section("matrices"):
        from wordstrata.sections.matrices.pages import rewrite_notes

        with site.section("matrices"):
            rewrite_notes(run, site)
    finish_site(run, site)
    return run, site
