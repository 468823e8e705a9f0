"""Texts that share a sequence, and studies that share a vocabulary's pass."""

import csv
import shutil
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wordstrata
from support import DISTILGPT2, MINILM, write_config, write_table
from wordstrata.config.loading import load_config
from wordstrata.encoding import passes
from wordstrata.encoding.encoder import Encoder
from wordstrata.encoding.windows import Window, merge_windows, pack_windows
from wordstrata.run.plan import Needs
from wordstrata.run.run import start_run

TEXTS = st.lists(st.lists(st.integers(0, 2), min_size=1, max_size=9).map(tuple), max_size=12)
NOUNS = "river stone garden window doctor letter bridge forest market candle engine island"


def windows_of(texts, prefix=()):
    """Each has its last token as its target."""
    return [Window(prefix + it, {at: [len(prefix + it) - 1]}) for at, it in enumerate(texts)]


@given(TEXTS, st.sampled_from([(), (7,), (7, 8)]), st.integers(3, 12))
def test_a_packed_target_has_its_own_text_before_it(texts, prefix, room):
    seen = {}
    for row in pack_windows(windows_of(texts, prefix), prefix, room):
        assert len(row.ids) <= room or not row.forks
        for number, (place,) in row.targets.items():
            start = max((it for it in row.forks if it <= place), default=len(prefix))
            seen[number] = row.ids[: len(prefix)] + row.ids[start : place + 1]
    assert seen == {at: prefix + text for at, text in enumerate(texts)}


@given(TEXTS, st.booleans())
def test_merged_windows_are_the_fewest_that_keep_each_targets_text(texts, cuts):
    joined = merge_windows(windows_of(texts), cuts)
    seen = {
        number: window.ids[: place + 1] if cuts else window.ids
        for window in joined
        for number, (place,) in window.targets.items()
    }
    assert seen == dict(enumerate(texts))
    starts = {text[:end] for text in texts for end in range(len(text))} if cuts else set()
    assert sorted(window.ids for window in joined) == sorted(set(texts) - starts)


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setenv("WORDSTRATA_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(passes, "SMALLEST_CHUNK", 400)
    random, words = np.random.default_rng(0), [*NOUNS.split(), *(f"{it}s" for it in NOUNS.split())]
    rows = [
        {
            "text": "The {} and {} saw a cell by the {}.".format(*random.choice(words, 3)),
            "sense": "ab"[at % 2],
        }
        for at in range(40)
    ]
    write_table(tmp_path / "corpus.csv", rows)
    return tmp_path


def vectors_of(config, is_shared=True):
    with start_run(load_config(config), needs=Needs(neighbours=lambda word: is_shared)) as run:
        return np.array(run.studies[0].vectors()), run.spaces.all[-1].vectors


@pytest.fixture
def runs(monkeypatch):
    """Counts the windows that go through a model."""
    runs, token_states = Counter(), Encoder.token_states

    def counting(encoder, windows, *options):
        runs["windows"] += len(windows)
        return token_states(encoder, windows, *options)

    monkeypatch.setattr(Encoder, "token_states", counting)
    return runs


@pytest.mark.usefixtures("real_model")
def test_a_sentence_runs_once_for_induced_senses_and_their_neighbours(project, runs):
    site = wordstrata.build(
        write_config(project, models=[MINILM], sections=["senses"]), project / "site"
    ).parent
    assert list(site.glob("senses-*.html")) and list(project.glob("cache/vocabularies/*/*"))
    assert runs["windows"] == 40


@pytest.mark.usefixtures("real_model")
def test_a_sentence_runs_once_where_change_chooses_the_words(project, runs):
    rows = csv.DictReader((project / "corpus.csv").read_text().splitlines())
    dated = (row | {"word": "cell", "era": "xy"[at // 20]} for at, row in enumerate(rows))
    write_table(project / "corpus.csv", list(dated))
    config = write_config(
        project, models=[MINILM], words=[], sections=["change"], change={"by": "era"}
    )
    site = wordstrata.build(config, project / "site").parent
    assert list(site.glob("change-*.html")) and list(project.glob("cache/vocabularies/*/*"))
    assert runs["windows"] == 40


@pytest.mark.parametrize("model", [MINILM, DISTILGPT2])
@pytest.mark.usefixtures("real_model")
def test_a_sentence_runs_once_for_a_study_and_a_vocabulary(project, runs, model):
    config = write_config(project, models=[model])
    together = vectors_of(config)
    assert runs.pop("windows") == 40
    shutil.rmtree(project / "cache")
    for found, right in zip(together, vectors_of(config, is_shared=False), strict=True):
        assert np.abs(found - right).max() < 1e-4 * np.abs(right).max()
    assert runs["windows"] > 70


@pytest.mark.parametrize("lost", ["vectors", "vocabularies", "everything"])
@pytest.mark.usefixtures("real_model")
def test_what_the_cache_loses_comes_back_to_the_last_digit(project, monkeypatch, lost):
    config = write_config(project, models=[MINILM], neighbors={"tokens": 400})
    first = vectors_of(config)
    if lost == "everything":
        monkeypatch.setenv("WORDSTRATA_CACHE", str(config / "unwritable"))
    for entry in sorted(project.glob(f"cache/{lost}/*/*"))[::3]:
        entry.unlink()
    assert all(map(np.array_equal, first, vectors_of(config)))
