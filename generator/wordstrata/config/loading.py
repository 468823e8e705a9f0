"""Reads a config from a TOML file or a dict, applies `--set` overrides, and validates it.

A fault is raised as a `UserError` with one plain message, which gives the file, the line and a
remedy in place of pydantic's report.
"""

import json
import re
import shlex
import weakref
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from datetime import date
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError

from wordstrata.compute.scratch import scratch_folder
from wordstrata.config.recognising import is_corpus
from wordstrata.config.schema import config_model
from wordstrata.config.toml_text import check_nesting, parse_config, parse_toml
from wordstrata.core.email_addresses import TAG_KEYS, pseudonymised_below_keys
from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.progress import say
from wordstrata.core.records import Notices, Place
from wordstrata.settings import Config
from wordstrata.sources.files.finding import single_file
from wordstrata.sources.files.text import read_text
from wordstrata.sources.word_lists import ENDINGS, read_word_list

Key = tuple[str, ...]
"""A dotted config key as its parts, such as ("corpus", "path")."""

_EXPECTED = {
    "string_type": "must be text in quotes",
    "string_too_short": "must not be empty",
    "int_type": "must be a whole number",
    "bool_parsing": "must be true or false",
    "bool_type": "must be true or false",
    "model_type": "must be a table of keys",
}
"""Plain wording for pydantic's error types."""
_LONGEST_SHOWN = 80
_WHERE_A_TABLE_GOES = 'A table goes in a config\'s corpus.table: {"corpus": {"table": frame}, ...}.'
_PLUGIN_HINT = " If a plugin adds it, install that package."


def load_config(path: Path, overrides: Sequence[str] = ()) -> Config:
    """Read and check a TOML config. `overrides` are `key=value` or `table.key=value` strings."""
    notices = Notices()
    try:
        role = "the config" if path.suffix.lower() == ".toml" else "the config or corpus"
        text = read_text(single_file(path, role), notices)
        values = parse_config(text, path)
    except UserError:
        if is_corpus(path):
            raise UserError(
                f"{path} is not a config. If it is a corpus, write one for it with: "
                f"wordstrata init {shlex.quote(str(path))}"
            ) from None
        raise
    return _validated(values, overrides, path, text, notices)


def config_from_values(values: Mapping[str, Any], overrides: Sequence[str] = ()) -> Config:
    """Validate a config that is given as a dict. Its paths are relative to the working directory.

    A DataFrame in `corpus.table` is saved to a temporary file, which lasts as long as the config.
    """
    corpus, folder, file = values.get("corpus"), None, None
    if isinstance(corpus, Mapping) and "table" in corpus:
        from wordstrata.config.tables import save_table

        if corpus.keys() & {"path", "dataset", "sources"}:
            raise UserError("corpus has a table, and also a path or dataset. Keep one.")
        folder = ExitStack()
        others = {key: value for key, value in corpus.items() if key != "table"}
        file = save_table(corpus["table"], folder.enter_context(scratch_folder()))
        values = {**values, "corpus": others | {"path": file}}
    plain = json.loads(json.dumps(values, default=_as_json))
    config = _validated(plain, overrides, Path("the config"), "", Notices())
    if folder:
        config._table_file = file
        weakref.finalize(config, folder.close)
    return config


def _as_json(value: Any) -> Any:
    """Convert a Python value such as a path, range or array for JSON, or raise `UserError`."""
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "columns") or hasattr(value, "num_rows"):
        raise UserError(_WHERE_A_TABLE_GOES)
    if getattr(value, "ndim", 0) > 1 and "float" in str(value.dtype):
        raise UserError(
            "The config holds an array. Save vectors with numpy.save, and name the file in models."
        )
    if as_list := getattr(value, "tolist", None) or getattr(value, "to_list", None):
        return as_list()
    if isinstance(value, set | frozenset):
        raise UserError("The config holds a set, which has no order. Give a list.")
    if isinstance(value, PathLike | date):
        return fspath(value) if isinstance(value, PathLike) else str(value)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return list(value)
    raise UserError(
        f"The config holds a value of the type {type(value).__name__}. Give text, numbers, paths, "
        "lists and dicts. Name a model by the folder in which it is saved."
    )


def open_config(given: str | PathLike[str] | Mapping[str, Any], overrides: Sequence[str]) -> Config:
    """Load a config from either the path of a TOML file or a dict."""
    if isinstance(given, Mapping):
        return config_from_values(given, overrides)
    if not isinstance(given, str | PathLike):
        kind = type(given).__name__
        raise UserError(f"The config is a {kind}, not a path or a dict. {_WHERE_A_TABLE_GOES}")
    return load_config(Path(given), overrides)


def _validated(
    values: dict[str, Any], overrides: Sequence[str], path: Path, text: str, notices: Notices
) -> Config:
    """Turn raw values into a `Config`. `text` is the TOML, for finding a fault's line."""
    overridden = apply_overrides(values, overrides)
    check_nesting(values, str(path))
    words = values.get("words")
    words_file = words if isinstance(words, str) and words.lower().endswith(ENDINGS) else ""
    if words_file:
        file = single_file(path.parent / Path(words_file).expanduser(), f"words in {path}")
        values["words"] = read_word_list(file, notices)
    if isinstance(values.get("corpus"), list):
        raise UserError(f"{path}: write [[corpus.sources]], not [[corpus]], to combine corpora.")
    try:
        config = config_model().model_validate(pseudonymised_below_keys(TAG_KEYS, values))
    except ValidationError as error:
        # A misspelt key also makes the real one look missing, so it is the better message.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        key = tuple(part for part in fault["loc"] if isinstance(part, str))
        from_flag = key and any(other[: len(key)] == key for other in overridden)
        where = "--set" if from_flag else Place(str(path), _line_of(key, text))
        raise UserError(f"{where}: {_explain(key, fault)}") from None
    config._file, config._words_file = path, words_file
    for notice in notices.all():
        say(f"Note: {notice}.")
    return config


