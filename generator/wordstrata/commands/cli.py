"""Defines the `wordstrata` command line: its commands, their options and their help.

The docstring of each command is its `--help` text. Commands import their modules only when they
run, so that help and faults in a config appear at once.
"""

import gc
import io
import re
import shlex
import signal
import sys
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wordstrata.commands.build import build, config_file
from wordstrata.commands.cli_options import (
    AsZip,
    BuiltSite,
    ConfigFile,
    ConfigOrCorpus,
    Jobs,
    Overrides,
    Refresh,
    Scheduler,
    SingleFile,
    SiteFolder,
    Words,
)
from wordstrata.commands.words_option import with_words
from wordstrata.core.address_space import address_limit
from wordstrata.core.errors import UserError
from wordstrata.core.terminal import one_line, visible
from wordstrata.core.version import __version__

if TYPE_CHECKING:
    from wordstrata.settings import Config

# How the loader, threads and libraries in other languages report a refused allocation.
_NO_ROOM = re.compile(
    r"failed to map segment|cannot map zero-fill|can(no|')t allocate|start new thread|bad_alloc"
    r"|out of memory|unable to mmap",
    re.IGNORECASE,
)

app = typer.Typer(
    help=(
        "Study how language models represent words, and publish the results as a static website."
        "\n\nTo see an example, run 'wordstrata demo'. To start with your own data, run "
        "'wordstrata build CORPUS', where CORPUS is a file or a folder."
    ),
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _show(*lines: str) -> None:
    """Print lines, with control characters from users' files made harmless."""
    print(*map(one_line, lines), sep="\n")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"wordstrata {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command("build")
def _build(
    config: ConfigOrCorpus,
    output: SiteFolder = Path("output"),
    overrides: Overrides = None,
    single_file: SingleFile = False,
    as_zip: AsZip = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    refresh_models: Refresh = False,
    words: Words = None,
) -> None:
    """Run the analyses, and write the site.

    Given a corpus instead of a config, this first chooses words and a model, and saves those
    choices in wordstrata.toml for you to edit.
    """
    with ExitStack() as stack:
        if refresh_models:
            from wordstrata.encoding.revisions import refreshing_models

            stack.enter_context(refreshing_models())
        entry = build(
            config,
            output,
            overrides=with_words(overrides or (), words),
            single_file=single_file,
            zip=as_zip,
            jobs=jobs,
            scheduler=scheduler,
        )
    _show(f"Open {entry}")


@app.command("serve")
def _serve(
    config: ConfigOrCorpus,
    port: Annotated[
        int, typer.Option(help="The port on this machine, or 0 for any free port.")
    ] = 8000,
    overrides: Overrides = None,
    jobs: Jobs = None,
    words: Words = None,
) -> None:
    """Preview a site in your browser while you edit it.

    The site is built again whenever you save its config or its corpus. Only this machine can see
    the preview.
    """
    overrides = with_words(overrides or (), words)
    file = config_file(config, overrides)
    _load(file, overrides)  # Report a fault in the config before the slow imports.
    from wordstrata.commands.serve import serve

    serve(file, overrides, port, jobs)


@app.command("demo")
def _demo(
    output: SiteFolder = Path("output"),
    overrides: Overrides = None,
    single_file: SingleFile = False,
    as_zip: AsZip = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    refresh_models: Refresh = False,
) -> None:
    """Build an example site from a small built-in corpus."""
    demo = Path(str(files("wordstrata.site_config") / "demo.toml"))
    _build(demo, output, overrides, single_file, as_zip, jobs, scheduler, refresh_models)


@app.command("init")
def _init(
    corpus: Annotated[str, typer.Argument(help="Your corpus: a file, folder, glob or zip.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The config to write.")] = Path(
        "wordstrata.toml"
    ),
    overrides: Overrides = None,
    words: Words = None,
) -> None:
    """Write a first config for your corpus.

    This reads the corpus, chooses a few words and a small model, and says why. It builds nothing.
    """
    from wordstrata.commands.init import write_starter

    starter = write_starter(corpus, output, with_words(overrides or (), words))
    chosen = starter.values.get("words", "the rated pairs")
    if isinstance(chosen, list):
        chosen = ", ".join(word["name"] if isinstance(word, dict) else str(word) for word in chosen)
    quoted = shlex.quote(str(output))
    _show(*starter.reasons, f"Wrote {output} for {chosen}. Next: wordstrata build {quoted}")


@app.command("check")
def _check(config: ConfigFile, overrides: Overrides = None) -> None:
    """Show what a build would do, without running any model.

    This checks the config and the corpus, counts each word's uses and labels, and estimates the
    time and memory that a build needs.
    """
    settings = _load(config, overrides)
    from wordstrata.commands.check import check

    _show(*check(settings))


@app.command("schema")
def _schema() -> None:
    """Print the config's JSON Schema, for use in editors."""
    from wordstrata.config.reference import json_schema

    print(json_schema(), end="")


@app.command("packet")
def _packet(
    config: ConfigFile,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="Default: review.html, or with --annotators the folder packets."
        ),
    ] = None,
    annotators: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,C", help="Share the work among these people, with a file for each."
        ),
    ] = None,
    overlap: Annotated[
        float | None, typer.Option(help="The share of labels that two people check. Default: 0.2.")
    ] = None,
    overrides: Overrides = None,
) -> None:
    """Write a file in which an annotator checks suspect labels.

    The file is one HTML page that you can send by e-mail. The annotator needs only a browser, and
    sends back a file of answers for 'wordstrata merge'.
    """
    settings = _load(config, overrides)
    if annotators is None and overlap is not None:
        raise UserError(
            "--overlap goes with --annotators. Name the annotators, or leave out --overlap."
        )
    from wordstrata.annotation.assignments import Team
    from wordstrata.commands.packet import write_packet, write_team_packets

    if annotators is None:
        path = write_packet(settings, output or Path("review.html"))
        _show(f"Send {path} ({path.stat().st_size / 1e6:.1f} MB)")
    else:
        team = Team.of(annotators, overlap)
        _show(*write_team_packets(settings, team, output or Path("packets")))


