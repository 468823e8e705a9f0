"""The arguments and options that several commands of `cli.py` share, with their help texts."""

from pathlib import Path
from typing import Annotated

import typer

ConfigFile = Annotated[Path, typer.Argument(metavar="CONFIG", help="The config, a TOML file.")]
ConfigOrCorpus = Annotated[
    Path,
    typer.Argument(
        metavar="CONFIG", help="The config, a TOML file. Give a corpus to have one written."
    ),
]
SiteFolder = Annotated[
    Path, typer.Option("--output", "-o", help="The folder to write, or a .html or .zip file.")
]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Set a config key, as in layers=3,7. May be repeated."
    ),
]
Words = Annotated[
    str | None,
    typer.Option(
        metavar="A,B", help="The words to study. Add forms after a slash: power/powers,union."
    ),
]
SingleFile = Annotated[
    bool, typer.Option("--single-file", help="Also write the whole site as one file, site.html.")
]
AsZip = Annotated[bool, typer.Option("--zip", help="Also write the site as site.zip.")]
Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs", "-j", help="How many analyses run at once. Default: chosen for the work."
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run the models and analyses on this Dask cluster."),
]
Refresh = Annotated[
    bool,
    typer.Option("--refresh-models", help="Check Hugging Face for newer versions of the models."),
]
BuiltSite = Annotated[
    Path, typer.Argument(help="A built site: its folder, zip or single HTML file.")
]
