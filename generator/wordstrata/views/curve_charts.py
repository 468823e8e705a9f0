"""Draws a comparison of models as line charts, by layer and by training step, and as a table.

The compare and ratings sections share these charts. Each chart keeps its data in one table with
readable field names, because a reader can download that table.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np

from wordstrata.analysis.statistics.curves import Curve, relative_depth
from wordstrata.site.chart_style import COLUMN_WIDTH, MUTED, Chart, Spec, finished
from wordstrata.site.latex import latex_table
from wordstrata.site.rendering import decimal
from wordstrata.views.curves import LayerComparison, checkpoints

Style = tuple[str, list[int]]
"""A line's colour and dashes. Both differ between lines, so that a figure is readable in grey."""

_COLOURS = ("#12356e", "#d55e00", "#009e73", "#aa4499", "#56b4e9", "#b8860b", "#222222", "#cc6677")
_DASHES = ([1, 0], [7, 3], [2, 2], [9, 3, 2, 3], [4, 4], [12, 3], [2, 5], [5, 2, 5, 6])
_BASELINES: tuple[Style, ...] = (
    ("#7b838b", [1, 0]),
    ("#4d555c", [2, 3]),
    ("#7b838b", [8, 5]),
    ("#7b838b", [8, 3, 1, 3]),
)
_UNTRAINED = "#b4bac0"
_LIGHT, _DARK = np.array([158, 202, 225]), np.array([8, 48, 107])
_MOST_WITH_BANDS, _MOST_LAYERS_BY_STEP = 5, 7
# In pixels: a legend entry's symbol with its padding, and a letter on a page and in a paper.
_SYMBOL_WIDTH, _LETTER_WIDTH, _SMALL_LETTER_WIDTH = 42, 5.8, 3.2


def layers_spec(comparison: LayerComparison, title: str) -> Spec:
    """Chart each model's score by layer, as a line in its 95% band. `title` names the score.

    Chance, the baselines and any ceiling are flat grey lines.
    """
    curves, styles = [*comparison.curves, *comparison.untrained], _model_styles(comparison)
    rows: list[dict[str, Any]] = [
        {"series": curve.label, **_layer_fields(layer, curve), "score": point.value}
        | {"low": point.low, "high": point.high}
        for curve in curves
        for layer, point in zip(curve.layers, comparison.points(curve.scores), strict=True)
    ]
    flat = {"chance": comparison.measure.chance}
    flat |= {name: float(scores.values[0]) for name, scores in comparison.references.items()}
    flat = {name + " (baseline)" * (name in styles): score for name, score in flat.items()}
    styles |= {
        curve.label: (_UNTRAINED, _DASHES[at % len(_DASHES)][::-1])
        for at, curve in enumerate(comparison.untrained, 1)
    }
    styles |= {name: _BASELINES[at % len(_BASELINES)] for at, name in enumerate(flat)}
    x, y = (
        _depth_axis(comparison, _depth_field(comparison)),
        alt.Y("score:Q", title=title).scale(zero=False, nice=False, padding=12).axis(tickCount=5),
    )
    # All rows are in one table, which a reader can download. A flat line's row has no layer.
    rows += [{"series": name, "score": score} for name, score in flat.items()]
    table, (colour, dashes) = alt.Chart(alt.InlineData(rows)), _encodings(styles)
    rules = table.transform_filter("!isValid(datum.layer)")
    base = table.transform_filter("isValid(datum.layer)").encode(x=x, color=colour)
    tooltip = [alt.Tooltip("series:N", title="model"), "layer:O", *_numbers("score", "low", "high")]
    layers = [
        rules.mark_rule(strokeWidth=1.5).encode(y=y, color=colour, strokeDash=dashes),
        base.mark_line(strokeWidth=2).encode(y=y, strokeDash=dashes),
        base.mark_point(filled=True, size=26, opacity=1).encode(y=y, tooltip=tooltip),
    ]
    if len(comparison.curves) <= _MOST_WITH_BANDS:
        has_lines = all(curve.layers[1:] for curve in curves)
        band = base.mark_area(opacity=0.13) if has_lines else base.mark_rule()
        layers.insert(0, band.encode(y="low:Q", y2="high:Q"))
    return _with_legend(alt.layer(*layers).properties(width=620, height=300))


