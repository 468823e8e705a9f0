"""Paints distance matrices as PNG images, for thumbnails, still pictures and paper figures."""

import io
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor

from wordstrata.analysis.distances import Matrix

DISTANCE_COLOURS = ("#0b1d4d", "#1c4a96", "#2f7fbc", "#69b3cf", "#b4dcd9", "#eaf3df", "#fffdf0")
"""The colours from near to far. Near is dark, so that a group is a dark square. Lightness rises
steadily, so the scale also works in grey print."""


def colour_limit(distances: Matrix) -> float:
    """Return the distance at which the colour scale ends: the 99th percentile of those above 0.

    With the maximum, a few outliers would leave all other cells in nearly the same colour.
    """
    apart = distances[distances > 0]
    return float(np.percentile(apart, 99)) if apart.size else 1.0


def resample(distances: Matrix, pixels: int) -> NDArray[np.float32]:
    """Resize (n, n) to (pixels, pixels): averaged if shrunk, with hard cell edges if enlarged."""
    image = Image.fromarray(distances.astype(np.float32))
    return np.asarray(image.resize((pixels, pixels), Image.Resampling.BOX))


def matrix_png(
    cells: NDArray[np.float32], bars: Sequence[Sequence[str]], limit: float, shades: int = 128
) -> bytes:
    """Return a PNG with one pixel for each of the (m, m) `cells`, and label bars on two sides.

    Each bar lists the colours of the uses in their order, and the first bar is innermost. The
    colour scale runs from 0 to `limit` in `shades` steps.
    """
    pixels = len(cells)
    pitch = pixels // 24
    margin = pitch * len(bars)
    colours = list(dict.fromkeys(["#ffffff", *(colour for bar in bars for colour in bar)]))
    picture = np.full((margin + pixels, margin + pixels), shades, np.uint8)
    picture[margin:, margin:] = np.rint(np.clip(cells / limit, 0, 1) * (shades - 1))
    for slot, bar in enumerate(bars):
        indices = np.array([shades + colours.index(colour) for colour in bar])
        stripe = indices[((np.arange(pixels) + 0.5) * len(bar) / pixels).astype(int)]
        far = margin - (slot + 1) * pitch
        across = slice(far, far + pitch * 4 // 5)
        picture[across, margin:] = stripe
        picture[margin:, across] = stripe[:, None]
    image = Image.fromarray(picture)
    image.putpalette(
        _ramp(shades) + bytes(part for colour in colours for part in ImageColor.getrgb(colour))
    )
    image.save(encoded := io.BytesIO(), "PNG")
    return encoded.getvalue()


def _ramp(shades: int) -> bytes:
    stops = np.array([ImageColor.getrgb(colour) for colour in DISTANCE_COLOURS])
    at = np.linspace(0, len(stops) - 1, shades)
    channels = [np.interp(at, np.arange(len(stops)), channel) for channel in stops.T]
    return np.rint(np.stack(channels, axis=1)).astype(np.uint8).tobytes()
