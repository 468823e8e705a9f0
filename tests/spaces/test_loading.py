import numpy as np
import pytest

from spaces.making import lone_vectors, spaces_config
from support import MINILM, write_table
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.run.run import start_run
from wordstrata.sections.neighbors import pages as neighbors
from wordstrata.spaces.changes import compare_spaces
from wordstrata.spaces.tokens import corpus_tokens

FARM = ["seed", "sow", "field", "grain", "plough", "soil"]
RADIO = ["radio", "news", "station", "signal", "show", "tower"]


def load(folder, spaces, **keys):
    config = load_config(spaces_config(folder, spaces, **keys))
    with start_run(config, [neighbors.check]) as run:
        return run.spaces.all, run


@pytest.fixture
def corpus(tmp_path):
    """In it, "broadcast" moves from the farm to the radio."""
    rng = np.random.default_rng(0)
    rows = [
        {"text": " ".join(rng.choice(topic + ["Broadcast"] * (topic is home), 4)), "year": year}
        for year, home in (("1990", RADIO), ("990", FARM), ("", FARM))
        for topic in (FARM, RADIO)
        for _ in range(60)
    ]
    return {"path": write_table(tmp_path / "corpus.csv", rows).name}


def test_a_space_for_each_tag_value_shows_a_change_of_meaning(tmp_path, corpus):
    entry = {"name": "year", "counted": True, "by": "year", "dimensions": 4}
    spaces, run = load(tmp_path, [entry], corpus=corpus, neighbors={"size": 6})
    assert [space.name for space in spaces] == ["year 990", "year 1990"]
    assert "which have no year" in str(run.notices.all()[-1])
    moved = compare_spaces(spaces, run.config.neighbors, run.cache)[0, 1]["most"][0]
    assert (moved["word"], moved["kept"]) == ("broadcast", 0)
    assert set(moved["neighbours"][0]) <= set(FARM) and set(moved["neighbours"][1]) <= set(RADIO)


def test_resamples_differ_and_follow_the_seed(tmp_path, corpus, monkeypatch):
    def vectors(seed, cache):
        monkeypatch.setenv("WORDSTRATA_CACHE", str(tmp_path / cache))
        entry = {"name": "draw", "counted": True, "resamples": 2}
        return [it.vectors.tolist() for it in load(tmp_path, [entry], corpus=corpus, seed=seed)[0]]

    first = vectors(0, "one")
    assert first[0] != first[1]
    assert first == vectors(0, "other") != vectors(1, "one")


ROWS = "\n".join(
    f"{n}\t{form}\t_\tX\t_\t_\t0\t_\t_\t_" for n, form in enumerate(["A", "b", ",", "a"], 1)
)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("corpus.conllu", f"# sent_id = 1\n{ROWS}\n\n# sent_id = 2\n{ROWS}\n\n"),
        ("corpus.csv", 'text,start,end\n"A b, a",0,1\n"A b, a",5,6\n"a B a",0,1\n'),
    ],
)
def test_each_sentence_is_counted_once_without_punctuation(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    config = load_config(
        spaces_config(tmp_path, [{"name": "s", "counted": True}], corpus={"path": name})
    )
    found = corpus_tokens(config, Cache(), Notices())
    assert (found.words, found.tokens.tolist()) == (["a", "b"], [0, 1, 0] * 2)
    assert found.lengths.tolist() == [3, 3]


@pytest.mark.usefixtures("real_model")
def test_a_model_with_no_corpus_gets_its_own_whole_words(tmp_path):
    (space,), _ = load(tmp_path, [{"name": "s", "model": MINILM}], neighbors={"vocabulary": 20})
    assert len(space.words) == 20 and space.words[:3] == ["the", "and", "was"]
    assert np.allclose(space.vectors.std(axis=0), 1, atol=1e-3)


def test_context_vectors_are_matched_by_word(tmp_path):
    (tmp_path / "w.txt").write_text("a 1 2\nb 3 4\nc 5 6\n")
    (tmp_path / "c.txt").write_text("c 7 8\nz 1 1\na 9 1\n")
    (space,), run = load(tmp_path, [{"name": "s", "path": "w.txt", "context": "c.txt"}])
    assert space.context.tolist() == [[9, 1], [0, 0], [7, 8]]
    assert "c.txt lacks 1 of the words" in str(run.notices.all()[0])


def test_a_changed_file_is_read_again(tmp_path):
    for value in (1, 2):
        vectors = np.full((3, 100_000), value, np.float32)
        np.savez(tmp_path / "v.npz", words=list("abc"), vectors=vectors)
        for _ in range(2):
            assert load(tmp_path, [{"name": "s", "path": "v.npz"}])[0][0].vectors[0, 0] == value


@pytest.mark.usefixtures("real_model")
def test_a_layer_equals_what_transformers_gives_each_word(tmp_path):
    words = ["cell", "unbelievableness", "new york"]
    (tmp_path / "words.txt").write_text("\n".join([*words, "🦩"]), "utf-8")
    entry = {"name": "s", "model": MINILM, "layer": 2}
    keys = {"vocabulary": "words.txt", "standardise": False}
    (space,), run = load(tmp_path, [entry], neighbors=keys)
    assert space.words == words
    assert "cannot spell 1 of" in str(run.notices.all()[0])
    assert np.allclose(space.vectors, lone_vectors(words, 2), atol=1e-4)


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ([{"path": "absent.txt"}], "absent.txt"),
        ([{}], "exactly one of"),
        ([{"path": "v.txt", "window": 3}], "only goes with counted"),
        ([{"counted": True, "by": "yeer"}], "Did you mean 'year'"),
        ([{"counted": True, "min_count": 9999}], "Lower its min_count"),
        ([{"counted": True}] * 2, "two spaces are called 's'"),
        ([{"model": MINILM, "layer": 7}], "has layers 0 to 6"),
    ],
)
@pytest.mark.usefixtures("real_model")
def test_faults_in_spaces_are_named(tmp_path, corpus, entries, message):
    with pytest.raises(UserError, match=message):
        load(tmp_path, [{"name": "s", **entry} for entry in entries], corpus=corpus)
