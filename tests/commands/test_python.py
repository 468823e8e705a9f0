"""Tables in memory, mappings, records and notebooks."""

import json
import re
from datetime import date

import datasets
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import wordstrata
from small_studies import rows_of, write_study
from small_study import write_small_study
from support import (
    DEMO,
    DEMO_KEYS,
    MINILM,
    instances_of,
    manifest,
    read_json_lines,
    study_of,
    write_config,
    write_table,
)
from wordstrata.config.loading import config_from_values

ROWS = [
    row | {"year": 1900 + at, "text": f"Ünï <b> bank {at}"} for at, row in enumerate(rows_of(12))
]
BACKWARDS = list(range(12))[::-1]


def dataset():
    labelled = datasets.Dataset.from_list(ROWS[::-1]).class_encode_column("sense")
    return labelled.select(BACKWARDS)


TABLES = {
    "pandas": lambda: pd.DataFrame(ROWS[::-1]).sort_values("year").astype({"sense": "category"}),
    "pandas with an index": lambda: pd.DataFrame(ROWS).set_index("id"),
    "Polars": lambda: pl.DataFrame(ROWS).with_columns(pl.col("sense").cast(pl.Categorical)),
    "Arrow": lambda: pa.Table.from_pylist(ROWS),
    "Dataset": dataset,
}


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return write_study(
        tmp_path_factory.mktemp("python"), ROWS, sections=["matrices", "review", "flows"]
    )


def mapping(config, table):
    return {
        "models": [config.with_name("vectors.npy")],
        "corpus": {"table": table},
        "words": ["bank"],
    }


@pytest.mark.parametrize("kind", TABLES)
def test_a_table_in_memory_gives_what_its_file_gives(config, kind):
    ours, theirs = (
        wordstrata.analyse(it).study() for it in (mapping(config, TABLES[kind]()), config)
    )
    assert ours.instances == theirs.instances and ours.suspects() == theirs.suspects()
    assert np.array_equal(ours.vectors, theirs.vectors)


def test_build_takes_a_mapping_and_publishes_no_temporary_path(config, tmp_path):
    values = mapping(config, pa.Table.from_pylist(ROWS)) | {"sections": ["matrices"]}
    one, other = (wordstrata.build(values, tmp_path / name).parent for name in "ab")
    assert manifest(one) == manifest(other) and manifest(one)["studies"][0]["word"] == "bank"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([1, 2], "is a list, not a pandas"),
        (pd.DataFrame({"text": ["a", 1]}), "cannot be read.*column text"),
        (datasets.DatasetDict(train=datasets.Dataset.from_list(ROWS)), "has the splits train"),
        (pl.Series(["a"]), "is a Series, not a pandas"),
        (pl.DataFrame({"text": [object()]}), "column text holds Python objects"),
    ],
    ids=["a list", "mixed types", "splits", "a column", "objects"],
)
def test_what_is_no_table_gets_one_message(config, table, message):
    with pytest.raises(wordstrata.UserError, match=message):
        wordstrata.analyse(mapping(config, table))


def test_a_fault_in_a_table_names_its_key_and_no_temporary_file():
    corpus = {"table": pd.DataFrame({"x": ["a cell"], "y": [1]})}
    with pytest.raises(wordstrata.UserError, match=r"^corpus\.table: it has no column 'text'"):
        wordstrata.analyse({"words": ["cell"], "models": [MINILM], "corpus": corpus})


def test_a_mapping_takes_any_collection_and_no_other_object():
    given = {"words": [{"name": "cell", "forms": iter(["celled", "cells"])}], "layers": range(2)}
    given |= {"models": (MINILM,), "corpus": {"path": DEMO.parent}}
    config = config_from_values(given | {"authors": {"A": 1}.keys(), "date": date(2020, 1, 2)})
    assert (config.words[0].forms, config.layers) == (["celled", "cells"], [0, 1])
    assert (config.authors[0].name, str(config.date)) == ("A", "2020-01-02")
    pairs = config_from_values(given | {"radar": {"pairs": np.array([["a", "b"]])}}).radar.pairs
    assert list(map(list, pairs)) == [["a", "b"]]
    for value, message in (
        (object(), "type object"),
        (np.ones((9, 9)), "numpy.save"),
        ({1}, "a set"),
    ):
        with pytest.raises(wordstrata.UserError, match=message):
            config_from_values({"models": [value]})


def test_a_matrix_takes_a_layer_as_the_config_does(config):
    study = wordstrata.analyse(config).study()
    assert study.matrix("100%").title == study.matrix(np.int64(-1)).title != study.matrix(0).title
    with pytest.raises(wordstrata.UserError, match="Layer 'last' is not among"):
        study.matrix("last")


def test_a_table_in_the_wrong_place_is_pointed_to_the_right_one():
    frame = pd.DataFrame(ROWS)
    for given in (frame, {"corpus": {"path": frame}}, {"corpus": {"sources": [{"table": frame}]}}):
        for function in (wordstrata.analyse, wordstrata.build):
            with pytest.raises(wordstrata.UserError, match=r"goes in a config's corpus\.table"):
                function(given)


