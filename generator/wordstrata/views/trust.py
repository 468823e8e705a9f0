"""The Vega-Lite chart of the trust view, which the map page and the flows page both use.

The trust view (Köper and others 2016) shows how a projection distorts distances. When a reader
points at one dot, every other dot moves to its true distance from that dot. The scripts in
templates/views/trust/ compute the positions, and fill this chart's datasets.
"""

import altair as alt

from wordstrata.site.chart_style import INK, MUTED, Chart, Spec, finished
from wordstrata.site.writer import Site

_SPEC = "view/trust-spec.js"
_GHOST = "#d5d9dd"

WIDTH, HEIGHT = 720, 460
FONT_SIZE, LONGEST_LABEL = 12, 160
HALO = {"stroke": "white", "strokeWidth": 3, "strokeJoin": "round", "opacity": 0.85}


def write_trust_spec(site: Site) -> str:
    """Write the empty chart once for the whole site, and return its path."""
    return _SPEC if site.has(_SPEC) else site.write_data(_SPEC, trust_spec())


def trust_spec() -> Spec:
    """Return the chart with empty datasets, which the page's script fills with pixel positions.

    ranges  x, y, size                    circles at round distances from the pinned dot
    distances  x, y, text                 the labels of those circles
    ghosts  x, y, size                    grey dots where the points were before they moved
    rings   x, y, size                    outlines of the chosen dots and the dot pointed at
    dots    x, y, size, colour, opacity   in the order of drawing; `at` is the word's position
    labels  x, y, text, colour
    """

    def layer(dataset: str, **channels: str) -> Chart:
        channels |= {"x": "x:Q", "y": "y:Q"}
        raw = {"x": alt.X, "y": alt.Y, "size": alt.Size, "opacity": alt.Opacity, "color": alt.Color}
        encoding = {channel: raw[channel](field, scale=None) for channel, field in channels.items()}
        return alt.Chart(alt.NamedData(dataset)).encode(**encoding)

    text = {"align": "left", "baseline": "middle", "fontSize": FONT_SIZE, "limit": LONGEST_LABEL}
    layers = {
        "ranges": layer("ranges", size="size:Q").mark_point(color=_GHOST, strokeWidth=1, opacity=1),
        "distances": layer("distances")
        .mark_text(color=MUTED, fontSize=11, dy=-7)
        .encode(text="text:N"),
        "ghosts": layer("ghosts", size="size:Q").mark_circle(color=_GHOST, opacity=1),
        "dots": layer("dots", size="size:Q", color="colour:N", opacity="opacity:Q").mark_circle(),
        "rings": layer("rings", size="size:Q").mark_point(color=INK, strokeWidth=1.5, opacity=1),
        "halos": layer("labels").mark_text(**text, **HALO).encode(text="text:N"),
        "labels": layer("labels", color="colour:N").mark_text(**text).encode(text="text:N"),
    }
    named = (chart.properties(name=name) for name, chart in layers.items())
    spec = finished(alt.layer(*named, autosize="none", padding=0, width=WIDTH, height=HEIGHT))
    for part in spec["layer"]:
        # Describing and checking each of thousands of marks would slow every frame.
        part["mark"] |= {"aria": False, "clip": True, "invalid": None}
        for axis in "xy":
            part["encoding"][axis]["axis"] = None
    return spec | {"datasets": {name: [] for name in layers if name != "halos"}}
