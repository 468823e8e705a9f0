"""Lets a NumPy file of the user's own vectors stand in for a model.

The file has a vector for each row of the corpus's table, or names its vectors by the uses' ids. Its
shape is (uses, dimensions) or (uses, layers, dimensions). Nothing here imports torch.
"""

import errno
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.compute.cache import Cache, file_checksum
from wordstrata.core.address_space import address_limit
from wordstrata.core.errors import UserError
from wordstrata.core.records import Corpus, Word
from wordstrata.encoding.model import Model
from wordstrata.encoding.model_lookup import model_label, published_name
from wordstrata.encoding.studies import Study, study_file
from wordstrata.settings import Config, ModelSettings
from wordstrata.sources.files.finding import single_file

_SHAPES = "uses x dimensions, or uses x layers x dimensions"


@dataclass(frozen=True)
class VectorFile(Model):
    """A `Model` whose vectors come from a .npy or .npz file. `width` counts their dimensions."""

    vectors_path: Path = Path()
    width: int = 0


def open_vector_file(
    settings: ModelSettings, config: Config, corpus: Corpus, cache: Cache
) -> VectorFile:
    """Check that a file has a usable vector for each use in the corpus, and return it
    as a model.
    """
    path = single_file(config.locate(settings.name), f"models in {config.file}").path
    vectors, ids = _load(path)
    for word in corpus.words:
        _vectors_of(word, vectors, _rows(word, ids, len(vectors), corpus.rows, path), path)
    revision = file_checksum(path, cache)
    name = published_name(settings, config)
    label, depth = model_label(settings, config), vectors.shape[1] - 1
    return VectorFile(
        name,
        label,
        None,
        revision,
        depth,
        given_label=settings.label,
        step=settings.step,
        vectors_path=path,
        width=vectors.shape[2],
    )


def write_precomputed(corpus: Corpus, model: VectorFile, scratch: Path) -> None:
    """Copy each word's vectors from the user's file into that word's file in `scratch`."""
    path = model.vectors_path
    vectors, ids = _load(path)
    for word in corpus.words:
        rows = _rows(word, ids, len(vectors), corpus.rows, path)
        np.save(study_file(word.name, model, scratch), _vectors_of(word, vectors, rows, path))


def precomputed_study(word: Word, model: Model, layers: tuple[int, ...], scratch: Path) -> Study:
    """Return the `Study` of a word whose file `write_precomputed` has written."""
    return Study(word, model, layers, study_file(word.name, model, scratch), {})


def _load(path: Path) -> tuple[NDArray[Any], list[str] | None]:
    """Return the (rows, layers, dimensions) vectors, and the rows' ids if the file has them."""
    try:
        loaded = np.load(path, mmap_mode="r")
        arrays = {"vectors": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
    except Exception as error:  # Damage shows up as almost any exception, from zipfile or NumPy.
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            if limit := address_limit():
                message = f"{path} does not fit under {limit}. Raise or lift that limit."
            else:
                message = f"{path} does not fit in memory. A .npy file is read in parts: use one."
            raise UserError(message) from None
        if isinstance(error, PermissionError):
            raise UserError(f"{path} cannot be read. Check its permissions.") from None
        raise UserError(
            f"{path} is damaged, or holds Python objects instead of numbers. "
            "Save floats with NumPy, and any ids as ids.astype(str)."
        ) from None
    ids = arrays.pop("ids", arrays.pop("id", None))
    if ids is not None and ids.dtype.kind == "f":
        ids = ids.astype(int)
    if "vectors" not in arrays and len(arrays) != 1:
        raise UserError(
            f"{path} holds the arrays {', '.join(arrays)}. Name the right one `vectors`."
        )
    vectors = arrays.get("vectors", next(iter(arrays.values())))
    if vectors.ndim not in (2, 3) or vectors.dtype.kind not in "fiub" or not vectors.size:
        contents = f"an array of {vectors.dtype} with shape {vectors.shape}"
        raise UserError(f"{path} holds {contents}. Save numbers as {_SHAPES}.")
    names = None if ids is None else ids.astype(str).ravel().tolist()
    if names is not None and not len(set(names)) == len(names) == len(vectors):
        raise UserError(f"{path}: `ids` must name each of the {len(vectors)} vectors once.")
    return vectors if vectors.ndim == 3 else vectors[:, None], names


def _rows(
    word: Word, ids: Sequence[str] | None, count: int, table_rows: int, path: Path
) -> list[int]:
    """Return the file's row for each use of a word: by id if the file has ids, or else by order."""
    if ids is None:
        if count != table_rows:
            raise UserError(
                f"{path} holds {count:,} vectors, but the table has {table_rows:,} rows. Give one "
                f"for each row, in order, as {_SHAPES}; or add an array `ids` to an .npz file."
            )
        return [instance.row for instance in word.instances]
    positions = {name: position for position, name in enumerate(ids)}
    for instance in word.instances:
        if instance.id not in positions:
            raise UserError(
                f"{path} has no vector for the id {instance.id!r} ({instance.place}). Add it."
            )
    return [positions[instance.id] for instance in word.instances]


def _vectors_of(
    word: Word, vectors: NDArray[Any], rows: list[int], path: Path
) -> NDArray[np.float32]:
    """Return these `rows` of the vectors, or raise `UserError` if one is zero, NaN or infinite."""
    with np.errstate(over="ignore"):
        selected = np.ascontiguousarray(vectors[rows], np.float32)
    faults: dict[str, Any] = {
        "has a NaN or infinite value": ~np.isfinite(selected).all(axis=2),
        "is all zeros": ~selected.any(axis=2),
    }
    for fault, where in faults.items():
        if where.any():
            at, layer = np.argwhere(where)[0]
            instance, others = word.instances[at], where.any(axis=1).sum() - 1
            raise UserError(
                f"{path}: vector {rows[at]} (id {instance.id!r}; {instance.place}) {fault} at "
                f"layer {layer}{f', like those of {others} more rows' if others else ''}. "
                "Repair such vectors, or remove them and their rows."
            )
    return selected
