"""The look that all charts share."""

from collections.abc import Mapping
from typing import Any

import altair as alt

Spec = dict[str, Any]
Chart = Any
"""An Altair chart. Its chained methods lose their type."""

FONT = "Helvetica Neue, Arial, Liberation Sans, sans-serif"
INK = "#1f2328"
MUTED = "#59626c"
HIGHLIGHT = "#d6301f"

COLUMN_WIDTH = 240
"""In points, which is 85 mm."""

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
_CONFIG = {"font": FONT, "view": {"stroke": None}, "axis": _AXIS, "legend": _LEGEND}


def finished(chart: Chart) -> Spec:
    """Return a chart's spec in the shared style. Only tests validate it, which is slow."""
    spec: Spec = chart.to_dict(validate=False)
    return spec | {"config": _CONFIG}


def legend_layer(title: str | None, colours: Mapping[str, str]) -> Chart:
    """Return a legend for marks with their own colours. It needs an independent fill scale."""
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    legend = alt.Legend(title=title, symbolType="square", symbolSize=120, labelLimit=300, offset=50)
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
