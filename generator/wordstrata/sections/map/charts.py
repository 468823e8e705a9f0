"""Draws the word map as a fixed Vega-Lite chart, for papers and for readers without scripts.

The interactive map is drawn in the browser, by templates/views/trust/.
"""

from collections.abc import Mapping, Sequence

import altair as alt
import numpy as np

from wordstrata.analysis.distances import Matrix
from wordstrata.site.chart_style import INK, Chart, Spec, finished, wrapped_label
from wordstrata.views.trust import FONT_SIZE, HALO, HEIGHT, LONGEST_LABEL, WIDTH

UNCLASSED = "#7d8791"
"""The colour of a word that has no class."""

_MARGIN = 40
_FEW_WORDS = 250


def map_spec(
    words: Sequence[str], points: Matrix, groups: Sequence[str], colours: Mapping[str, str]
) -> Spec:
    """Return a scatter plot of the (words, 2) `points`, with as many words labelled as fit.

    `groups` has each word's entry in the legend, and `colours` the colour of each entry. Earlier
    words get their labels first.
    """
    low, high = points.min(axis=0), points.max(axis=0)
    room = np.array([WIDTH, HEIGHT])
    scale = 1 / (float(((high - low) / (room - 2 * _MARGIN)).max()) or 1)
    room[0] = width = round((high[0] - low[0]) * scale) + 3 * _MARGIN
    pixels = ((points - (low + high) / 2) * scale + room / 2).round(1)
    labels = _labels(words, pixels, width)
    # In a crowd, size tells which dot a label belongs to.
    size = min(60, max(10, 12000 // len(words)))
    dots = [
        {"word": word, "x": x, "y": y, "group": group, "size": max(size, 34 * (word in labels))}
        for word, (x, y), group in zip(words, pixels.tolist(), groups, strict=True)
    ]
    place: Spec = {
        "x": alt.X("x:Q", axis=None, scale=alt.Scale(domain=[0, width], nice=False)),
        "y": alt.Y("y:Q", axis=None, scale=alt.Scale(domain=[0, HEIGHT], nice=False)),
    }
    colour = alt.Color(
        "group:N",
        scale=alt.Scale(domain=list(colours), range=list(colours.values())),
        legend=alt.Legend(title="Gold class", **wrapped_label(30)) if len(colours) > 1 else None,
    )
    marks: Chart = alt.Chart(alt.NamedData("dots")).mark_circle(opacity=0.9, aria=False)
    texts: Chart = alt.Chart(alt.NamedData("labels")).encode(text="text:N", **place)
    font = {"align": "left", "fontSize": FONT_SIZE, "limit": LONGEST_LABEL}
    chart = alt.layer(
        marks.encode(color=colour, size=alt.Size("size:Q", scale=None), **place),
        texts.mark_text(aria=False, **font, **HALO),
        texts.mark_text(color=INK, **font),
        width=width,
        height=HEIGHT,
    )
    # The first words are drawn last, and so lie on top.
    datasets = {"dots": dots[::-1], "labels": list(labels.values())}
    return finished(chart) | {"datasets": datasets}


def _labels(words: Sequence[str], pixels: Matrix, width: int) -> dict[str, dict[str, object]]:
    """Return a place for each word's label, leaving out labels that would cover another."""
    taken = np.zeros((width + 1, HEIGHT + 1), bool)
    places = pixels.round().astype(int).tolist()
    # In a crowd, labels lie over the dots, and keep apart so that the dots still show.
    is_crowded = len(words) > _FEW_WORDS
    gap, half = 12 if is_crowded else 1, FONT_SIZE // 2
    for x, y in [] if is_crowded else places:
        taken[x - 3 : x + 4, y - 3 : y + 4] = True
    labels: dict[str, dict[str, object]] = {}
    for word, (x, y) in zip(words, places, strict=True):
        ems = sum(1 if letter >= "\u2e80" else 0.55 for letter in word)
        long = min(LONGEST_LABEL, round(ems * FONT_SIZE))
        offsets = [(6, 0), (-6 - long, 0), (-long // 2, 11), (-long // 2, -11)]
        for left, middle in ((x + dx, y + dy) for dx, dy in offsets[: 1 if is_crowded else None]):
            top, bottom = middle - half, middle + half + 1
            if 0 <= left <= width - long and not taken[left : left + long, top:bottom].any():
                taken[max(0, left - gap) : left + long + gap, top - gap : bottom + gap] = True
                labels[word] = {"x": left, "y": middle, "text": word}
                break
    return labels
