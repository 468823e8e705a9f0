"""Compresses the numbers that pages load. templates/shared/inflating.js restores them.

Users' text is never compressed, because an anonymous build searches its files for people's names,
and would not find them there.
"""

import zlib
from base64 import b64encode
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import Matrix, gaps_between
from wordstrata.core.json_text import to_json

# A distance is stored as a whole number up to this. With fewer steps, the third decimal that a page
# shows is often wrong, and the word map places words a pixel off.
_DISTANCE_STEPS = 4095


def deflated_fields(fields: Mapping[str, Any]) -> dict[str, str]:
    """Compress `fields` into one field. A page expands it within whichever object holds it."""
    return {"deflatedFields": b64encode(zlib.compress(to_json(fields).encode())).decode()}


def deflated_integers(values: NDArray[np.integer[Any]]) -> dict[str, str]:
    """Compress integers, which a page receives as one flat Int16Array. Small values pack best."""
    signed = values.astype(np.int16).ravel()
    # The sign moves to the lowest bit, and all the high bytes follow all the low bytes. The high
    # bytes of small values then form long runs of zeros.
    halves = ((signed << 1) ^ (signed >> 15)).astype("<i2").view(np.uint8).reshape(-1, 2).T
    deflate = zlib.compressobj(strategy=zlib.Z_RLE)
    # Ending a block between the halves gives each half its own Huffman code.
    content = deflate.compress(halves[0].tobytes()) + deflate.flush(zlib.Z_BLOCK)
    content += deflate.compress(halves[1].tobytes()) + deflate.flush()
    return {"deflatedIntegers": b64encode(content).decode()}


def pack_distances(
    distances: Matrix, order: NDArray[np.intp] | None = None, stride: int = 1
) -> dict[str, Any]:
    """Compress (n, n) distances into a `PackedDistances` of templates/views/matrix/types.d.ts.

    Only the differences between adjacent cells are stored, so similar rows should be adjacent. If
    they are not, give an (n,) `order` in which they would be. The page undoes that order.
    A `stride` of 3 or 5 uses only every so many steps, which is coarser and smaller.
    """
    largest, steps, places = float(distances.max()), _steps(distances, stride), {}
    if order is not None:
        steps, places = steps[np.ix_(order, order)], {"places": np.argsort(order)}
    is_below, zero = np.tri(len(steps), k=-1, dtype=bool), np.int16(0)
    downwards = np.diff(steps * is_below, axis=0, prepend=zero)[is_below]
    cells = deflated_integers(np.diff(downwards, prepend=zero))
    return {"largest": largest, "stride": stride, "changes": cells, **places}


def gives_signatures(cosines: Matrix, signatures: Matrix, scale: float, stride: int) -> bool:
    """Say whether a page can derive the signature distances from the compressed cosine distances.

    Both are (n, n), and the error may be `stride` steps of a scale that ends at `scale`. The error
    is larger where far outliers, whose distances are rounded most, stand beside a tight cloud.
    """
    derived = gaps_between(
        cosines.max() * (_steps(cosines, stride) * (stride / _DISTANCE_STEPS)) ** 2
    )
    return bool(np.abs(derived - signatures).max() <= scale * stride / _DISTANCE_STEPS)


def _steps(distances: Matrix, stride: int) -> NDArray[np.int16]:
    # The square root spends the steps where distances are small.
    shares = np.sqrt(distances / (float(distances.max()) or 1))
    return np.asarray(np.rint(shares * (_DISTANCE_STEPS // stride)), np.int16)
