"""A study with nothing to find says so."""

import re

import numpy as np
import pytest

import wordstrata
from small_studies import rows_of, write_study
from support import MINILM, read_json_lines, write_config, write_table
from wordstrata.analysis.distinct_vectors import count_directions
from wordstrata.commands.check import check
from wordstrata.config.loading import load_config

NOISE = np.random.default_rng(0).normal(size=(20, 2, 8))
SAME = np.repeat(NOISE[:1], 20, axis=0)
NO_SECOND = "no label has a second example, so none can be judged"
ALL_SAME = {"flows": "nothing to project", "matrices": "all the vectors of bank are the same"}
CASES = {
    "one use": (
        rows_of(1),
        NOISE[:1],
        {"flows": "nothing to project", "matrices": "one use", "review": NO_SECOND},
    ),
    "two uses": (
        rows_of(2),
        NOISE[:2],
        {"flows": "nothing to project", "matrices": "only one order", "review": NO_SECOND},
    ),
    "identical": (
        rows_of(20, "The bank."),
        SAME,
        ALL_SAME | {"review": "all the vectors are the same, so no label can be judged"},
    ),
    "all labels differ": (rows_of(20, labels="abcdefghijklmnopqrst"), NOISE, {"review": NO_SECOND}),
    "one sentence": (rows_of(20, "The bank."), NOISE, {"review": "in another sentence, so none"}),
    "one label": (rows_of(20, labels="a"), NOISE, {"review": "only one label"}),
}


def text_of(page):
    return " ".join(re.sub("<[^>]*>", "", page.read_text("utf-8")).split())


def built(folder, rows, vectors, sections, **keys):
    return wordstrata.build(
        write_study(folder, rows, vectors, sections=sections, **keys), folder / "site"
    )


@pytest.mark.parametrize("name", CASES)
def test_each_page_and_the_overview_say_so(tmp_path, name):
    rows, vectors, expected = CASES[name]
    index = built(tmp_path, rows, vectors, list(expected))
    for section, phrase in expected.items():
        [page] = index.parent.glob(f"{section}*.html")
        for text in map(text_of, (page, index)):
            assert phrase in re.sub("[“”]", "", text)
            assert not re.search(
                "is faithful in|second look|share a label|% at layer|% of neighbouring", text
            )
    [suspects] = index.parent.glob("data/*/suspects.jsonl")
    assert not any(row["score"] or row["judged"] for row in read_json_lines(suspects))


def test_a_layer_of_identical_vectors_does_not_count_as_faithful(tmp_path):
    vectors = np.stack([SAME[:, 0], NOISE[:, 0]], axis=1)
    index = built(tmp_path, rows_of(20), vectors, ["flows"], layers=[0, 1])
    [page] = index.parent.glob("flows*.html")
    assert re.search("is faithful in 0 of 2 layers.*In 1 layer, there are too few", text_of(page))


def test_directions_are_counted_without_length_or_rounding():
    scaled = (SAME[:, 0] * np.arange(1, 21)[:, None]).astype(np.float32)
    assert count_directions(scaled) == count_directions(np.zeros((5, 3))) == 1
    assert count_directions(np.concatenate([scaled] * 4 + [NOISE[1:3, 0]])) == 3
    assert count_directions(SAME[:, 0] + NOISE[:, 1] / 1000) == 4


def test_check_takes_a_review_with_no_labels_since_senses_can_be_named(tmp_path):
    rows = [{key: row[key] for key in ("word", "text")} for row in rows_of()]
    assert "bank: 8 uses" in list(check(load_config(write_study(tmp_path, rows))))


@pytest.mark.usefixtures("real_model")
def test_the_radar_and_the_neighbours_of_identical_uses_say_so(tmp_path):
    write_table(tmp_path / "corpus.csv", rows_of(8, "The bank is shut."))
    config = write_config(
        tmp_path,
        models=[MINILM],
        words=["bank"],
        layers=[1],
        sections=["radar", "neighbors"],
        radar={"layers": [1], "sample_size": 200},
        neighbors={"vocabulary": 100, "live_words": 100, "compared_words": 100},
    )
    site = wordstrata.build(config, tmp_path / "site").parent
    for section in ("radar", "neighbors"):
        pages = map(text_of, site.glob(f"{section}-*.html"))
        assert any("all the vectors of bank are the same" in text for text in pages)


def test_a_table_of_identical_vectors_has_no_nearest_word(tmp_path):
    (tmp_path / "same.txt").write_text("".join(f"{word} 1 2 3\n" for word in "abcdefgh"))
    config = tmp_path / "config.toml"
    config.write_text('spaces = [{name = "s", path = "same.txt"}]\nneighbors.queries = ["a"]')
    assert "none is nearer than another" in text_of(wordstrata.build(config, tmp_path / "site"))
