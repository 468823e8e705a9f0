"""A filled-in config, as a site publishes it, acts like the config that left its defaults out."""

import shutil
import tomllib

import numpy as np
import pytest

import wordstrata
from small_studies import rows_of, write_study
from support import DEMO, MINILM, manifest, read_table, write_config, write_table
from wordstrata.commands.preview import Preview
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import config_from_values, load_config
from wordstrata.config.registry import chosen_sections
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus

SMALL = {
    "models": [MINILM],
    "layers": [2],
    "neighbors": {"tokens": 1500},
    "matrices": {"prove": False},
}
MINI = [{"name": MINILM, "label": "Mini", "max_tokens": 24}]
ALL = {"words": "all", "sections": ["change"], "change": {"by": "period", "pages": 1}}
CONFIGS = {
    "all words compared": ALL,
    "a space by label": {"models": MINI, "spaces": [{"name": "m", "model": "Mini"}]},
    "a space by name": {"models": MINI, "spaces": [{"name": "m", "model": MINILM}]},
    "senses beside change": ALL
    | {"words": ["cell"], "sections": ["matrices", "change", "senses"], "layers": [5]},
    "an audit word by word": {"words": "all", "sections": ["review"]},
    "a comparison": {"words": "all", "sections": ["compare", "senses"], "compare": {"pages": 1}},
    "an audit across words": {
        "words": "all",
        "sections": ["review"],
        "review": {"tag": "period"},
        "audit": {"across": True, "most_suspect": 1},
    },
}


@pytest.fixture
def project(tmp_path):
    rows = read_table(DEMO.parent / "demo" / "corpus.csv")
    write_table(tmp_path / "corpus.csv", [it for it in rows if it["word"] == "cell"])
    return tmp_path


def files_of_both(config):
    site = wordstrata.build(config, config.parent / "first").parent
    again = shutil.copy(site / "config.toml", config.parent / "published.toml")
    return manifest(site), manifest(wordstrata.build(again, config.parent / "second").parent)


@pytest.mark.parametrize("name", CONFIGS)
@pytest.mark.usefixtures("real_model")
def test_the_published_config_gives_the_same_files(project, name):
    first, second = files_of_both(
        write_config(project, **SMALL | {"sections": ["neighbors"]} | CONFIGS[name])
    )
    assert first == second


@pytest.mark.usefixtures("real_model")
def test_words_with_labels_get_no_induced_senses_the_second_time(project):
    rows = read_table(DEMO.parent / "demo" / "corpus.csv")
    mixed = [it | {"sense": it["sense"] * (it["word"] == "cell")} for it in rows]
    write_table(project / "corpus.csv", mixed[::3])
    keys = {"words": ["cell", "work"], "sections": None, "radar": {"sample_size": 100}}
    first, second = files_of_both(write_config(project, **SMALL, **keys))
    assert first == second and sum(it.endswith("/senses.jsonl") for it in first["files"]) == 1


@pytest.mark.parametrize("senses", ["a", "ab"])
def test_default_sections_repeat_with_vectors_from_a_file(tmp_path, senses, long_build):
    rows = [{"text": f"A cell {n}.", "sense": senses[n % len(senses)]} for n in range(12)]
    write_table(tmp_path / "corpus.csv", rows)
    first, second = files_of_both(write_config(tmp_path, sections=None, layers=[1]))
    assert first == second and "review.html" in first["files"]


@pytest.mark.parametrize(
    ("keys", "mode", "size"),
    [
        ({"words": ["cell"]}, "listed", 500),
        ({"words": ["cell"], "change": {}, "compare": {}}, "listed", 500),
        ({"words": "all"}, "audit", 500),
        ({"words": "all", "sections": ["review"], "change": {}, "compare": {}}, "audit", 500),
        ({"words": "all", "change": {}}, "change", 100),
        ({"words": "all", "compare": {}}, "compare", 50),
        ({"words": "all", "sections": ["compare", "review"]}, "compare", 50),
    ],
)
def test_filling_a_config_in_keeps_its_mode(keys, mode, size):
    config = config_from_values({"models": [MINILM], "corpus": {"path": "c.csv"}} | keys)
    sections = [section.name for section in chosen_sections(config) if section.name != "compare"]
    again = config_from_values(
        {"sections": sections + ["compare"] * (mode == "compare")} | config.filled_in()
    )
    assert (config.mode, config.corpus.max_instances) == (mode, size)
    assert again.mode == mode and again.filled_in().items() >= config.filled_in().items()


@pytest.mark.usefixtures("real_model")
def test_a_preview_follows_the_size_of_the_sample(project):
    counts = []
    with Preview(project) as preview:
        for corpus in ({}, {"max_instances": 500}):
            config = write_config(project, **SMALL, **ALL, corpus={"path": "corpus.csv"} | corpus)
            preview.update(
                load_config(config), lambda: None, lambda site: counts.append(_uses(site))
            )
    assert counts == [100, 126]


def _uses(site):
    (file,) = site.folder.glob("data/*/instances.jsonl")
    return len(file.read_bytes().splitlines())


def test_a_cached_corpus_is_not_used_once_a_source_spells_out_a_default(tmp_path):
    lines = ["1\tcells\tcell\tNOUN\t_\t_\t0\troot\t_\t_", "2\tcell\tcell\tNOUN\t_\t_\t1\tdep\t_\t_"]
    (tmp_path / "c.conllu").write_text("\n".join(lines) + "\n\n")
    totals = []
    for source in ({}, {"match": "lemma"}):
        corpus = {"match": "form", "sources": [{"path": "c.conllu"} | source]}
        config = load_config(write_config(tmp_path, models=[MINILM], corpus=corpus))
        totals += [it.total for it in load_corpus(config, Notices(), cache=Cache()).words]
    assert totals == [1, 2]


@pytest.mark.parametrize("labels", [({"label": "old"}, {"label": "new"}), ({}, {})])
def test_two_models_of_one_name_and_a_deep_glob_stay_what_they_were(tmp_path, labels):
    places = {"before/v.npy": "v.npy", "after/v.npy": "2/v.npy", "rows/a/t.csv": "a/t.csv"}
    for place in (*places, *(f"site/{it}" for it in places.values())):
        (tmp_path / place).parent.mkdir(parents=True, exist_ok=True)
    write_table(tmp_path / "rows/a/t.csv", [{"text": f"A cell {it}."} for it in range(12)])
    models = []
    for seed, (place, label) in enumerate(zip(places, labels, strict=False)):
        np.save(tmp_path / place, np.random.default_rng(seed).normal(size=(12, 8)))
        models.append({"name": str(tmp_path / place)} | label)
    config = write_config(tmp_path, models=models, corpus={"path": "rows/*/t.csv"})
    wordstrata.build(config, tmp_path / "first")
    for place, name in (places | {"first/config.toml": "config.toml"}).items():
        shutil.copy(tmp_path / place, tmp_path / "site" / name)
    one, other = (wordstrata.analyse(it) for it in (config, tmp_path / "site/config.toml"))
    assert one.records("orders") == other.records("orders")


def test_the_words_of_a_file_are_spelt_out_so_that_a_repeat_needs_no_file(tmp_path):
    (tmp_path / "list.txt").write_bytes(b"bank\n")
    first, second = files_of_both(write_study(tmp_path, rows_of(), words="list.txt"))
    assert first == second
    [word] = tomllib.loads((tmp_path / "first/config.toml").read_text("utf-8"))["words"]
    assert word["name"] == "bank"
