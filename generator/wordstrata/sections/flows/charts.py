"""The charts of the flows page."""

from collections.abc import Mapping

import altair as alt
import numpy as np
from numpy.typing import NDArray

from wordstrata.core.labels import Tag
from wordstrata.site.chart_style import FONT, INK, MUTED, Spec, finished

_BAR = 14


def panel_spec() -> Spec:
    """Return the spec of one layer's panel: in Vega, for free paths. The page gives it pixels.

    under, over  path, fill, stroke, width, opacity   shapes below and above the points
    points       x, y, colour, size, opacity
    letters      x, y, text                           beside the clusters that have a name
    labels       x, y, text, certainty, colour, limit their names, below the panel
    picture      url, x, y, size                      a distance matrix
    """

    def mark(kind: str, dataset: str, fields: Mapping[str, str], **values: object) -> Spec:
        encoded: Spec = {channel: {"signal": expr} for channel, expr in fields.items()}
        encoded |= {channel: {"value": value} for channel, value in values.items()}
        return {
            "type": kind,
            "from": {"data": dataset},
            "interactive": False,
            "encode": {"update": encoded},
        }

    def shapes(dataset: str) -> Spec:
        fields = {name: f"datum.{name}" for name in ("path", "fill", "stroke", "opacity")}
        stroke = {"strokeWidth": "datum.width", "strokeDash": "datum.dash"}
        return mark("path", dataset, fields | stroke, strokeJoin="round")

    at = {"x": "datum.x", "y": "datum.y"}
    bar = {"x": "datum.x", "y": "datum.y + 4"}
    text = at | {"text": "datum.text"}
    font = {"font": FONT, "fontSize": 11}
    letter = font | {"align": "center", "baseline": "middle", "fontWeight": "bold"}
    name = text | {"x": f"datum.x + {_BAR + 4}", "limit": f"datum.limit - {_BAR + 4}"}
    halo = {"stroke": "white", "strokeWidth": 3, "strokeJoin": "round", "opacity": 0.9}
    datasets = ("picture", "under", "points", "over", "letters", "labels")
    return {
        "$schema": "https://vega.github.io/schema/vega/v6.json",
        "autosize": "none",
        "data": [{"name": name} for name in datasets],
        "marks": [
            mark(
                "image",
                "picture",
                at | {"url": "datum.url", "width": "datum.size", "height": "datum.size"},
                smooth=False,
            ),
            shapes("under"),
            mark(
                "symbol",
                "points",
                at | {"fill": "datum.colour", "size": "datum.size", "opacity": "datum.opacity"},
            ),
            shapes("over"),
            mark("text", "letters", text, **letter, **halo),
            mark("text", "letters", text, **letter, fill=INK),
            mark("text", "labels", name, **font, baseline="top", fill=INK),
            mark("rect", "labels", bar, width=_BAR, height=4, fill="#e1e4e7"),
            mark(
                "rect",
                "labels",
                bar | {"width": f"{_BAR} * datum.certainty", "fill": "datum.colour"},
                height=4,
            ),
        ],
    }


def scatter_spec(panels: Mapping[str, NDArray[np.float64]], tag: Tag | None, side: int) -> Spec:
    """Chart (n, 2) projections side by side, each filling its panel with its axes on one scale."""
    legend = tag.legend() if tag else {}
    names = {colour: name for name, colour in legend.items()}
    rows = []
    for title, points in panels.items():
        low, high = points.min(axis=0), points.max(axis=0)
        scaled = (points - (low + high) / 2) / (float((high - low).max()) or 1.0)
        labels = (
            [names.get(colour, "no label") for colour in tag.colours()]
            if tag
            else [""] * len(points)
        )
        rows += [
            {"panel": title, "x": x, "y": y, "label": label}
            for (x, y), label in zip(scaled.round(3).tolist(), labels, strict=True)
        ]
    if any(row["label"] not in legend for row in rows):
        legend |= {"no label" if tag else "": MUTED}
    square = alt.Scale(domain=[-0.55, 0.55], nice=False)
    chart = (
        alt.Chart(alt.InlineData([]), width=side, height=side)
        .mark_circle(size=side / 10, opacity=0.85, aria=False)
        .encode(
            x=alt.X("x:Q", axis=None, scale=square),
            y=alt.Y("y:Q", axis=None, scale=square),
            color=alt.Color("label:N")
            .scale(domain=list(legend), range=list(legend.values()))
            .legend(
                alt.Legend(title=tag.title, orient="bottom", columns=2, labelLimit=330)
                if tag
                else None
            ),
            facet=alt.Facet("panel:N", title=None, sort=list(panels), columns=5),
        )
    )
    # Altair is slow to copy rows.
    return finished(chart) | {"data": {"values": rows}}
