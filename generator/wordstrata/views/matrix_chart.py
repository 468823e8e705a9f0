"""Builds the Vega-Lite chart of an ordered distance matrix, with label bars along two sides.

A page's script fills in the chart's datasets, and zooms by setting the parameters `left`, `top`
and `span`. Positions are counted in cells, and a run is a stretch of consecutive rows.
The datasets and their fields are:
  picture  url, left, right, top, bottom   the matrix, or its visible part, as one image
  bars     start, end, slot, colour     runs of one label; slot 0 is innermost
  titles   slot, title                  the bars' names
  marks    start, end                   runs of selected uses
  block    left, right, top, bottom     the cells that the reader dragged over
  markers  start, end, letter, at       brackets, and where their letters stand
"""

import base64
import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import altair as alt

from wordstrata.analysis.distances import Matrix
from wordstrata.core.labels import Tag
from wordstrata.site.chart_style import HIGHLIGHT, INK, MUTED, Chart, Spec, finished, legend_layer
from wordstrata.views.pictures import DISTANCE_COLOURS, matrix_png, resample

BAR_PITCH = 14
"""The pixels from one label bar to the next."""

_BAR_NEAR = f"-3 - {BAR_PITCH} * datum.slot"
_BAR_FAR = f"-{BAR_PITCH + 1} - {BAR_PITCH} * datum.slot"


def matrix_spec(distance: str) -> Spec:
    """Return the chart with no data. `distance`, such as "cosine", names the colour scale."""
    window = [alt.param(name=name, value=1) for name in ("left", "top", "span", "limit")]
    chart = alt.layer(_picture(), _colour_key(distance), *_bars(), *_selection(), *_markers())
    spec = finished(chart.add_params(*window).properties(autosize="none"))
    return spec | {"usermeta": {"barPitch": BAR_PITCH, "colours": DISTANCE_COLOURS}}


def filled_matrix_spec(
    distance: str,
    title: str,
    distances: Matrix,
    limit: float,
    bars: Sequence[tuple[Tag, list[str]]],
    brackets: Sequence[tuple[str, list[bool]]] = (),
    least_pixels: int = 0,
    hovers: Sequence[dict[str, str]] = (),
) -> Spec:
    """Return the chart of (n, n) ordered distances with its data, title and legends in it.

    The colours end at the distance `limit`. The image is enlarged to `least_pixels`, because PDF
    viewers blur a small one.
    `bars` gives, innermost first, a tag and its colour at each position, and `brackets` a letter
    and the positions that it marks. `hovers` has each row's sentence, labels and id.
    """
    size = len(distances)
    cells = resample(distances, size * max(1, math.ceil(least_pixels / size)))
    png = base64.b64encode(matrix_png(cells, [], limit)).decode()
    runs = [
        {"start": start, "end": end, "slot": slot, "colour": colour}
        for slot, (_, colours) in enumerate(bars)
        for colour, start, end in _runs(colours)
    ]
    datasets: dict[str, Any] = {
        "picture": [
            {
                "url": f"data:image/png;base64,{png}",
                "left": 0,
                "right": size,
                "top": 0,
                "bottom": size,
            }
        ],
        "bars": runs,
        "titles": [{"slot": slot, "title": tag.title} for slot, (tag, _) in enumerate(bars)],
        "markers": _marker_rows(brackets, size),
    }
    values = {"left": 0, "top": 0, "span": size, "limit": limit}
    legends = [legend_layer(tag.title, tag.legend()) for tag, _ in reversed(bars)]
    layers = [_picture(), _colour_key(distance), *_bars(), *_markers(), *legends]
    if hovers:
        datasets["rows"] = [
            {"start": at, "end": at + 1, **hover} for at, hover in enumerate(hovers)
        ]
        layers.append(_hover_rows())
    chart = alt.layer(*layers)
    chart = chart.add_params(*(alt.param(name=name, value=v) for name, v in values.items()))
    chart = chart.resolve_scale(fill="independent").properties(width=480, height=480, title=title)
    return finished(chart) | {"datasets": datasets}


def _runs(values: Sequence[Any]) -> Iterator[tuple[Any, int, int]]:
    start = 0
    for value, run in groupby(values):
        end = start + len(list(run))
        yield value, start, end
        start = end


def _marker_rows(brackets: Sequence[tuple[str, list[bool]]], size: int) -> list[dict[str, Any]]:
    """Return a bracket for each marked run. A letter stands at its longest run, or just below."""
    rows: list[dict[str, Any]] = []
    for letter, marked in brackets:
        runs = sorted(((a, b) for on, a, b in _runs(marked) if on), key=lambda run: run[0] - run[1])
        rows += [
            {"start": start, "end": end, "letter": "" if n else letter, "at": (start + end) / 2}
            for n, (start, end) in enumerate(runs)
        ]
    last = -math.inf
    for row in sorted((row for row in rows if row["letter"]), key=lambda row: row["at"]):
        last = row["at"] = max(row["at"], last + size / 36)
    return rows