def apply_overrides(values: dict[str, Any], overrides: Sequence[str]) -> list[Key]:
    """Change `values` in place as the `key=value` strings say, and return the keys set."""
    if isinstance(overrides, str):
        raise UserError(f"overrides must be a list, as in overrides=[{overrides!r}].")
    return [_apply(values, override) for override in overrides]


def _apply(values: dict[str, Any], override: str) -> Key:
    name, equals, written = override.partition("=")
    key = tuple(part.strip() for part in name.split("."))
    if not equals or not all(key):
        raise UserError(f"--set {override}: write key=value, as in corpus.max_instances=100.")
    table = values
    for part in key[:-1]:
        table = table.setdefault(part, {})
        if not isinstance(table, dict):
            raise UserError(
                f"--set {override}: {part} is not a table of keys, so set all of it at once."
            )
    table[key[-1]] = _parse_value(written.strip(), known_keys(config_model()).get(key))
    return key


def _parse_value(written: str, annotation: Any) -> Any:
    """Read an override's value as TOML, or else as text. Commas separate the items of a list.

    `annotation` is the type of the key, which says whether it takes text, a number or a list.
    """
    with suppress(ValueError):
        value = parse_toml(f"value = {written}", "--set")["value"]
        return written if annotation is str and not isinstance(value, str) else value
    # The shell has removed the quotes from ["a", "b"].
    is_bracketed = annotation is not str and written.startswith("[") and written.endswith("]")
    kinds = set(_kinds_in(annotation))
    if not (is_bracketed or (list in kinds and "," in written)):
        return written
    items = re.findall(
        r"""\s*("[^"]*"|'[^']*'|[^,]+)""", written[1:-1] if is_bracketed else written
    )
    item_type = None if kinds & {int, float} else str
    return [_parse_value(item.strip(), item_type) for item in items if item.strip()]


def _kinds_in(annotation: Any) -> Iterator[Any]:
    """Yield the types that an annotation allows for a value, or for the items of a list."""
    yield (kind := get_origin(annotation) or annotation)
    for argument in (
        () if kind in (dict, Literal) else get_args(annotation)[: 1 if kind is Annotated else None]
    ):
        yield from _kinds_in(argument)


def known_keys(model: type[BaseModel], prefix: Key = ()) -> dict[Key, Any]:
    """Return the type of every key of a settings class, including the keys of its nested tables."""
    keys: dict[Key, Any] = {}
    for name, field in model.model_fields.items():
        keys[(*prefix, name)] = field.annotation
        for table in tables_in(field.annotation):
            keys |= known_keys(table, (*prefix, name))
    return keys


def tables_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """Yield the settings classes inside a type, such as `A` in `list[A] | None`."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from tables_in(argument)


def _explain(key: Key, fault: Mapping[str, Any]) -> str:
    """Reword one of pydantic's validation errors for the user."""
    name, kind = ".".join(key), fault["type"]
    if kind == "extra_forbidden" and key == ("corpus", "table"):
        return "corpus.table takes a DataFrame, and so works only in Python. Use corpus.path."
    if kind == "extra_forbidden":
        is_top_table = len(key) == 1 and isinstance(fault["input"], dict)
        return f"unknown key {name!r}.{_suggest_key(key)}" + _PLUGIN_HINT * is_top_table
    if kind == "missing":
        return f"{name} is missing; add it."
    if kind == "value_error":
        return f"{name} {fault['ctx']['error']}.".lstrip()
    expected = _EXPECTED.get(kind) or fault["msg"].replace("Input should", "must")
    choices = re.findall(r"'([^']+)'", expected) if kind == "literal_error" else []
    hint = did_you_mean(str(fault["input"]), choices) or _PLUGIN_HINT * (key == ("sections",))
    return f"{name} {expected}, not {_shortened(fault['input'])}.{hint}"


def _shortened(value: object) -> str:
    text = repr(value)
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}…"


def _suggest_key(key: Key) -> str:
    """Return a hint for an unknown key: its right spelling, its right table, or the valid keys."""
    known = known_keys(config_model())
    siblings = [other[-1] for other in known if other[:-1] == key[:-1]]
    if f"{key[-1]}s" in siblings:
        return f" Did you mean '{key[-1]}s'?"
    for other in sorted(known, key=len):
        if other[-1] == key[-1] and other[:-1] != key[:-1]:
            table = ".".join(other[:-1])
            return f" It belongs {f'under [{table}]' if table else 'above the first [table]'}."
    return (
        did_you_mean(key[-1].lower(), siblings)
        or did_you_mean(key[-1].lower(), map(".".join, known))
        or f" The keys here are {', '.join(siblings)}."
    )


def _line_of(key: Key, text: str) -> int | None:
    """Return the line that sets `key`, or else the one that sets the table or list around it."""
    table: Key = ()
    lines: dict[Key, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(r"\s*\[+\s*([\w.-]+)\s*\]+\s*(#|$)", line):
            table = tuple(header[1].split("."))
            lines.setdefault(table, number)
        elif assignment := re.match(r"\s*([\w.-]+)\s*=", line):
            lines.setdefault((*table, *assignment[1].split(".")), number)
    return next((lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in lines), None)
