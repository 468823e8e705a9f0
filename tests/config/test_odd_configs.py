import json
import tomllib

import jsonschema
import pytest

from support import ROOT
from wordstrata import UserError
from wordstrata.config.loading import config_from_values, load_config
from wordstrata.config.reference import json_schema


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('title =\u00a0"A"', r"no-break space \(U\+00A0\)"),
        ('\u200btitle = "A"', "zero width space"),
        ('title = "A"\u202f', "narrow no-break space"),
        ("title = " + "[" * 2000 + "]" * 2000, "nested more than 20 deep"),
        ("title = " + "[" * 200 + "]" * 200, "nested more than 20 deep"),
        ("title" + ".a" * 2000 + " = 1", "nested more than 20 deep"),
        ("seed = " + "9" * 200, "line 1: seed must be less than 4294967296"),
        ("seed = " + "9" * 5000, "is not valid TOML: .*4300 digits"),
        ("layers = [0x" + "f" * 5000 + "]", "is not valid TOML: .*4300 digits"),
    ],
    ids=lambda text: ascii(text[:12]),
)
def test_what_the_parser_cannot_take_gets_one_short_line(tmp_path, line, message):
    (path := tmp_path / "odd.toml").write_text(f'{line}\nmodels = ["a/b"]\nwords = ["a"]', "utf-8")
    with pytest.raises(UserError, match=f"odd.toml.*{message}") as fault:
        load_config(path)
    assert len(str(fault.value)) < len(str(path)) + 200


@pytest.mark.parametrize("value", ["9" * 5000, "[" * 2000 + "]" * 2000], ids=["long", "deep"])
def test_so_does_an_override(value):
    with pytest.raises(UserError, match=r"^--set"):
        config_from_values({"models": ["a/b"], "words": ["a"]}, [f"seed={value}"])


@pytest.mark.parametrize(
    ("override", "as_toml"),
    [
        ("words=a,b", 'words=["a", "b"]'),
        ("words=New York, 1990,true,", 'words=["New York", "1990", "true"]'),
        ('words="a, b",c', 'words=["a, b", "c"]'),
        ("words=[a, b]", 'words=["a", "b"]'),
        ("models=a/b,c/d", 'models=["a/b", "c/d"]'),
        ("layers=1,-2", "layers=[1, -2]"),
        ("sections=matrices,review", 'sections=["matrices", "review"]'),
        ("corpus.fields=form,_,pos", 'corpus.fields=["form", "_", "pos"]'),
        ("corpus.offsets=bytes,from-1", 'corpus.offsets=["bytes", "from-1"]'),
        ("title=One, two", 'title="One, two"'),
    ],
)
def test_commas_part_the_items_of_a_list_and_of_nothing_else(override, as_toml):
    base = {"models": ["a/b"], "words": ["a"], "corpus": {"path": "c"}}
    given, expected = (config_from_values(base, [text]) for text in (override, as_toml))
    assert given.model_dump() == expected.model_dump()


def test_the_schema_takes_whatever_a_build_takes_for_any_key():
    validator = jsonschema.Draft202012Validator(json.loads(json_schema()))
    study = tomllib.loads((ROOT / "tests/compat/0.1.0/study.toml").read_text("utf-8"))
    study["date"] = "2026-12-22"
    validator.validate(study)
    validator.validate({"license": "MIT", "authors": "Given Family"})
    base = {"models": ["a/b"], "words": ["a"], "corpus": {"path": "c"}}
    tables = ("corpus", "matrices", "review", "flows", "radar", "neighbors", "map")
    keys = [(key, None) for key in study] + [(it, key) for it in tables for key in study[it]]
    taken = 0
    for key, inner in keys:
        for value in ("a", "all", "Yes", "0.5", 1, 12, 0.5, True, ["a"], [1], [], {"name": "a"}):
            values = base | {key: base.get(key, {}) | {inner: value} if inner else value}
            try:
                config_from_values(values)
            except UserError:
                continue
            taken += 1
            assert validator.is_valid(values), values
    assert taken > 100
