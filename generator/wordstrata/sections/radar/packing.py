"""Vectors and bands in few bytes, as the types of templates/sections/radar/types.d.ts."""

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
    """Return (n, d) rows as `PackedVectors`, in float32."""
    rows = np.asarray(vectors, "<f4")
    return {"size": rows.shape[-1], "base64": b64encode(rows.tobytes()).decode()}


def pack_rounded(vectors: NDArray[Any], arrangement: Arrangement) -> dict[str, Any]:
    """Return (n, d) rows as `RoundedVectors`, which once standardised err by about 0.5%."""
    scores = (vectors - arrangement.mean) / arrangement.spread
    steps = np.sqrt((scores**2).mean(axis=1)) / _STEPS_TO_A_TYPICAL_VALUE
    codes = np.rint(scores / np.where(steps > 0, steps, 1)[:, None]).astype(np.int64)
    return {"steps": steps, "codes": deflated_integers(codes)}


def pack_bands(widths: NDArray[np.float64]) -> dict[str, Any]:
    """Return (labels, d) widths as `Bands`, to within 1% of each label's widest.

    Every width is kept: even a smoothed band has sharp dips, where a label's few uses cross.
    """
    widest = widths.max(axis=1)
    shares = widths / np.where(widest > 0, widest, 1)[:, None]
    levels = np.rint(_BAND_LEVELS * np.sqrt(shares)).astype(np.int16)
    return {
        "widest": [float(f"{width:.4g}") for width in widest],
        "changes": deflated_integers(np.diff(levels, prepend=0)),
    }
