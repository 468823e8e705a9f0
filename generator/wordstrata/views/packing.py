"""Numbers in few bytes, for pages. templates/shared/inflating.js restores them as they load.

Users' text is never packed: it must stay where the search for names finds it.
"""

import zlib
from base64 import b64encode
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import Matrix, gaps_between
from wordstrata.core.json_text import to_json

# With fewer, a readout's third decimal is often wrong, and the trust view is off by a pixel.
_DISTANCE_STEPS = 4095


def deflated_fields(fields: Mapping[str, Any]) -> dict[str, str]:
    """Return one field that a page turns back into these, among the others of its object."""
    return {"deflatedFields": b64encode(zlib.compress(to_json(fields).encode())).decode()}


def deflated_integers(values: NDArray[np.integer[Any]]) -> dict[str, str]:
    """Return what a page turns into one flat Int16Array. Values near 0 take the least room."""
    signed = values.astype(np.int16).ravel()
    # With the sign as the lowest bit, and the upper bytes apart, those are long runs of zeros.
    halves = ((signed << 1) ^ (signed >> 15)).astype("<i2").view(np.uint8).reshape(-1, 2).T
    deflate = zlib.compressobj(strategy=zlib.Z_RLE)
    # Ending a block between the halves gives each a code of its own.
    content = deflate.compress(halves[0].tobytes()) + deflate.flush(zlib.Z_BLOCK)
    content += deflate.compress(halves[1].tobytes()) + deflate.flush()
    return {"deflatedIntegers": b64encode(content).decode()}


def pack_distances(distances: Matrix, order: NDArray[np.intp] | None = None) -> dict[str, Any]:
    """Return (n, n) distances as `PackedDistances` of templates/views/matrix/types.d.ts.

    They pack best if like rows adjoin. If they do not, give an (n,) `order` in which they would.
    """
    largest, steps, places = float(distances.max()), _steps(distances), {}
    if order is not None:
        steps, places = steps[np.ix_(order, order)], {"places": np.argsort(order)}
    is_below, zero = np.tri(len(steps), k=-1, dtype=bool), np.int16(0)
    downwards = np.diff(steps * is_below, axis=0, prepend=zero)[is_below]
    cells = deflated_integers(np.diff(downwards, prepend=zero))
    return {"largest": largest, "changes": cells, **places}


def gives_signatures(cosines: Matrix, signatures: Matrix, scale: float) -> bool:
    """Tell whether packed cosine distances give the signature distances to a step of `scale`.

    They do not where far outliers, whose distances are rounded most, stand beside a tight cloud.
    """
    derived = gaps_between(cosines.max() * (_steps(cosines) / _DISTANCE_STEPS) ** 2)
    return bool(np.abs(derived - signatures).max() <= scale / _DISTANCE_STEPS)


def _steps(distances: Matrix) -> NDArray[np.int16]:
    # The square root spends the steps where distances are small.
    shares = np.sqrt(distances / (float(distances.max()) or 1))
    return np.asarray(np.rint(shares * _DISTANCE_STEPS), np.int16)
