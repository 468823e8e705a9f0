"""What a build caches about a model, and says about it."""

import shutil

import pytest
import transformers
from tiny_models import save_tiny, tiny_config

import wordstrata
from support import write_config, write_table
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.encoding import setups
from wordstrata.encoding.runner import Runner
from wordstrata.run.run import start_run
from wordstrata.sections.radar.vectors import RadarVectors

KINDS = ("vectors", "tags", "lone-words", "vocabularies", "traits")


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setenv("WORDSTRATA_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(setups, "_probed", {})
    loader = transformers.AutoModelForTokenClassification
    save_tiny(tmp_path / "model", tiny_config(transformers.FNetConfig), loader=loader)
    write_table(tmp_path / "corpus.csv", [{"text": f"w1 w{n} " + "w9 " * n} for n in range(2, 6)])
    (tmp_path / "words.txt").write_text("w1\nw2\nw3\n")
    keys = {"words": ["w1"], "models": ["model"], "taggers": [{"tag": "t", "model": "model"}]}
    return lambda **more: write_config(
        tmp_path, neighbors={"vocabulary": "words.txt"}, **keys, **more
    )


def entries_after(file):
    with start_run(load_config(file)) as run:
        RadarVectors(run.models[0], run.config, run.cache).lone_words(["w1"], [0])
        assert run.spaces.all
    return {kind: len(list((Cache().folder / kind).rglob("*.entry"))) for kind in KINDS}


def test_no_result_is_reused_under_another_device_or_library(project, monkeypatch):
    first = entries_after(project())
    assert all(first.values())
    assert entries_after(project()) == first
    assert entries_after(project(device="cpu")) == {kind: 2 * n for kind, n in first.items()}
    monkeypatch.setattr(setups, "_library_versions", lambda: ["99"])
    assert entries_after(project()) == {kind: 3 * n for kind, n in first.items()}


def test_a_model_is_probed_once_and_the_methods_page_says_what_showed(project, monkeypatch):
    probes, probe = [], Runner._probe
    monkeypatch.setattr(Runner, "_probe", lambda self: probes.append(self) or probe(self))
    config = project(sections=["neighbors"], layers=[-1])
    pages = []
    for lost, count in (("none", 2), ("vectors", 2), ("traits", 4)):
        shutil.rmtree(Cache().folder / lost, ignore_errors=True)
        setups._probed.clear()
        site = wordstrata.build(config, config.parent / f"site-{lost}").parent
        pages.append((site / "methods.html").read_text("utf-8"))
        assert len(probes) == count
    assert "only equally long texts ran together" in pages[0]
    assert pages[0] == pages[1] == pages[2]
