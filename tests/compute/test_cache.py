import os

import numpy as np
from hypothesis import given
from hypothesis.extra import numpy as arrays

from support import command, write_config, write_table
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.loading import load_corpus


def test_damage_anywhere_gives_a_miss_or_the_right_value(tmp_path):
    cache = Cache(tmp_path)
    cache.put("kind", "key", {"a": np.arange(20.0), "b": "text"})
    (file,) = tmp_path.rglob("*.entry")
    whole = file.read_bytes()
    assert cache.get("kind", "key")["a"].tolist() == list(range(20))
    for position in range(0, len(whole), 3):
        flipped = whole[:position] + bytes([whole[position] ^ 0x55]) + whole[position + 1 :]
        for damaged in (whole[:position], flipped):
            file.write_bytes(damaged)
            entry = cache.get("kind", "key")
            assert entry is None or (entry["a"].tolist(), entry["b"]) == (list(range(20)), "text")


def test_a_cache_that_cannot_be_written_is_reported_and_not_fatal(tmp_path):
    (tmp_path / "file").touch()
    cache = Cache(tmp_path / "file")
    cache.put("kind", "key", {"a": 1})
    assert cache.get("kind", "key") is None
    assert isinstance(cache.write_error, OSError)


@given(
    arrays.arrays(
        arrays.scalar_dtypes() | arrays.unicode_string_dtypes(),
        arrays.array_shapes(min_dims=0, min_side=0),
    )
)
def test_any_array_comes_back_as_it_was(tmp_path, array):
    Cache(tmp_path).put("kind", "key", {"first": "x", "own": array.T})
    found = Cache(tmp_path).get("kind", "key")["own"]
    assert (found.dtype, found.shape, found.tobytes()) == (
        array.dtype,
        array.T.shape,
        array.T.tobytes(),
    )


def test_pruning_keeps_what_was_used_last_and_touches_nothing_else(tmp_path):
    def kept_after(*options):
        result = command("cache", *options, env=os.environ | {"WORDSTRATA_CACHE": str(tmp_path)})
        assert f": {len(list(tmp_path.rglob('*.entry')))} entries" in result.stdout
        return [key for key in "abc" if cache._path("vectors", key).exists()]

    cache = Cache(tmp_path)
    for days, key in enumerate("abc", 1):
        cache.put("vectors", key, {"a": np.zeros(100_000, np.uint8)})
        path = cache._path("vectors", key)
        os.utime(path, (0, path.stat().st_mtime - days * 86_400))
    (mine := path.with_name("thesis.tex")).write_text("mine")
    assert kept_after() == ["a", "b", "c"]
    cache.get("vectors", "c")
    assert kept_after("--older-than", "1.5") == ["a", "c"]
    assert kept_after("--max-size", "150kB") == ["c"]
    assert kept_after("--clear") == []
    assert mine.exists()


def test_a_corpus_comes_back_with_its_notices_until_it_is_edited(tmp_path, monkeypatch):
    def read():
        notices = Notices()
        corpus = load_corpus(config, notices, cache=Cache(tmp_path / "cache"))
        return corpus, [it.place for it in corpus.words[0].instances], notices.all()

    rows = [{"text": "A cell.", "sense": "a"}, {"text": "Two cells.", "sense": "b"}]
    write_table(tmp_path / "corpus.csv", rows)
    config = load_config(write_config(tmp_path, models=["a/model"]))
    first = read()
    with monkeypatch.context() as patch:
        patch.delattr(CorpusFiles, "instances")
        assert read() == first and first[2]
    write_table(tmp_path / "corpus.csv", [rows[0] | {"sense": "c"}, rows[1]])
    assert read()[0].words[0].instances[0].tags == {"sense": "c"}
