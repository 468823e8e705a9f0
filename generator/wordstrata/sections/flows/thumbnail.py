"""Draws a small Sankey diagram of how a word's uses move between clusters from layer to layer.

The overview and the gallery show the diagram as inline SVG, so it needs no script.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]

WIDTH, HEIGHT = 360, 130
_MARGIN = 8
_SPACE = 0.25
"""The most of the height that the gaps between a layer's clusters take."""


@dataclass(frozen=True)
class Thumbnail:
    """The SVG paths of one Sankey diagram, which the macro in flows/finding.html puts on a page."""

    ribbons: list[tuple[str, str]]
    """Each colour, with the SVG path of all its ribbons."""
    nodes: str
    """One SVG path, with an upright line for each cluster of each layer."""
    columns: list[float]
    """The x coordinate of each layer."""
    width: int = WIDTH
    height: int = HEIGHT


def draw_thumbnail(layers: Sequence[Indices], colours: Sequence[str]) -> Thumbnail:
    """Lay out a Sankey diagram from each layer's (n,) clusters and the colours of the n uses."""
    unit = HEIGHT * (1 - _SPACE) / len(colours)
    columns = np.linspace(_MARGIN, WIDTH - _MARGIN, len(layers)).round(1).tolist()
    tops = list(_stacked(layers, unit))
    paths: dict[str, str] = {}
    for at, sides in enumerate(pairwise(layers)):
        bundles = Counter(zip(tops[at][sides[0]], tops[at + 1][sides[1]], colours, strict=True))
        starts, ends = (_offsets(bundles, side, unit) for side in (0, 1))
        left, right = columns[at : at + 2]
        for bundle, count in bundles.items():
            ribbon = _ribbon(left, starts[bundle], right, ends[bundle], count * unit)
            paths[bundle[2]] = paths.get(bundle[2], "") + ribbon
    nodes = "".join(
        f"M{x},{top:.1f}v{size * unit:.1f}"
        for x, labels, own in zip(columns, layers, tops, strict=True)
        for top, size in zip(own, np.bincount(labels), strict=True)
    )
    return Thumbnail(list(paths.items()), nodes, columns)


def _stacked(layers: Sequence[Indices], unit: float) -> Iterator[NDArray[np.float64]]:
    """Yield, for each layer, the y coordinate of the top of each cluster.

    Clusters are sorted by where their uses were in the layer before, so that few ribbons cross.
    `unit` is the height of one use.
    """
    before = layers[0].astype(np.float64)
    for labels in layers:
        sizes = np.bincount(labels)
        order = np.argsort(np.bincount(labels, before) / sizes, kind="stable")
        gap = min(10, HEIGHT * _SPACE / max(1, len(sizes) - 1))
        steps = sizes[order] * unit + gap
        tops = np.empty(len(sizes))
        tops[order] = (HEIGHT - steps.sum() + gap) / 2 + steps.cumsum() - steps
        yield tops
        before = (tops + sizes * unit / 2)[labels]


Bundle = tuple[float, float, str]
"""The uses in one ribbon: the tops of its left and right clusters, and its colour."""


def _offsets(bundles: Counter[Bundle], side: int, unit: float) -> dict[Bundle, float]:
    """Return the y coordinate at which each ribbon meets its left (0) or right (1) cluster."""
    free: dict[float, float] = {}
    offsets = {}
    for bundle in sorted(bundles):
        top = bundle[1] if side else bundle[0]
        offsets[bundle] = free.get(top, top)
        free[top] = offsets[bundle] + bundles[bundle] * unit
    return offsets


def _ribbon(left: float, start: float, right: float, end: float, height: float) -> str:
    half, fall = (right - left) / 2, end - start
    there = f"c{half:.1f},0 {half:.1f},{fall:.1f} {2 * half:.1f},{fall:.1f}"
    back = f"c{-half:.1f},0 {-half:.1f},{-fall:.1f} {-2 * half:.1f},{-fall:.1f}"
    return f"M{left},{start:.1f}{there}v{height:.1f}{back}z"
