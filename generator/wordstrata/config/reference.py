"""Generates the manual's list of config keys (docs/config.md) and the config's JSON Schema.

Both come from the settings classes, so they cannot disagree with what is accepted. Editors use the
schema to complete and check a config.
"""

import json
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from wordstrata.config.loading import known_keys, tables_in
from wordstrata.config.schema import config_model
from wordstrata.settings.values import Named

# pydantic also accepts values such as "yes" for a boolean and "0.5" for a number. The schema must
# allow those too, or editors would mark a valid config as wrong.
_ALSO_TAKEN: dict[str, dict[str, Any]] = {
    "boolean": {
        "type": ["string", "integer"],
        "pattern": "^([01tfynTFYN]|[Oo]([Nn]|[Ff]{2})|[Yy][Ee][Ss]|[Nn][Oo]"
        "|[Tt][Rr][Uu][Ee]|[Ff][Aa][Ll][Ss][Ee])$",
        "minimum": 0,
        "maximum": 1,
    },
    "number": {
        "type": ["string", "boolean"],
        "pattern": r"^\s*[-+]?[0-9_.]+([eE][-+]?[0-9]+)?\s*$",
    },
}

_INTRODUCTION = """# Config

<!-- Generated from the settings classes by `make docs`. -->

A config is a [TOML](https://toml.io) file that says which words to study, in which corpus and with
which models. This page lists every key. Most have a default, so a config can be this short:

```toml
words = ["cell", "state"]
models = ["google-bert/bert-base-uncased"]

[corpus]
path = "sentences.csv"
```

`wordstrata init CORPUS` writes a first config for you, and `wordstrata check CONFIG` shows what a
config would do. Paths are relative to the config's file. A heading such as `[corpus]` below is a
table of keys, and one such as `[[notes]]` is a table that you may repeat. The
[glossary](glossary.md) explains terms such as *use*, *tag* and *label*.

To change a key for one command, use `--set`, as in `--set corpus.max_instances=100`. Commas
separate the items of a list, as in `--set layers=3,-1`. Quote an item that contains a comma, as in
`--set 'authors="Family, Given"'`.

`wordstrata schema` prints a JSON Schema of the keys. `init` saves it beside the config, so that
editors that use Taplo can complete keys as you type.
"""


def reference() -> str:
    """Return the Markdown of docs/config.md."""
    return "\n".join([_INTRODUCTION, *_table("Top level", config_model(), "")])


def _table(heading: str, model: type[BaseModel], prefix: str) -> Iterator[str]:
    """Yield the Markdown lines for one table of the config, and then for the tables inside it."""
    yield from (f"## {heading}", "", "| Key | Default | Meaning |", "|---|---|---|")
    for name, field in model.model_fields.items():
        if field.description:
            yield f"| `{name}` | {_default(field)} | {' '.join(field.description.split())} |"
    yield ""
    for name, field in model.model_fields.items():
        # These repeat the keys of a table that has its own heading.
        repeats = f"{prefix}{name}" in ("corpus.sources", "taggers.model")
        for table in () if repeats else dict.fromkeys(tables_in(field.annotation)):
            in_list = "list[" in str(field.annotation)
            title = f"`[[{prefix}{name}]]`" if in_list else f"`[{prefix}{name}]`"
            yield from _table(title, table, f"{prefix}{name}.")


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    return "" if field.default in (None, "", [], {}) else f"`{json.dumps(field.default)}`"


def json_schema() -> str:
    """Return the config's JSON Schema as text, including the shorthands that a config may use."""
    schema = _with_shorthands(config_model().model_json_schema())
    named = {
        table.__name__
        for annotation in known_keys(config_model()).values()
        for table in tables_in(annotation)
        if issubclass(table, Named)
    }
    for name in named & schema["$defs"].keys():
        schema["$defs"][name] = {"anyOf": [{"type": "string"}, schema["$defs"][name]]}
    for name, field in config_model().model_fields.items():
        for alias in getattr(field.validation_alias, "choices", ()):
            schema["properties"][alias] = schema["properties"][name]
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "wordstrata"}
    return json.dumps(schema | header, indent=1) + "\n"


def _with_shorthands(node: Any) -> Any:
    """Extend a schema to allow a single item for a list, and quotes around numbers and booleans."""
    if isinstance(node, list):
        return [_with_shorthands(item) for item in node]
    if not isinstance(node, dict):
        return node
    node = {key: _with_shorthands(value) for key, value in node.items()}
    kind = node.get("type")
    if node.get("format") == "date":
        # A time may follow the day.
        del node["format"]
    if kind not in ("array", *_ALSO_TAKEN):
        return node
    notes = {key: node.pop(key) for key in ("title", "description", "default") if key in node}
    other = node.get("items", False) if kind == "array" else _ALSO_TAKEN[kind]
    return notes | {"anyOf": [node, other]}
