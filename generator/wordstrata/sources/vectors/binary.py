"""Reads word vectors from binary files: word2vec's binary format, and NumPy's .npz."""

import zipfile
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.core.records import Notices
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.vectors.rows import COPY_AGAIN, VectorCollector, WordVectors

_BLOCK_BYTES = 1 << 21
_LONGEST_WORD = 10_000
_ROWS_PER_BLOCK = 4096
_HOW_TO_SAVE = "Save it with numpy.savez(file, words=list_of_strings, vectors=array)."


def read_word2vec_binary(source: SourceFile, notices: Notices) -> WordVectors:
    """Read word2vec's binary format, block by block.

    The file has a text header with the numbers of words and dimensions. Each word follows, with a
    space and then its vector as little-endian float32.
    """
    with source.open() as stream:
        count, dimensions = map(int, stream.readline().split())
        rows, size, pending = VectorCollector(source, dimensions, notices), 4 * dimensions, b""
        while rows.count < count and (block := stream.read(_BLOCK_BYTES)):
            pending += block
            words, numbers, at = list[bytes](), list[bytes](), 0
            for _ in range(count - rows.count):
                gap = pending.find(b" ", at, at + _LONGEST_WORD)
                if gap < 0 and len(pending) > at + _LONGEST_WORD:
                    raise _misread(source, rows.count + len(words))
                if gap < 0 or gap + 1 + size > len(pending):
                    break
                # The original tool ends each vector with a line feed, and gensim does not.
                words.append(pending[at:gap].lstrip(b"\n"))
                at = gap + 1 + size
                numbers.append(pending[gap + 1 : at])
            rows.add(words, np.frombuffer(b"".join(numbers), "<f4").reshape(-1, dimensions))
            pending = pending[at:]
        if rows.count < count:
            counts = f"promises {count:,} words, but it ends after {rows.count:,}"
            raise source.fault(None, f"its header {counts}. {COPY_AGAIN}")
        if (pending + stream.read(100)).strip():
            raise _misread(source, count)
    return rows.finish("word2vec binary")


def _misread(source: SourceFile, count: int) -> Exception:
    """Return the error for a binary file that stops making sense after `count` words."""
    return source.fault(
        None,
        f"what follows word {count:,} does not fit its header. Check the header, and that no word "
        "holds a space, which this binary format cannot store.",
    )


def read_npz(source: SourceFile, notices: Notices) -> WordVectors:
    """Read an .npz file with an array of words and an array of shape (words, dimensions).

    An optional array `context` of the same shape holds the words' context vectors.
    """
    try:
        with source.open() as stream, np.load(stream) as archive:
            arrays = {
                name: array for name, array in archive.items() if isinstance(array, np.ndarray)
            }
    except (ValueError, zipfile.BadZipFile):
        raise source.fault(
            None, f"it is damaged, or holds pickled objects, which are never loaded. {_HOW_TO_SAVE}"
        ) from None
    context = arrays.pop("context", None)
    words = _the_array(source, arrays, "words", 1, "US").tolist()
    vectors = _the_array(source, arrays, "vectors", 2, "fiu")
    if len(words) != len(vectors):
        counts = f"{len(words):,} words but {len(vectors):,} vectors"
        raise source.fault(None, f"it has {counts}. {_HOW_TO_SAVE}")
    rows = VectorCollector(source, vectors.shape[1], notices)
    for start in range(0, len(words), _ROWS_PER_BLOCK):
        part = slice(start, start + _ROWS_PER_BLOCK)
        with np.errstate(over="ignore"):
            rows.add(words[part], vectors[part].astype(np.float32))
    word_vectors = rows.finish("NumPy .npz")
    if context is None:
        return word_vectors
    fits = context.shape == vectors.shape and context.dtype.kind == "f"
    if not (fits and np.isfinite(context).all()):
        raise source.fault(
            None, f"its context must be finite numbers of shape {vectors.shape}. Save it again."
        )
    kept = context[list(rows.kept.values())]
    return replace(word_vectors, context=kept.astype(np.float32, copy=False))


def _the_array(
    source: SourceFile, arrays: dict[str, NDArray[Any]], name: str, axes: int, kinds: str
) -> NDArray[Any]:
    """Return the array called `name`, or else the only one with this many axes and a fitting type.

    `kinds` lists the allowed values of `dtype.kind`.
    """
    fitting = {
        key: array
        for key, array in arrays.items()
        if array.ndim == axes and array.dtype.kind in kinds
    }
    if name in fitting or len(fitting) == 1:
        return fitting.get(name, next(iter(fitting.values())))
    listed = ", ".join(arrays) or "none"
    raise source.fault(
        None, f"it is unclear which of its arrays ({listed}) holds the {name}. {_HOW_TO_SAVE}"
    )
