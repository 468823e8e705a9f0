"""Parquet and Arrow files, whatever their first bytes and their columns' types."""

import io
import subprocess
import sys

import datasets
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import feather, ipc, parquet

from sources.readers.exporting import corrected
from support import instances_of, load


def write_stream(table, sink):
    with ipc.new_stream(sink, table.schema) as writer:
        writer.write(table)


WRITERS = {
    "Parquet": parquet.write_table,
    "plain Parquet": lambda table, sink: parquet.write_table(table, sink, compression="none"),
    "Feather": feather.write_feather,
    "a stream": write_stream,
    "Polars' stream": lambda table, sink: pl.from_arrow(table).write_ipc_stream(sink),
}


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("rows", [1, 40, 100, 1000])
def test_no_first_column_makes_the_file_look_like_text(tmp_path, kind, rows):
    random, texts = np.random.default_rng(rows), [f"Cell {at} is shut." for at in range(rows)]
    numbers = np.arange(rows)
    firsts = [numbers, numbers.astype("i4"), numbers / 2, [f"r{at}" for at in numbers]]
    for first in (*firsts, random.integers(200, size=rows), random.random(rows)):
        WRITERS[kind](pa.table({"n": first, "text": texts}), sink := io.BytesIO())
        found = instances_of(tmp_path, sink.getvalue(), "c.data", max_instances=1000)
        assert sorted(it.text for it in found) == sorted(texts)


def test_periods_are_read_by_name_whether_or_not_pandas_is_loaded(tmp_path):
    frame = pd.DataFrame({"text": ["A cell"], "period": pd.PeriodIndex(["1990"], freq="Y")})
    assert instances_of(tmp_path, frame.to_parquet(), "c.parquet")[0].tags["period"] == "1990"
    script = (
        "from pathlib import Path; from wordstrata.sources.files.finding import SourceFile\n"
        "from wordstrata.sources.files.binary_tables import arrow_records\n"
        "print(next(arrow_records(SourceFile('c', Path('c.parquet'))))['period'])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path).strip() == b"1990"


def test_what_map_and_filter_leave_in_a_saved_data_set_is_not_read(tmp_path):
    datasets.Dataset.from_dict({"text": ["A cell", "No cell"]}).save_to_disk(tmp_path / "c")
    saved = datasets.load_from_disk(tmp_path / "c")
    saved.map(lambda row: {"text": row["text"].lower()}).filter(lambda row: "no" in row["text"])
    assert len(list((tmp_path / "c").glob("cache-*"))) == 2
    assert [it.text for it in load(tmp_path, "c")[0].words[0].instances] == ["A cell", "No cell"]


def test_the_folders_of_a_partitioned_data_set_are_a_column_that_cannot_be_corrected(tmp_path):
    senses = {"A cell": "cell%1:06/a b", "No cell": "b", "Any cell": None}
    frame = pd.DataFrame({"text": list(senses), "sense": list(senses.values())})
    frame.to_parquet(tmp_path / "c", partition_cols=["sense"])
    found = load(tmp_path, "c")[0].words[0].instances
    assert {it.text: it.tags.get("sense") for it in found} == senses
    (why,) = corrected(tmp_path, "c", {1: "new"}, tag="sense")[1]
    assert "its folder's name" in why