def differences_spec(comparison: LayerComparison) -> Spec:
    """Chart each later model's score minus the first model's, with corrected 95% intervals."""
    curves, field = comparison.curves, _depth_field(comparison)
    rows = [
        {"series": curve.label, "model_number": own + 1, "compared_with": curves[0].label}
        | _layer_fields(gap.layer, curve)
        | {"difference": gap.value, "low": gap.low, "high": gap.high}
        for own, curve in enumerate(curves)
        for gap in comparison.differences.get((own, 0), ())
    ]
    # The intervals of several models in one layer stand side by side.
    places = sorted({_layer_fields(at, curve)[field] for curve in curves for at in curve.layers})
    step = 0.3 * float(min(np.diff(places), default=1)) / (len(curves) - 1)
    place = f"datum.{field} + {step} * (datum.model_number - {1 + len(curves) / 2})"
    colour, dashes = _encodings(dict(list(_model_styles(comparison).items())[1:]))
    table = alt.Chart(alt.InlineData(rows))
    base = table.transform_calculate(x=place).encode(x=_depth_axis(comparison, "x"), color=colour)
    zero = table.transform_aggregate(rows="count()").transform_calculate(difference="0")
    title = [f"Difference in {comparison.measure.name}", f"from {curves[0].label}"]
    y = alt.Y("difference:Q", title=title).axis(tickCount=5, titleLimit=240)
    tooltip = ["layer:O", *_numbers("difference", "low", "high")]
    chart = alt.layer(
        zero.mark_rule(color=MUTED).encode(y=y),
        base.mark_rule(strokeWidth=1.5, opacity=0.6).encode(y="low:Q", y2="high:Q"),
        base.mark_line(strokeWidth=1.5).encode(y=y, strokeDash=dashes),
        base.mark_point(filled=True, size=36, opacity=1).encode(y=y, tooltip=tooltip),
    )
    return _with_legend(chart.properties(width=620, height=260))


def steps_spec(scores: Mapping[int, Mapping[int, float]], title: str) -> Spec:
    """Chart scores, given by layer and then by training step, as lines for a few layers."""
    layers = sorted(scores)
    chosen = np.unique(np.linspace(0, len(layers) - 1, _MOST_LAYERS_BY_STEP).round().astype(int))
    names = {layers[at]: f"layer {layers[at]}" for at in chosen}
    rows = [
        {"series": name, "step": step, "score": score}
        for layer, name in names.items()
        for step, score in scores[layer].items()
    ]
    colour, _ = _encodings(dict(zip(names.values(), _ramp(len(names)), strict=True)))
    base = alt.Chart(alt.InlineData(rows)).encode(
        x=alt.X("step:Q", title="Training step").axis(tickCount=5, tickMinStep=1, grid=False),
        y=alt.Y("score:Q", title=title).scale(zero=False).axis(tickCount=5),
        color=colour,
    )
    tooltip = [alt.Tooltip("series:N", title="layer"), "step:Q", *_numbers("score")]
    points = base.mark_point(filled=True, size=26, opacity=1).encode(tooltip=tooltip)
    return _with_legend(
        alt.layer(base.mark_line(strokeWidth=2), points).properties(width=620, height=260)
    )


def with_small_legend(spec: Spec) -> Spec:
    """Fit more legend entries in a row, for a chart of this module in a paper's small type."""
    sizes = {"room": COLUMN_WIDTH - 35, "letter_width": _SMALL_LETTER_WIDTH}
    return spec | {"params": [{"name": name, "value": size} for name, size in sizes.items()]}


def _with_legend(chart: Chart) -> Spec:
    """Finish a chart with the parameters that decide how many columns its legend has.

    The room is taken from the page, and not from the plot's `width`. Vega narrows the plot after
    it has fixed the height, and a row that the legend gained then would be cut off. The term with
    `width` only makes the expression run again when the window is resized.
    """
    room = "isFinite(containerSize()[0]) ? containerSize()[0] - 60 + 0 * width : 620"
    params = [{"name": "room", "expr": room}, {"name": "letter_width", "value": _LETTER_WIDTH}]
    return finished(chart) | {"params": params}


