import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import vl_convert

import wordstrata
from small_study import write_small_study
from support import (
    DEMO,
    MINILM,
    ROOT,
    command,
    read_json_lines,
    shared_data,
    snapshot,
    study_of,
    write_table,
)
from wordstrata.commands.build import config_file
from wordstrata.commands.check import check
from wordstrata.commands.init import write_starter
from wordstrata.config.loading import load_config
from wordstrata.config.recognising import is_corpus
from wordstrata.config.reference import json_schema


@pytest.mark.usefixtures("real_model")
def test_init_picks_the_ambiguous_word_and_check_counts_it(tmp_path):
    senses = {"the": "ab" * 40, "table": "a" * 90, "bank": "ab" * 15, "rare": "ab", "fern": "a"}
    rows = [
        {"Sentence": f'{n} "{word}"', "word": word, "sense": sense}
        for word, labels in senses.items()
        for n, sense in enumerate(labels)
    ]
    write_table(tmp_path / "my corpus.csv", rows)
    assert "for bank. Next" in command("init", "my corpus.csv", cwd=tmp_path).stdout
    assert "already exists" in command("init", "my corpus.csv", cwd=tmp_path).stderr
    result = command("check", tmp_path / "wordstrata.toml", "--set", f"models={MINILM}")
    assert "bank: 30 uses\n  by sense\n       15  a\n       15  b\n" in result.stdout
    assert "encode 30 sentences" in result.stdout and "7 matrices" in result.stdout
    assert re.search(
        r"Time: about \d+ \w+\n  Memory: about [\d.]+ [MG]B\n  Download: ", result.stdout
    )
    schema = json.loads((tmp_path / "wordstrata.schema.json").read_text())
    jsonschema.validate(tomllib.loads((tmp_path / "wordstrata.toml").read_text()), schema)


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("formats/senseval/interest.pos", "uncased"),
        ("ud/zh_gsdsimp-ud-dev.conllu", "multilingual"),
        ("formats/nordiachange", "multilingual"),
    ],
)
def test_init_suits_the_model_to_the_language(tmp_path, name, model):
    words = write_starter(str(shared_data(name)), tmp_path / "c.toml").values["words"]
    config = load_config(tmp_path / "c.toml")
    assert [word.name for word in config.words] == words and model in config.models[0].name


@pytest.mark.parametrize(
    ("lines", "keys", "tokens"),
    [(3000, [], 20_000), (30, [], 40_000), (3000, ["neighbors.vocabulary=100"], 60_000)],
)
def test_a_first_look_at_a_long_text_reads_less_of_it(tmp_path, lines, keys, tokens):
    (tmp_path / "a.txt").write_text("The cells and the walls of the cells.\n" * lines)
    starter = write_starter(str(tmp_path / "a.txt"), tmp_path / "c.toml", keys)
    assert load_config(tmp_path / "c.toml").neighbors.tokens == tokens
    assert ("first look" in starter.reasons[-1]) == (tokens == 20_000)


