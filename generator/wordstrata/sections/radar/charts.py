"""The Vega-Lite charts of the radar section: the radar chart itself, and three plain charts."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import altair as alt
import numpy as np
from numpy.typing import NDArray

from wordstrata.site.chart_style import INK, MUTED, Chart, Spec, finished, legend_layer

SERIES_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222")

_RINGS = (-0.5, 0, 0.5, 1)


@cache
def radar_spec() -> Spec:
    """Return a radar chart without data. templates/sections/radar/view.js fills it on a page.

    Its scale runs from minus the signal `reach` at the centre to plus `reach` at the rim. The
    dataset `lines` has a row for each point of each closed curve, with `series`, `step`, `turn` (0
    to 1, clockwise from the top), `value`, `colour`, `dash`, `width` and `opacity`. The dataset
    `bands` has the outer and then the inner edge of each band, with the first five of those fields.
    """
    rings = alt.Chart(alt.InlineData([{"share": share} for share in _RINGS]))
    radius = "(datum.share + 1) * width / 4"
    centre: dict[str, Any] = {"x": alt.ExprRef("width / 2"), "y": alt.ExprRef("height / 2")}
    numbers: dict[str, Any] = {
        "x": alt.ExprRef("width / 2 + 3"),
        "y": alt.ExprRef(f"height / 2 - {radius} - 6"),
        "text": alt.ExprRef("datum.share ? format(datum.share * reach, '+.2~r') : '0'"),
        "align": "left",
        "fontSize": 11,
    }
    chart = alt.layer(
        rings.mark_arc(
            **centre,
            radius=alt.ExprRef(radius),
            theta=0,
            theta2=2 * np.pi,
            filled=False,
            stroke=alt.ExprRef(f"datum.share == 0 ? '{MUTED}' : '#e1e4e7'"),
            strokeWidth=1,
        ),
        _polar("bands")
        .mark_line(interpolate="linear-closed", strokeWidth=0, fillOpacity=0.16)
        .encode(fill=alt.Fill("colour:N", scale=None)),
        _polar("lines")
        .mark_line(
            interpolate="linear-closed", strokeJoin="round", strokeDash=alt.ExprRef("datum.dash")
        )
        .encode(
            stroke=alt.Stroke("colour:N", scale=None),
            strokeWidth=alt.StrokeWidth("width:Q", scale=None),
            opacity=alt.Opacity("opacity:Q", scale=None),
        ),
        rings.mark_text(**numbers, stroke="white", strokeWidth=4, strokeJoin="round"),
        rings.mark_text(**numbers, color=INK),
    )
    chart = chart.add_params(alt.param(name="reach", value=1))
    return finished(chart.properties(width=480, height=480, autosize="none", padding=14))


def _polar(dataset: str) -> Chart:
    """Return a chart of a dataset in which `turn` and `value` are converted to x and y."""
    radius = "clamp(datum.value / reach + 1, 0, 2) / 2"
    square = alt.Scale(domain=[-1, 1], nice=False)
    return (
        alt.Chart(alt.NamedData(dataset))
        .transform_calculate(
            x=f"{radius} * sin(2 * PI * datum.turn)", y=f"{radius} * cos(2 * PI * datum.turn)"
        )
        .encode(
            x=alt.X("x:Q", scale=square, axis=None),
            y=alt.Y("y:Q", scale=square, axis=None),
            order="step:Q",
            detail="series:N",
        )
    )


def filled_radar_spec(shapes: Sequence[tuple[NDArray[np.float64], str]]) -> Spec:
    """Return a radar chart of smoothed (d,) shapes, each with its colour, that needs no script."""
    lines = [
        {
            "series": series,
            "step": step,
            "turn": step / len(shape),
            "value": round(value, 5),
            "colour": colour,
            "dash": [],
            "width": 2.5,
            "opacity": 0.9,
        }
        for series, (shape, colour) in enumerate(shapes)
        for step, value in enumerate(shape.tolist())
    ]
    reach = float(f"{1.1 * max(np.abs(shape).max() for shape, _ in shapes):.2g}") or 1.0
    spec = radar_spec()
    return spec | {
        "params": [{"name": "reach", "value": reach}],
        "datasets": spec["datasets"] | {"lines": lines},
    }


def radar_figure(shapes: Sequence[tuple[NDArray[np.float64], str]], names: Sequence[str]) -> Spec:
    """Return the same chart as `filled_radar_spec`, with a legend that gives each shape's name."""
    spec = filled_radar_spec(shapes)
    colours = {name: colour for name, (_, colour) in zip(names, shapes, strict=False)}
    key = legend_layer(None, colours).to_dict(validate=False)
    layers = [*spec["layer"], {part: key[part] for part in ("data", "mark", "encoding")}]
    return spec | {
        "layer": layers,
        "autosize": "pad",
        "resolve": {"scale": {"fill": "independent"}},
    }