def scores_by_step(comparison: LayerComparison) -> dict[int, dict[int, float]]:
    """Return the checkpoints' scores by layer, and then by training step."""
    scores: dict[int, dict[int, float]] = {}
    for position in checkpoints(comparison.models):
        curve, step = comparison.curves[position], comparison.models[position].step or 0
        for layer, value in zip(curve.layers, curve.scores.values.tolist(), strict=True):
            scores.setdefault(layer, {})[step] = value
    return scores


def best_layers_latex(comparison: LayerComparison, caption: str, label: str) -> str:
    """Write each model's best layer and score as a table for one column of a paper."""
    name = comparison.measure.name
    headings = ("Model", "Best layers", name[0].upper() + name[1:], "95% interval")
    return latex_table(headings, _best_layers(comparison), (0.36, 0.14, 0.15, 0.17), caption, label)


def _best_layers(comparison: LayerComparison) -> Iterator[Sequence[str]]:
    for curve in comparison.curves:
        point, plateau = comparison.best_point(curve), comparison.best_layers(curve)
        score = f"{decimal(point.value)} ({curve.layers[curve.best]})"
        yield curve.label, plateau, score, point.interval
    for title, scores in comparison.references.items():
        (point,) = comparison.points(scores)
        yield title, "", decimal(point.value), point.interval


def _model_styles(comparison: LayerComparison) -> dict[str, Style]:
    """Return each model's colour and dashes by its label. Checkpoints run from light to dark."""
    labels = [curve.label for curve in comparison.curves]
    styles = {
        label: (_COLOURS[at % len(_COLOURS)], _DASHES[(at + at // len(_COLOURS)) % len(_DASHES)])
        for at, label in enumerate(labels)
    }
    steps = checkpoints(comparison.models)
    return styles | dict(zip((labels[at] for at in steps), _ramp(len(steps)), strict=True))


def _ramp(count: int) -> list[Style]:
    """Return solid lines from light to dark, for things that have an order."""
    mixes = (_LIGHT + share * (_DARK - _LIGHT) for share in np.linspace(1, 0, count)[::-1])
    return [("#" + bytes(mix.round().astype(np.uint8)).hex(), [1, 0]) for mix in mixes]


def _encodings(styles: Mapping[str, Style]) -> tuple[Chart, Chart]:
    """Return the encodings that give each series its colour and its dashes, under one legend."""
    # As many entries stand in a row as fit the chart, which may be as narrow as a phone.
    letters = max(map(len, styles))
    legend = alt.Legend(
        title=None,
        orient="bottom",
        direction="horizontal",
        columns=alt.ExprRef(f"max(1, floor(room / ({_SYMBOL_WIDTH} + {letters} * letter_width)))"),
        columnPadding=12,
        offset=8,
        labelLimit=290,
        symbolType="stroke",
        symbolSize=700,
        symbolStrokeWidth=2,
        symbolOpacity=1,
        rowPadding=-10,
    )
    names, (colours, dashes) = list(styles), zip(*styles.values(), strict=True)
    return (
        alt.Color("series:N", legend=legend).scale(domain=names, range=list(colours)),
        alt.StrokeDash("series:N", legend=legend).scale(domain=names, range=list(dashes)),
    )


def _layer_fields(layer: int, curve: Curve) -> dict[str, Any]:
    return {"layer": layer, "relative_depth": relative_depth(layer, curve.depth)}


def _depth_field(comparison: LayerComparison) -> str:
    """Name the field on the x axis. Models of different depths share an axis from 0 to 1."""
    return "relative_depth" if len({curve.depth for curve in comparison.curves}) > 1 else "layer"


def _depth_axis(comparison: LayerComparison, field: str) -> Chart:
    if _depth_field(comparison) == "layer":
        layers = sorted({layer for curve in comparison.curves for layer in curve.layers})
        x = alt.X(f"{field}:Q", title="Layer").axis(values=layers, format="d", grid=False)
    else:
        x = alt.X(f"{field}:Q", title="Relative depth of the layer")
        x = x.axis(format=".0%", tickCount=5, grid=False)
    return x.scale(zero=False, nice=False, padding=10)


def _numbers(*fields: str) -> list[Chart]:
    """Return tooltips for numeric fields."""
    titles = {"low": "95% interval from", "high": "to"}
    return [
        alt.Tooltip(f"{field}:Q", title=titles.get(field, field), format=".3f") for field in fields
    ]