@pytest.mark.usefixtures("real_model")
def test_build_takes_a_corpus_and_leaves_its_config(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    corpus = DEMO.parent / "demo" / "corpus.csv"
    keys = [f"models={MINILM}", "sections=matrices", "layers=[3]", "corpus.max_instances=30"]
    site = wordstrata.build(corpus, overrides=keys).parent
    said = capsys.readouterr().err
    assert "Tag: sense" in said and "cell (126 uses, 5 labels)" in said
    assert re.search(r"Time in seconds: [\d.]+ in all; \w", said)
    assert snapshot(wordstrata.build("wordstrata.toml", "again").parent) == snapshot(site)

    config = tmp_path / "wordstrata.toml"
    config.write_text(edited := re.sub("title = .*", 'title = "Mine"', config.read_text()))
    assert "<h1>Mine</h1>" in wordstrata.build(corpus).read_text("utf-8")
    (tmp_path / "other.txt").write_text("The cells and the walls of the cells.\n" * 3)
    assert config_file(Path("other.txt"), []).name == "wordstrata-2.toml"
    assert config.read_text() == edited
    assert "Leaving wordstrata.toml as it is" in capsys.readouterr().err
    config.write_text(edited.replace("Mine", 'My "own"'))
    with pytest.raises(wordstrata.UserError, match=r"wordstrata.toml is not valid TOML.* line \d"):
        config_file(corpus, [])


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("study.cfg", b'\xef\xbb\xbfwords = ["a"]', False),
        ("study", '# Mine\n[corpus]\npath = "a'.encode("utf-16"), False),
        ("broken.toml", b"text,sense", False),
        ("a.conllu", b"# title = Cells\n# text = A cell\n1\tA", True),
        ("a.txt", b"[Chapter 1]\nwords = things", True),
    ],
)
def test_a_config_of_any_name_is_told_from_a_corpus(tmp_path, name, content, expected):
    (tmp_path / name).write_bytes(content)
    assert is_corpus(tmp_path / name) == expected
    assert is_corpus(tmp_path) and is_corpus(tmp_path / "*") and not is_corpus(tmp_path / "absent")


@pytest.mark.usefixtures("real_model")
def test_check_counts_exported_vectors_and_only_the_matrices_that_there_can_be(tmp_path):
    config = write_small_study(tmp_path, export_vectors=True)
    np.save(tmp_path / "vectors.npy", np.random.default_rng(0).random((16, 2, 80_000), np.float32))
    write_table(
        tmp_path / "corpus.csv",
        [{"text": f"A cell {n}", "word": "cell", "sense": "ab"[n % 2]} for n in range(16)],
    )
    assert "  Size of the site: about 12 MB" in check(load_config(config))  # 10.2 MB of vectors
    audit = load_config(config, ["words=all", "audit.min_instances=10", f"models={MINILM}"])
    assert "  7 matrices;" in "\n".join(check(audit))
    assert "  sections: review" in check(load_config(config, ["sections=[review]"]))


def test_check_imports_no_torch_once_the_model_is_known(demo_site):
    script = (
        "import atexit, sys; from wordstrata.commands.cli import main\n"
        "atexit.register(lambda: print('torch' in sys.modules)); main()"
    )
    output = subprocess.check_output([sys.executable, "-c", script, "check", DEMO], text=True)
    assert "cell: 126 uses" in output and output.endswith("False\n")


def test_the_schema_takes_what_the_config_takes():
    validator = jsonschema.Draft202012Validator(json.loads(json_schema()))
    for path in (ROOT / "site_config").glob("*.toml"):
        validator.validate(tomllib.loads(path.read_text()))
    validator.validate({"words": "a.txt", "models": ["a", {"name": "b"}], "corpus": {"path": "c"}})
    assert not validator.is_valid({"corpus": {"max_instance": 1}})


def test_the_python_api_returns_what_the_site_publishes(demo_site):
    folder = demo_site / study_of(demo_site, "cell")["data"]
    cell = wordstrata.analyse(DEMO).study("cell", "all-MiniLM-L6-v2")
    assert cell.instances == read_json_lines(folder / "instances.jsonl")
    assert np.array_equal(cell.vectors, np.load(folder / "vectors.npy"))
    assert cell.orders() == json.loads((folder / "orders.json").read_text())
    assert cell.suspects() == read_json_lines(folder / "suspects.jsonl")
    svg = vl_convert.vegalite_to_svg(cell.matrix(-1).to_dict())
    assert "cell in all-MiniLM-L6-v2, layer 6" in svg and "prison (29)" in svg and "<image" in svg
    with pytest.raises(wordstrata.UserError, match="not among"):
        cell.matrix(7)


def test_a_corpus_in_place_of_a_config_is_pointed_to_init(tmp_path):
    (tmp_path / "my corpus.csv").write_text("text,sense\nA cell,a\n")
    assert (
        "wordstrata init 'my corpus.csv'" in command("check", "my corpus.csv", cwd=tmp_path).stderr
    )