def test_periods_intervals_and_short_floats_are_read_as_pandas_shows_them(config, tmp_path):
    frame = pd.DataFrame(ROWS).assign(
        period=pd.PeriodIndex(["1990", None] * 6, freq="Y"),
        month=pd.Categorical(pd.PeriodIndex(["1969-03"] * 12, freq="M")),
        era=pd.cut([1910] * 12, [1900, 1950]),
        weight=np.float32(0.1),
    )
    shown = {"period": "1990", "month": "1969-03", "era": "(1900, 1950]", "weight": "0.1"}
    first, second = wordstrata.analyse(mapping(config, frame)).study().instances[:2]
    assert first["tags"].items() >= shown.items() and "period" not in second["tags"]
    saved = instances_of(tmp_path, frame.to_csv(index=False), words=["bank"])
    assert saved[0].tags == first["tags"]


def test_every_data_file_of_the_site_is_had_as_records(config, tmp_path):
    analysis, site = wordstrata.analyse(config), wordstrata.build(config, tmp_path / "site").parent
    files = [it for it in (site / "data").rglob("*") if it.is_file()]
    assert (
        analysis.tables() == sorted(file.stem for file in files) and "findings" in analysis.tables()
    )
    for file in (it for it in files if it.suffix == ".jsonl"):
        added = {"word": "bank", "model": "vectors.npy"}
        assert analysis.study().records(file.stem) == [added | it for it in read_json_lines(file)]
    with pytest.raises(wordstrata.UserError, match="There are: agreement, anomalies"):
        analysis.records("agrement")


def test_a_studys_neighbours_keep_both_their_words(demo_site):
    analysis = wordstrata.analyse(DEMO, overrides=[*DEMO_KEYS, "sections=neighbors"])
    study = study_of(demo_site, "cell")
    published = read_json_lines(demo_site / study["data"] / "neighbors.jsonl")
    added = {"studied_word": "cell", "model": study["label"]}
    assert analysis.study("cell").records("neighbors") == [added | it for it in published] != []
    with pytest.raises(wordstrata.UserError, match="not divided by word and model"):
        analysis.study("cell").records("neighbors/neighbors")


def test_records_name_a_model_by_its_label_in_every_table(demo_site):
    analysis = wordstrata.analyse(DEMO, overrides=[*DEMO_KEYS, "sections=change"])
    labels = {study["label"] for study in manifest(demo_site)["studies"]}
    for name in ("change/words", "senses"):
        assert {it["model"] for it in analysis.records(name)} == labels


@pytest.mark.usefixtures("real_model")
def test_records_keep_apart_two_uses_of_one_model(tmp_path):
    rows = [{"text": f"A cell of {at}.", "era": "ab"[at % 2]} for at in range(40)]
    write_table(tmp_path / "corpus.csv", rows)
    models = [{"name": MINILM, "label": "word"}, {"name": MINILM, "label": "cut", "max_tokens": 8}]
    keys = {"sections": ["change", "radar"], "change": {"by": "era"}, "radar": {"sample_size": 200}}
    analysis = wordstrata.analyse(write_config(tmp_path, models=models, layers=[1], **keys))
    for name in ("change/words", "radar/pairs", "radar/verdicts"):
        assert {it["model"] for it in analysis.records(name)} == {"word", "cut"}, name
    assert [it["label"] for it in analysis.study(model="cut").records("change/words")] == ["cut"]


def test_a_study_shows_in_a_notebook_with_its_sentences(config):
    study = (analysis := wordstrata.analyse(config)).study()
    assert repr(analysis) == "<Analysis of bank in vectors.npy>"
    assert repr(study) == "<Study of bank in vectors.npy: 12 uses>"
    rows = study.matrix(1).to_dict()["datasets"]["rows"]
    assert [it["id"] for it in rows] == study.orders()[1]["order"]
    assert all(it["sentence"] == f"Ünï <b> [bank] {int(it['id'])}" for it in rows)
    assert json.dumps("[bank] 11")[1:-1] in study._repr_mimebundle_()["text/html"]


def test_text_cannot_end_the_script_of_a_notebook_chart(tmp_path):
    text, label = "A cell </SCRIPT><img src=x onerror=alert(1)> <!-- <script>", "</script>"
    config = write_small_study(
        tmp_path, lambda n, row: row | {"text": text, "sense": label * (n % 2) + "a"}
    )
    study = wordstrata.analyse(config).study()
    chart = study.matrix()
    for page in (study._repr_mimebundle_()["text/html"], chart.to_html()):
        spec = page[page.index('"$schema"') : page.rindex("onerror=alert") + 100]
        assert not re.search("(?i)</?script|<!--", spec)
    shown = chart.to_dict()["datasets"]["rows"][0]["sentence"]
    assert shown.replace("\u2060", "") == text.replace("cell", "[cell]")
