"""Encodes vectors and the widths of bands compactly for the radar pages' data files.

templates/sections/radar/types.d.ts describes the formats, and shapes.js decodes them.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.sections.radar.analysis.circle import Arrangement
from wordstrata.views.packing import deflated_integers

_BAND_LEVELS = 30


def pack_vectors(vectors: Sequence[NDArray[Any]] | NDArray[Any]) -> dict[str, Any]:
    """Encode (n, d) vectors to about five digits. Scripts know the result as `PackedVectors`."""
    rows = np.ascontiguousarray(vectors, np.float32)
    bits = rows.view(np.uint32).ravel() + 0x80  # The lowest byte of each float is rounded away.
    parts = np.concatenate([bits >> 16, (bits >> 8) & 0xFF])
    return {"size": rows.shape[-1], "parts": deflated_integers(parts)}


def pack_rounded(
    vectors: NDArray[Any], arrangement: Arrangement, levels: int = 64
) -> dict[str, Any]:
    """Encode (n, d) vectors as small integers. Scripts know the result as `RoundedVectors`.

    The vectors are standardised first, and a typical value is then divided into `levels` steps.
    With 64 the error is about 0.5%.
    """
    scores = (vectors - arrangement.mean) / arrangement.spread
    steps = np.sqrt((scores**2).mean(axis=1)) / levels
    codes = np.rint(scores / np.where(steps > 0, steps, 1)[:, None]).astype(np.int64)
    return {"steps": steps, "codes": deflated_integers(codes)}


def pack_bands(widths: NDArray[np.float64]) -> dict[str, Any]:
    """Encode the (labels, d) half-widths of the bands round the labels' curves, as `Bands`.

    Each is kept to within a thirtieth of its label's widest. None is skipped, because even a
    smoothed band has sharp dips where the curves of a label's few uses cross.
    """
    widest = widths.max(axis=1)
    shares = widths / np.where(widest > 0, widest, 1)[:, None]
    levels = np.rint(_BAND_LEVELS * np.sqrt(shares)).astype(np.int16)
    return {
        "widest": [float(f"{width:.4g}") for width in widest],
        "changes": deflated_integers(np.diff(levels, prepend=0)),
    }
