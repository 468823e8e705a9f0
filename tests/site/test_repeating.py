"""Defaults that act otherwise if spelt out: in a site's own config.toml, the cache and `serve`."""

import shutil

import pytest

import wordstrata
from support import DEMO, MINILM, manifest, read_table, write_config, write_table
from wordstrata.commands.preview import Preview
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus

SMALL = {"layers": [2], "neighbors": {"tokens": 1500}, "matrices": {"prove": False}}
MINI = [{"name": MINILM, "label": "Mini", "max_tokens": 24}]
ALL = {"words": "all", "sections": ["change"], "change": {"by": "period", "pages": 1}}
CONFIGS = {
    "all words compared": ALL,
    "a space by label": {"models": MINI, "spaces": [{"name": "m", "model": "Mini"}]},
    "a space by name": {"models": MINI, "spaces": [{"name": "m", "model": MINILM}]},
    "senses beside change": ALL | {"words": ["cell"], "sections": ["matrices", "change", "senses"], "layers": [5]},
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
def test_the_published_config_gives_the_same_files(project, name):
    first, second = files_of_both(
        write_config(project, **SMALL | {"sections": ["neighbors"]} | CONFIGS[name])
    )
    assert first == second


def test_words_with_labels_get_no_induced_senses_the_second_time(project):
    rows = read_table(DEMO.parent / "demo" / "corpus.csv")
    mixed = [it | {"sense": it["sense"] * (it["word"] == "cell")} for it in rows]
    write_table(project / "corpus.csv", mixed[::3])
    keys = {"words": ["cell", "work"], "sections": None, "radar": {"sample_size": 100}}
    first, second = files_of_both(write_config(project, **SMALL, **keys))
    assert first == second and sum(it.startswith("senses-") for it in first["files"]) == 1


def test_a_preview_takes_a_default_that_is_spelt_out_for_a_change(project):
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
        config = load_config(write_config(tmp_path, corpus=corpus))
        totals += [it.total for it in load_corpus(config, Notices(), cache=Cache()).words]
    assert totals == [1, 2]
