"""Lets Python users pass a DataFrame or Dataset as the corpus, in `corpus.table`.

The table is saved as a Parquet file, so that it can be read like any other corpus.
"""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from wordstrata.core.errors import UserError

_KINDS = "a pandas or Polars DataFrame, an Arrow table or a Hugging Face Dataset"


def save_table(table: Any, folder: Path) -> Path:
    """Save a pandas, Polars, Arrow or Hugging Face table in `folder`, and return the file."""
    file = folder / "table.parquet"
    try:
        pq.write_table(_as_arrow(table), file)
    except (pa.ArrowException, ValueError, TypeError) as error:
        why = " ".join(map(str, error.args))[:200]
        raise UserError(
            f"corpus.table cannot be read: {why}. Give each column one name and one type, "
            "as with astype(str)."
        ) from None
    return file


def _as_arrow(table: Any) -> Any:
    """Convert a table to Arrow. Its library is recognised by attributes, so none is imported."""
    if hasattr(table, "with_format") and hasattr(table, "num_rows"):
        if isinstance(table.num_rows, dict):
            splits = ", ".join(table.num_rows)
            raise UserError(f"corpus.table has the splits {splits}. Give one, as data['train'].")
        # A Hugging Face Dataset. Slicing applies any shuffle or filter, and the metadata of its
        # features hold the names of class labels.
        rows = table.with_format("arrow")[:]
        return rows.replace_schema_metadata(table.features.arrow_schema.metadata)
    if hasattr(table, "reset_index") and hasattr(table, "columns"):
        # A pandas DataFrame. A named index is data, but an unnamed one is only row numbers.
        named = [
            level for level in table.index.names if level is not None and level not in table.columns
        ]
        frame = table.reset_index(named) if named else table
        ranges = {name: "string" for name, kind in frame.dtypes.items() if _is_range(kind)}
        return pa.Table.from_pandas(frame.astype(ranges), preserve_index=False)
    if hasattr(table, "to_arrow") and hasattr(table, "dtypes"):
        # A Polars DataFrame. It would export Python objects as their memory addresses.
        if objects := [name for name, kind in table.schema.items() if str(kind) == "Object"]:
            raise TypeError(f"the column {objects[0]} holds Python objects")
        return table.to_arrow()
    if hasattr(table, "__arrow_c_stream__") and not hasattr(table, "dtype"):
        return pa.table(table)
    raise UserError(
        f"corpus.table is a {type(table).__name__}, not {_KINDS}. Name a file in corpus.path."
    )


def _is_range(dtype: Any) -> bool:
    """Tell whether a pandas column holds intervals, as from `cut`, or periods."""
    kind = dtype.categories.dtype if hasattr(dtype, "categories") else dtype
    return str(kind).startswith(("interval", "period"))