def pairs_spec(rows: Sequence[Mapping[str, object]]) -> Spec:
    """Chart each word pair's cosine similarity after smoothing against that before smoothing.

    A row has `pair`, `kind` ("close" or "distant"), `before` and `after`.
    """
    pairs = alt.Chart(alt.NamedData("pairs"))
    kinds = alt.Scale(domain=["close", "distant"], range=SERIES_COLOURS[:2])
    legend = alt.Legend(title=None, orient="top", labelExpr="datum.label + ' in meaning'")
    points = pairs.mark_point(filled=True, size=60, opacity=0.85).encode(
        x=alt.X("before:Q", title="Similarity of the vectors (before smoothing)")
        .scale(zero=False, padding=12)
        .axis(tickCount=5, format=".3~f"),
        y=alt.Y("after:Q", title="Similarity of the shapes (after smoothing)")
        .scale(zero=False, padding=12)
        .axis(tickCount=5, format=".3~f"),
        color=alt.Color("kind:N", scale=kinds, legend=legend),
        shape=alt.Shape("kind:N", scale=alt.Scale(domain=["close", "distant"]), legend=legend),
        tooltip=[
            alt.Tooltip("pair:N", title="Words"),
            alt.Tooltip("before:Q", title="Vectors", format=".3f"),
            alt.Tooltip("after:Q", title="Shapes", format=".3f"),
        ],
    )
    # The diagonal reaches a little past the pairs, so that even a single pair gets usable axes.
    unchanged = (
        pairs.transform_aggregate(least="min(before)", most="max(before)")
        .transform_calculate(low="datum.least - 0.02", high="datum.most + 0.02")
        .transform_fold(["low", "high"], as_=["end", "before"])
        .mark_line(color="#aab0b6", strokeDash=[4, 4], strokeWidth=1)
        .encode(x="before:Q", y="before:Q")
    )
    return finished(alt.layer(unchanged, points).properties(width=420, height=380)) | {
        "datasets": {"pairs": list(rows)}
    }


def histogram_spec(counts: Sequence[int]) -> Spec:
    """Chart how strongly dimensions correlate, from counts of pairs in equal bins from 0 to 1."""
    rows = [
        {
            "correlation_from": at / len(counts),
            "correlation_to": (at + 1) / len(counts),
            "share_of_pairs": count / max(sum(counts), 1),
        }
        for at, count in enumerate(counts)
    ]
    chart = (
        alt.Chart(alt.InlineData(rows))
        .mark_bar(color=SERIES_COLOURS[0])
        .encode(
            x=alt.X(
                "correlation_from:Q", bin="binned", title="Correlation, ignoring its sign"
            ).axis(tickCount=5, format=".1f"),
            x2="correlation_to",
            y=alt.Y("share_of_pairs:Q", title="Share of all pairs of dimensions").axis(
                format="%", tickCount=4
            ),
            tooltip=[
                alt.Tooltip("correlation_from:Q", title="From"),
                alt.Tooltip("correlation_to:Q", title="To"),
                alt.Tooltip("share_of_pairs:Q", title="Share of pairs", format=".2%"),
            ],
        )
    )
    return finished(chart.properties(width=480, height=200))


def convergence_spec(history: Sequence[float]) -> Spec:
    """Chart the best fitness in each generation of the genetic algorithm."""
    rows = [{"generation": at, "fitness": fitness} for at, fitness in enumerate(history)]
    chart = (
        alt.Chart(alt.InlineData(rows))
        .mark_line(color=SERIES_COLOURS[0])
        .encode(
            x=alt.X("generation:Q", title="Generation"),
            y=alt.Y("fitness:Q", title="Best fitness (lower is better)").scale(zero=False),
        )
    )
    return finished(chart.properties(width=480, height=200))