@app.command("merge")
def _merge(
    config: ConfigFile,
    decisions: Annotated[
        list[Path],
        typer.Argument(help="The files that annotators sent back, and assignments.csv if any."),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write.")] = Path(
        "merged"
    ),
    overrides: Overrides = None,
) -> None:
    """Combine annotators' answers into a corrected corpus.

    This also lists the corrections, and measures how well the annotators agree. Your own corpus
    files are not changed.
    """
    settings = _load(config, overrides)
    from wordstrata.commands.merge import merge
    from wordstrata.commands.merge_report import report

    _show(*report(merge(settings, decisions, output), settings))


@app.command("label")
def _label(
    config: ConfigFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write.")] = Path(
        "labelled"
    ),
    overrides: Overrides = None,
) -> None:
    """Label every use of your words, from labelled examples.

    Each use gets the label of the examples whose vectors are most similar. The examples are your
    labelled uses, senses that you have named, or a reference corpus. The result is a table.
    """
    settings = _load(config, overrides)
    from wordstrata.commands.label import label

    _show(*label(settings, output))


@app.command("figures")
def _figures(
    config: ConfigFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write.")] = Path(
        "figures"
    ),
    only: Annotated[
        list[str] | None,
        typer.Option(help='Only this section, word, model or "layer 7". May be repeated.'),
    ] = None,
    overrides: Overrides = None,
) -> None:
    """Export the charts for a paper.

    Each chart is written as SVG, PDF and PNG, with a caption in LaTeX.
    """
    settings = _load(config, overrides)
    from wordstrata.commands.figures import CAPTIONS, write_figures

    folder, count = write_figures(settings, output, only or ())
    _show(f"Wrote {count:,} {'figure' if count == 1 else 'figures'}: see {folder / CAPTIONS}")


@app.command("verify")
def _verify(site: BuiltSite) -> None:
    """Check that a copy of a site is complete and unchanged.

    The exit status is 1 if a file is changed or missing, or if a link is broken.
    """
    from wordstrata.archive.verify import verify

    result = verify(site)
    _show(*result.lines())
    raise typer.Exit(1 if result.faults else 0)


@app.command("diff")
def _diff(old: BuiltSite, new: BuiltSite) -> None:
    """List the differences between two built sites.

    This compares their inputs, settings, package versions and results.
    """
    from wordstrata.archive.diff import diff

    _show(*diff(old, new))


@app.command("cache")
def _cache(
    older_than: Annotated[
        float | None,
        typer.Option(
            metavar="DAYS", min=0, help="Delete results that were not used for this many days."
        ),
    ] = None,
    max_size: Annotated[
        str | None,
        typer.Option(
            metavar="SIZE", help="Delete the least recently used down to a size, such as 2GB."
        ),
    ] = None,
    clear: Annotated[bool, typer.Option("--clear", help="Delete everything in the cache.")] = False,
) -> None:
    """Show the size of the cache, or make it smaller.

    The cache keeps vectors and other results between builds. Whatever you delete is computed again
    when it is needed.
    """
    from wordstrata.commands.cache import describe, prune
    from wordstrata.compute.cache import cache_folder

    if clear or max_size or older_than is not None:
        _show(prune(cache_folder(), older_than, "0" if clear else max_size))
    _show(*describe(cache_folder()))


def _load(config: Path, overrides: list[str] | None) -> "Config":
    from wordstrata.config.loading import load_config

    return load_config(config, overrides or ())


def main() -> None:
    """Run the command line. A `UserError` or lack of memory gives a message and status 2."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A console that cannot show a word must not end the command.
        sys.stdout.reconfigure(errors="backslashreplace")
    # Imports create millions of lasting objects, and frequent garbage collection costs seconds.
    gc.set_threshold(50_000)
    # Exit normally on SIGTERM, so that workers are stopped and temporary files are removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app(prog_name="wordstrata")
    except Exception as error:
        message = str(error) if isinstance(error, UserError) else _shortage(error)
        if message is None:
            raise
        print(f"Error: {visible(message)}", file=sys.stderr)
        sys.exit(2)
    finally:
        gc.freeze()  # Otherwise Python spends seconds collecting garbage as it exits.


def _shortage(error: BaseException | None) -> str | None:
    """Return a message if an error comes from a lack of memory or address space, or None."""
    limit = address_limit()
    while error:
        if limit and (isinstance(error, MemoryError) or _NO_ROOM.search(str(error))):
            return f"The work does not fit under {limit}. Raise or lift that limit."
        if isinstance(error, MemoryError):
            return "There is not enough memory. Lower corpus.max_instances, or use --jobs 1."
        error = error.__cause__ or error.__context__
    return None
