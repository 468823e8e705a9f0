"""Parquet and Arrow files, whatever their first bytes and their columns' types."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import feather, ipc, parquet

from support import instances_of


def write_stream(table, sink):
    with ipc.new_stream(sink, table.schema) as writer:
        writer.write(table)


WRITERS = {
    "Parquet": parquet.write_table,
    "plain Parquet": lambda table, sink: parquet.write_table(table, sink, compression="none"),
    "Feather": feather.write_feather,
    "a stream": write_stream,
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
