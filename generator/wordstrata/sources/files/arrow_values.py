"""Converts Parquet and Arrow columns whose stored numbers differ from what their author saw.

pandas stores a period such as 1990Q1 as a count from 1970. A float32 such as 0.1 becomes
0.10000000149 when it is widened. Either would be wrong as a label.
"""

import json
from importlib import import_module
from typing import Any

import pyarrow as pa


def as_shown(batch: Any) -> Any:
    """Return an Arrow record batch with its periods as text and its float32s as short decimals."""
    columns = map(_as_shown, batch.schema, batch.columns)
    return pa.RecordBatch.from_arrays(list(columns), batch.schema.names)


def _as_shown(field: Any, column: Any) -> Any:
    """Convert one column if it holds float32s or pandas periods."""
    if pa.types.is_float32(field.type):
        return column.cast(pa.string()).cast(pa.float64())
    if frequency := _frequency(field):
        try:
            period = import_module("pandas").Period
        except ImportError:
            raise ValueError(f"the periods in {field.name!r} need pandas installed") from None
        counts = getattr(column, "storage", column).to_pylist()
        names = [
            count if count is None else str(period(ordinal=count, freq=frequency))
            for count in counts
        ]
        return pa.array(names, pa.string())
    return column


def _frequency(field: Any) -> str | None:
    """Return the frequency of a column of pandas periods, such as "M", or else None."""
    # The type moves out of the metadata once pandas has made it known to Arrow.
    if getattr(field.type, "extension_name", None) == "pandas.period":
        return str(field.type.freq)
    if (field.metadata or {}).get(b"ARROW:extension:name") == b"pandas.period":
        return str(json.loads(field.metadata[b"ARROW:extension:metadata"])["freq"])
    return None
