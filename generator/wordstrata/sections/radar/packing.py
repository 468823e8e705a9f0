"""Encodes vectors and the widths of bands compactly for the radar pages' data files.

templates/sections/radar/types.d.ts describes the formats, and shapes.js decodes them.
"""

from base64 import b64encode
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.sections.radar.analysis.circle import Arrangement
from wordstrata.views.packing import deflated_integers

_STEPS_TO_A_TYPICAL_VALUE = 64
_BAND_LEVELS = 127


def pack_vectors(vectors: Sequence[NDArray[Any]] | NDArray[Any]) -> dict[str, Any]:
    """Encode (n, d) vectors as float32 in base 64. Scripts know the result as `PackedVectors`."""
    rows = np.asarray(vectors, "<f4")
    return {"size": rows.shape[-1], "base64": b64encode(rows.tobytes()).decode()}


def pack_rounded(vectors: NDArray[Any], arrangement: Arrangement) -> dict[str, Any]:
    """Encode (n, d) vectors as small integers. Scripts know the result as `RoundedVectors`.

    The vectors are standardised first, and the standardised values are kept to about 0.5%.
    """
    scores = (vectors - arrangement.mean) / arrangement.spread
    steps = np.sqrt((scores**2).mean(axis=1)) / _STEPS_TO_A_TYPICAL_VALUE
    codes = np.rint(scores / np.where(steps > 0, steps, 1)[:, None]).astype(np.int64)
    return {"steps": steps, "codes": deflated_integers(codes)}


def pack_bands(widths: NDArray[np.float64]) -> dict[str, Any]:
    """Encode the (labels, d) half-widths of the bands round the labels' curves, as `Bands`.

    Each is kept to within 1% of its label's widest. None is skipped, because even a smoothed band
    has sharp dips where the curves of a label's few uses cross.
    """
    widest = widths.max(axis=1)
    shares = widths / np.where(widest > 0, widest, 1)[:, None]
    levels = np.rint(_BAND_LEVELS * np.sqrt(shares)).astype(np.int16)
    return {
        "widest": [float(f"{width:.4g}") for width in widest],
        "changes": deflated_integers(np.diff(levels, prepend=0)),
    }
