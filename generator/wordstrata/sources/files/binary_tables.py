"""Excel workbooks, and Parquet and Arrow files, as records."""

import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import IO, Any
from urllib.parse import unquote

from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sources.files.class_labels import ClassLabels
from wordstrata.sources.files.delimited import (
    LINES_SEARCHED_FOR_HEADER,
    Record,
    column_name,
    header_position,
)
from wordstrata.sources.files.finding import SourceFile, check_unpacked_size
from wordstrata.sources.files.limits import LONG_CELL, MAX_CELL_LENGTH
from wordstrata.sources.files.values import cell_text

WORKBOOK_MAGIC = "PK\x03\x04"
PARQUET_MAGIC = "PAR1"
ARROW_FILE_MAGIC = "ARROW1\0\0"
# Four bytes of 0xFF, as a preview decodes them, then the length of the schema.
ARROW_STREAM_MAGIC = "\ufffd" * 4

_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"
_MAX_SHARED_STRINGS = 400 * 10**6


def is_arrow_table(head: str) -> bool:
    """Tell whether a file is Parquet or Arrow."""
    is_stream = head.startswith(ARROW_STREAM_MAGIC) and re.search("\0[\x04\x10]\0\0\0", head[5:13])
    return bool(is_stream) or head.startswith((PARQUET_MAGIC, ARROW_FILE_MAGIC))


def workbook_records(
    source: SourceFile, required: Sequence[str], notices: Notices
) -> Iterator[Record]:
    """Yield the header and rows of the first sheet that has the required columns, if any has."""
    with open_workbook(source) as workbook:
        used = False
        for sheet in workbook.worksheets:
            rows = sheet_rows(sheet)
            head = list(islice(rows, LINES_SEARCHED_FOR_HEADER))
            at = None if used else header_position([cells for _, cells in head], required)
            if at is not None:
                used, width = True, len(head[at][1])
                for line, cells in chain(head[at:], rows):
                    while len(cells) > width and not cells[-1]:
                        cells.pop()
                    if max(map(len, cells), default=0) > MAX_CELL_LENGTH:
                        raise source.fault(line, LONG_CELL)
                    yield line, cells + [""] * (width - len(cells))
            elif any(any(cells) for _, cells in head):
                notices.add(f"Ignored: the sheet {sheet.title!r}, as one is read", source.place())


@contextmanager
def open_workbook(source: SourceFile) -> Iterator[Any]:
    import openpyxl

    with source.open() as stream, plain_errors(source, "an Excel workbook"):
        _check_workbook_size(source, stream)
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        yield workbook


def sheet_rows(sheet: Any) -> Iterator[Record]:
    # Some programs state a sheet's size wrongly, which would cut it short.
    sheet.reset_dimensions()
    for line, row in enumerate(sheet.values, 1):
        # That is Excel's spelling of a carriage return.
        yield line, [cell_text(value).replace("_x000D_", "\r") for value in row]


def _check_workbook_size(source: SourceFile, stream: IO[bytes]) -> None:
    """Refuse what would fill the memory, before the library parses any of it."""
    with zipfile.ZipFile(stream) as archive:
        parts = [part for part in archive.infolist() if part.filename.endswith(".xml")]
        for part in (part for part in parts if part.file_size > 4 * MAX_CELL_LENGTH):
            with archive.open(part) as content:
                unbroken = 0
                for _ in range(_MAX_SHARED_STRINGS >> 20):
                    block = content.read(1 << 20)
                    unbroken = 0 if b"<" in block else unbroken + len(block)
                    if unbroken > 4 * MAX_CELL_LENGTH:
                        raise source.fault(None, LONG_CELL)
            if "sharedstrings" in part.filename.lower() and part.file_size > _MAX_SHARED_STRINGS:
                limit = f"the limit of {_MAX_SHARED_STRINGS // 10**6} MB for a workbook"
                raise source.fault(None, f"its texts are over {limit}. Save it as CSV.")
        packed, unpacked = sum(p.compress_size for p in parts), sum(p.file_size for p in parts)
        check_unpacked_size(source, packed, unpacked)


@contextmanager
def open_arrow(source: SourceFile) -> Iterator[tuple[Any, Iterator[Any]]]:
    """Yield the schema and the batches of a Parquet or Arrow file."""
    from pyarrow import ipc, parquet

    magic = source.head(8).decode("latin-1")
    name = "Parquet" if magic.startswith(PARQUET_MAGIC) else "Arrow"
    with source.open() as stream, plain_errors(source, name):
        if name == "Parquet":
            file = parquet.ParquetFile(stream)
            for group in map(file.metadata.row_group, range(file.num_row_groups)):
                for chunk in map(group.column, range(group.num_columns)):
                    sizes = chunk.total_compressed_size, chunk.total_uncompressed_size
                    check_unpacked_size(source, *sizes)
            yield file.schema_arrow, file.iter_batches(256)
        elif magic == ARROW_FILE_MAGIC:
            file = ipc.open_file(stream)
            yield file.schema, map(file.get_batch, range(file.num_record_batches))
        else:
            file = ipc.open_stream(stream)
            yield file.schema, iter(file)


def class_labels(source: SourceFile, schema: Any) -> ClassLabels:
    return ClassLabels(source, (schema.metadata or {}).get(b"huggingface"))


def partition_cells(source: SourceFile) -> dict[str, str | None]:
    """Return the columns that a partitioned data set keeps as folders, such as `sense=a/`."""
    folders = (unquote(it).partition("=") for it in source.name.split("/")[:-1] if "=" in it)
    return {column_name(name): None if it == _NO_PARTITION else it for name, _, it in folders}


def arrow_records(source: SourceFile) -> Iterator[dict[str, Any]]:
    """Yield each row of a Parquet or Arrow file, with names for its ClassLabel numbers."""
    from wordstrata.sources.files.arrow_values import as_shown

    with open_arrow(source) as (schema, batches):
        labels, shared = class_labels(source, schema), partition_cells(source)
        # pandas stores its index under such a name.
        kept = [name for name in schema.names if not name.startswith("__index_level_")]
        names = [column_name(name) for name in kept]
        if len(set(names)) < len(names):
            raise source.fault(None, "two columns have the same name. Rename one.")
        for batch in batches:
            # Arrow trusts a file's offsets, so damaged ones would crash the process.
            batch.validate(full=True)
            shown = as_shown(batch.select(kept))
            for start in range(0, len(shown), 16):
                for row in shown.slice(start, 16).to_pylist():
                    yield labels.named(shared | dict(zip(names, row.values(), strict=True)))


@contextmanager
def plain_errors(source: SourceFile, format_name: str) -> Iterator[None]:
    try:
        yield
    except UserError:
        raise
    except Exception as error:  # Both libraries raise many unrelated types for a damaged file.
        reason = str(error).partition("\n")[0][:200]
        raise source.fault(
            None, f"it cannot be read as {format_name} ({reason}). Save it again."
        ) from None
