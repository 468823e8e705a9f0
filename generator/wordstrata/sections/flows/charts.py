"""The Vega charts of the flows section: one layer's panel on the page, and a figure for papers."""

from collections.abc import Mapping

import altair as alt
import numpy as np
from numpy.typing import NDArray

from wordstrata.core.labels import Tag
from wordstrata.site.chart_style import FONT, INK, MUTED, Spec, finished, wrapped_label


def panel_spec() -> Spec:
    """Return the chart of one layer with empty datasets, which scene.js fills with pixels.

    It is written in Vega, because Vega-Lite cannot draw arbitrary paths such as the ribbons.

    under, over  path, fill, stroke, width, dash, opacity  shapes below and above the dots
    points       x, y, colour, size, opacity               a dot for each use
    letters      x, y, text                                a letter beside each named cluster
    picture      url, x, y, size                           a distance matrix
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
    text = at | {"text": "datum.text"}
    letter = {"font": FONT, "fontSize": 12, "fontWeight": "bold"}
    letter |= {"align": "center", "baseline": "middle"}
    halo = {"stroke": "white", "strokeWidth": 3, "strokeJoin": "round", "opacity": 0.9}
    datasets = ("picture", "under", "points", "over", "letters")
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
        ],
    }


def scatter_spec(
    heading: str, panels: Mapping[str, NDArray[np.float64]], tag: Tag | None, side: int
) -> Spec:
    """Return a Vega-Lite figure with a square scatter plot, `side` pixels wide, for each panel.

    `panels` maps each panel's title to its (uses, 2) points. The dots are coloured by `tag`.
    """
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
                alt.Legend(title=tag.title, orient="bottom", columns=2, **wrapped_label(50))
                if tag
                else None
            ),
            facet=alt.Facet("panel:N", title=None, sort=list(panels), columns=5),
        )
        .properties(title=alt.Title(heading, anchor="start"))
    )
    # Altair is slow to copy rows.
    return finished(chart) | {"data": {"values": rows}}
