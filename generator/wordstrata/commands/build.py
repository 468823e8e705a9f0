"""Implements `wordstrata build`, which reads a corpus, runs the models and writes the site."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wordstrata.config.recognising import is_corpus
from wordstrata.core.progress import recording, say
from wordstrata.core.timing import timing

if TYPE_CHECKING:
    from wordstrata.run.plan import Plan
    from wordstrata.sections import Section
    from wordstrata.site.bundles import Destination


def build(
    config: str | PathLike[str] | Mapping[str, Any],
    output: str | PathLike[str] = "output",
    *,
    overrides: Sequence[str] = (),
    single_file: bool = False,
    zip: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Path:
    """Build the site that `config` describes, and return the file to open.

    Parameters
    ----------
    config
        A TOML file, with paths relative to it, or a mapping as for `analyse`. It may also be a
        corpus, for which a config is written in the working directory.
    output
        A folder, or a lone .html or .zip file.
    overrides
        `key=value` strings, as for `--set`.
    single_file, zip, jobs, scheduler
        The options of `wordstrata build` with these names.

    Raises
    ------
    UserError
        For a fault in the config or in the files that it names. `output` stays as it was.
    """
    with timing() as clock:
        # Imports come late, so that `--help` and a fault in the config answer at once.
        from wordstrata.config.loading import open_config

        if isinstance(config, str | PathLike):
            config = config_file(Path(config), overrides)
        settings = open_config(config, overrides)

        from wordstrata.commands.last_build import LastBuild
        from wordstrata.commands.read_files import ReadFiles
        from wordstrata.commands.steps import inputs_of, plan_of
        from wordstrata.compute.cache import Cache
        from wordstrata.compute.workers import using_workers
        from wordstrata.config.registry import chosen_sections
        from wordstrata.site.bundles import Destination
        from wordstrata.site.rendering import prepare_vega
        from wordstrata.sources.files.finding import reporting_searches

        read = ReadFiles()
        inputs, sections = inputs_of(settings), chosen_sections(settings)
        place = Destination(Path(output), settings, inputs, single_file=single_file, as_zip=zip)
        prepare_vega(Cache())
        with using_workers(jobs, scheduler), reporting_searches(read.add):
            plan = plan_of(settings, sections)
            last = LastBuild(plan, sections, place, inputs, read)
            if (messages := last.messages()) is not None:
                for message in (*messages, "Nothing has changed, so the site is left as it is."):
                    say(message)
            else:
                with recording() as messages:
                    checksum = _write(plan, sections, place)
                last.remember(checksum, messages)
    say(clock.report())
    return place.entry


def _write(plan: "Plan", sections: "Sequence[Section]", place: "Destination") -> str:
    """Run a plan, put its site in place, and return the site's `Destination.checksum`."""
    from wordstrata.commands.steps import run_of, write_site
    from wordstrata.studies.notes import range_reports

    with run_of(plan, sections) as run, place.publishing() as folder:
        site = write_site(sections, run, folder)
        place.refuse_names(site, run)
        place.add_bundles(site, run)
        checksum = place.checksum(folder)
        for study in run.studies if site.has_section("matrices") else ():
            for report in range_reports(study, run.orders[study.key], run.config):
                say(f"Note: {report}.")
    say(site.size_report())
    return checksum


def config_file(path: Path, overrides: Sequence[str]) -> Path:
    """Return `path` if it is a config. For a corpus, find or write its config and return that."""
    if not is_corpus(path):
        return path
    from wordstrata.commands.init import config_for

    return config_for(str(path), overrides)
