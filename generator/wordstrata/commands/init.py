"""Writes a first config for a corpus, for `wordstrata init` and `wordstrata build CORPUS`.

The settings are chosen in `starter/`. An existing config is never changed.
"""

import textwrap
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

import tomli_w

from wordstrata.config.reference import json_schema
from wordstrata.config.toml_text import parse_config
from wordstrata.core.progress import say
from wordstrata.core.terminal import one_line
from wordstrata.site.single_file_output import SingleFileOutput
from wordstrata.sources.files.finding import single_file
from wordstrata.sources.files.generated_files import SCHEMA_FILE
from wordstrata.sources.files.text import read_text
from wordstrata.starter.choosing import StarterConfig, choose_config


def write_starter(
    corpus: str, output: Path, overrides: Sequence[str] = (), with_schema: bool = True
) -> StarterConfig:
    """Choose settings for `corpus`, and write them to `output` with the reasons as comments.

    `overrides` are `key=value` strings that win over the choices. With `with_schema`, a JSON Schema
    for editors is written beside the config.
    """
    config = SingleFileOutput(output, "config.toml")
    starter = choose_config(corpus, output.parent, overrides)
    comments = (f"# {line}" for why in starter.reasons for line in textwrap.wrap(one_line(why), 96))
    lines = [f"#:schema ./{SCHEMA_FILE}"] * with_schema + [*comments, ""]
    with config.publishing() as stage:
        (stage / config.kind).write_text(
            "\n".join([*lines, tomli_w.dumps(starter.values)]), "utf-8"
        )
        if with_schema and not (schema := config.path.with_name(SCHEMA_FILE)).exists():
            schema.write_text(json_schema(), "utf-8")
    return starter


def config_for(corpus: str, overrides: Sequence[str]) -> Path:
    """Return the config in the working directory that names this corpus, and write one if needed.

    It is wordstrata.toml or, if that names another corpus, wordstrata-2.toml and so on.
    """
    for number in count(1):
        file = Path("wordstrata.toml" if number == 1 else f"wordstrata-{number}.toml")
        if not file.exists():
            for reason in write_starter(corpus, file, overrides, with_schema=False).reasons:
                say(reason)
            say(f"Wrote {file}. To change these choices, edit that file and build it.")
            break
        values = parse_config(read_text(single_file(file, "a config")), file)
        with suppress(ValueError, OSError, LookupError, TypeError):
            path = (values.get("ratings", {}) | values.get("corpus", {}))["path"]
            (named,) = path if isinstance(path, list) else [path]
            if Path(named).expanduser().resolve() == Path(corpus).resolve():
                say(f"Building {file}, which names this corpus. Delete that file to start afresh.")
                break
        say(f"Leaving {file} as it is, since it names another corpus.")
    return file