def _from(dataset: str) -> Chart:
    return alt.Chart(alt.NamedData(dataset))


def _pixels(field: str, origin: str) -> alt.ExprRef:
    """Return an expression that turns a position in cells into pixels within the visible part."""
    return alt.ExprRef(f"clamp((datum.{field} - {origin}) / span, 0, 1) * width")


def _picture() -> Chart:
    def scale(origin: str) -> alt.Scale:
        domain = alt.ExprRef(f"[{origin}, {origin} + span]")
        return alt.Scale(domain=domain, nice=False, zero=False, reverse=origin == "top")

    return (
        _from("picture")
        .mark_image(smooth=False, aspect=False, clip=True)
        .encode(
            url="url:N",
            x=alt.X("left:Q", scale=scale("left"), axis=None),
            x2="right",
            y=alt.Y("top:Q", scale=scale("top"), axis=None),
            y2="bottom",
        )
    )


def _hover_rows() -> Chart:
    """Return an invisible band over each row, whose tooltip is the row's sentence."""
    band = {
        "x": 0,
        "x2": alt.ExprRef("width"),
        "y": _pixels("start", "top"),
        "y2": _pixels("end", "top"),
    }
    return (
        _from("rows")
        .mark_rect(fill="transparent", **band)
        .encode(tooltip=["sentence:N", "labels:N", "id:N"])
    )


def _colour_key(distance: str) -> Chart:
    legend = alt.Legend(
        title=f"{distance.capitalize()} distance",
        orient="none",
        direction="horizontal",
        legendX=0,
        legendY=alt.ExprRef("height + 10"),
        titleOrient="left",
        gradientLength=alt.ExprRef("min(200, width - 130)"),
        gradientThickness=9,
        gradientOpacity=1,
        labelColor=MUTED,
        values=alt.ExprRef("[0, limit / 2, limit]"),
        format=".2~r",
    )
    scale = alt.Scale(domain=alt.ExprRef("[0, limit]"), range=DISTANCE_COLOURS, interpolate="rgb")
    return (
        _from("picture")
        .mark_point(size=0)
        .encode(fill=alt.Fill("left:Q", scale=scale, legend=legend))
    )


def _bars() -> list[Chart]:
    near, far, colour = map(alt.ExprRef, (_BAR_NEAR, _BAR_FAR, "datum.colour"))
    bars = _from("bars")
    return [
        bars.mark_rect(
            x=_pixels("start", "left"), x2=_pixels("end", "left"), y=far, y2=near, fill=colour
        ),
        bars.mark_rect(
            y=_pixels("start", "top"), y2=_pixels("end", "top"), x=far, x2=near, fill=colour
        ),
        _from("titles")
        .mark_text(
            x=alt.ExprRef("width + 5"),
            y=alt.ExprRef(f"{_BAR_NEAR} - {BAR_PITCH / 2 - 1}"),
            align="left",
            fontSize=10,
            limit=70,
            color=MUTED,
        )
        .encode(text="title:N"),
    ]


def _selection() -> list[Chart]:
    def outline(dataset: str, left: str, right: str, top: str, bottom: str) -> Chart:
        visible = (
            f"datum.{right} > left && datum.{left} < left + span && "
            f"datum.{bottom} > top && datum.{top} < top + span"
        )
        return (
            _from(dataset)
            .transform_filter(visible)
            .mark_rect(
                x=_pixels(left, "left"),
                x2=_pixels(right, "left"),
                y=_pixels(top, "top"),
                y2=_pixels(bottom, "top"),
                filled=False,
                stroke=HIGHLIGHT,
                strokeWidth=2,
            )
        )

    ticks = _beside("marks").mark_rect(
        x=alt.ExprRef("width + 3"),
        x2=alt.ExprRef("width + 11"),
        y=_pixels("start", "top"),
        y2=_pixels("end", "top"),
        fill=HIGHLIGHT,
        stroke=HIGHLIGHT,
        strokeWidth=0.5,
    )
    return [
        ticks,
        outline("marks", "start", "end", "start", "end"),
        outline("block", "left", "right", "top", "bottom"),
    ]


def _markers() -> list[Chart]:
    start, end = _pixels("start", "top"), _pixels("end", "top")
    return [
        _beside("markers").mark_rect(
            x=alt.ExprRef("width + 13"),
            x2=alt.ExprRef("width + 17"),
            y=start,
            y2=end,
            fill=INK,
            stroke=INK,
        ),
        _beside("markers")
        .mark_text(
            x=alt.ExprRef("width + 21"),
            y=alt.ExprRef("(datum.at - top) / span * width"),
            align="left",
            fontSize=13,
            fontWeight="bold",
            color=INK,
        )
        .encode(text="letter:N"),
    ]


def _beside(dataset: str) -> Chart:
    """Return a chart of the dataset's runs that lie in the visible rows."""
    return _from(dataset).transform_filter("datum.end > top && datum.start < top + span")
