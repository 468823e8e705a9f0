"""The fonts, colours and legend style that all Vega-Lite charts share."""

from collections.abc import Mapping
from typing import Any

Spec = dict[str, Any]
Chart = Any
"""An Altair chart. It is `Any` because Altair's chained methods lose their type."""

FONT = "Helvetica Neue, Arial, Liberation Sans, sans-serif"
INK = "#1f2328"
MUTED = "#59626c"
HIGHLIGHT = "#d6301f"

COLUMN_WIDTH = 240
"""The width of one column of a paper, in points. That is 85 mm."""

_TYPE = {
    "labelFontSize": 12,
    "titleColor": MUTED,
    "titleFontSize": 12,
    "titleFontWeight": "normal",
}
_AXIS = _TYPE | {
    "labelColor": MUTED,
    "titlePadding": 8,
    "domainColor": "#aab0b6",
    "tickColor": "#aab0b6",
    "gridColor": "#eceef0",
}
_LEGEND = _TYPE | {"labelColor": INK}
_CONFIG = {
    "font": FONT,
    "view": {"stroke": None},
    "axis": _AXIS,
    "legend": _LEGEND,
    # Vega-Lite describes each mark by pasting the axis titles into an expression, where a backslash
    # in a user's name for a model or a word would start an escape. Pages describe whole charts.
    "mark": {"aria": False},
}


def finished(chart: Chart) -> Spec:
    """Turn an Altair chart into a spec in the shared style. Validation is slow, so tests do it."""
    spec: Spec = chart.to_dict(validate=False)
    return spec | {"config": _CONFIG}


def wrapped_label(characters: int) -> dict[str, Any]:
    """Return the options of an `alt.Legend` that break a long label into lines, and cut nothing."""
    lines = rf"trim(replace(datum.label, /(.{{1,{characters}}})(\s+|$)/g, '$1\n'))"
    return {"labelLimit": 0, "labelExpr": rf"split({lines}, '\n')"}


def legend_layer(title: str | None, colours: Mapping[str, str]) -> Chart:
    """Return a chart layer that draws only a legend, from a map of each entry to its colour.

    It is for marks that carry their colours in their data. The layered chart must call
    `resolve_scale(fill="independent")`.
    """
    import altair as alt  # It is slow to import, and a build with nothing to do needs no chart.

    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    legend = alt.Legend(
        title=title, symbolType="square", symbolSize=120, offset=50, **wrapped_label(52)
    )
    return (
        alt.Chart(alt.InlineData([{"label": name} for name in colours]))
        .mark_point(size=0, opacity=1, filled=True)
        .encode(fill=alt.Fill("label:N", scale=scale, legend=legend))
    )


def for_column(spec: Spec, height: int = 140) -> Spec:
    """Return a chart at the width of one column of a paper, with type that stays readable there."""
    axis = {"labelFontSize": 8, "titleFontSize": 8, "titlePadding": 4, "labelColor": INK}
    legend = {"labelFontSize": 8, "titleFontSize": 8, "offset": 6}
    config = _CONFIG | {
        "axis": _AXIS | axis | {"titleColor": INK, "tickSize": 3},
        "legend": _LEGEND | legend,
    }
    size = {"width": COLUMN_WIDTH, "height": height, "padding": 2}
    return spec | size | {"config": config, "autosize": {"type": "fit-x", "contains": "padding"}}
