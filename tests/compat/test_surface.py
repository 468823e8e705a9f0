"""Every command, flag, config key and Python name of a release still exists."""

import inspect
import json

import pytest
import typer

import wordstrata
from support import command
from wordstrata import plugins
from wordstrata.commands.cli import app


@pytest.fixture(scope="module")
def surface(release):
    return json.loads((release / "surface.json").read_text("utf-8"))


def test_commands_take_the_same_arguments_and_flags(surface):
    root = typer.main.get_command(app)
    for name, released in surface["commands"].items():
        parameters = (root.commands[name] if name else root).params
        arguments = [it for it in parameters if it.param_type_name == "argument"]
        options = [it for it in parameters if it.param_type_name == "option"]
        flags = {flag: "switch" if it.is_flag else "value" for it in options for flag in it.opts}
        count = len(released["arguments"])
        assert [it.name for it in arguments[:count]] == released["arguments"], name
        assert flags.items() >= released["flags"].items(), name
        assert not any(it.required for it in (*options, *arguments[count:])), name


def choices_by_key(schema, node, key=""):
    """Each key below `node` of a JSON Schema, with the fixed values that it takes."""
    if "$ref" in node:
        node = schema["$defs"][node["$ref"].rpartition("/")[2]]
    yield key, node.get("enum", [node["const"]] if "const" in node else [])
    for variant in (*node.get("anyOf", ()), *([node["items"]] if "items" in node else ())):
        yield from choices_by_key(schema, variant, key)
    for name, child in node.get("properties", {}).items():
        yield from choices_by_key(schema, child, f"{key}.{name}".lstrip("."))


def test_config_keys_keep_their_choices(surface):
    schema, known = json.loads(command("schema").stdout), {}
    for key, choices in choices_by_key(schema, schema):
        known.setdefault(key, []).extend(choices)
    for key, choices in surface["config"].items():
        assert key in known
        assert set(choices) <= set(known[key]), key


@pytest.mark.usefixtures("real_model")
def test_python_names_keep_their_parameters(surface, release):
    analysis = wordstrata.analyse(release / "study.toml")
    owners = {"wordstrata": wordstrata, "analyse()": analysis}
    owners["analyse().study()"] = analysis.study()
    for path, released in surface["python"].items():
        owner, _, name = path.rpartition(".")
        value = getattr(owners[owner], name)
        assert callable(value) == (released["kind"] != "attribute"), path
        if released["kind"] == "exception":
            assert issubclass(value, Exception)
        if released["kind"] == "function":
            assert_takes_the_same_calls(inspect.signature(value), released["parameters"])


def test_the_names_for_plugins_load(surface):
    assert all(hasattr(plugins, name) for name in surface.get("plugins", ()))


def assert_takes_the_same_calls(signature, released):
    present = signature.parameters
    by_position = [it["name"] for it in released if it["kind"] == "POSITIONAL_OR_KEYWORD"]
    assert list(present)[: len(by_position)] == by_position
    for old in released:
        assert present[old["name"]].kind.name == old["kind"]
        if "default" in old:
            assert repr(present[old["name"]].default) == old["default"]
    added = present.keys() - {old["name"] for old in released}
    assert all(present[name].default is not inspect.Parameter.empty for name in added)
