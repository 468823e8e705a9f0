"""The line chart that shows, for each tag and layer, how often neighbouring uses share a label."""

from collections.abc import Mapping, Sequence

import altair as alt

from wordstrata.core.labels import FORM, POSITION, Tag
from wordstrata.core.roles import Roles
from wordstrata.site.chart_style import INK, Spec, finished, wrapped_label
from wordstrata.studies.grouping import RANDOM_WEIGHTS, GroupingResult

_USUAL_COLOURS = {"pos": "#0072b2", "document": "#d55e00", FORM: "#009e73", POSITION: "#cc79a7"}
_OTHER_COLOURS = ("#e69f00", "#56b4e9", "#882255", "#999933", "#332288", "#44aa99")
_UNTRAINED_COLOUR = "#9aa1a8"
_IS_FIRST = "datum.tag == domain('color')[0]"
_SHARES = {
    "pairs_with_same_label": "Pairs with the same label",
    "interval_low": "95% confidence interval, from",
    "interval_high": "95% confidence interval, to",
    "chance": "In a random order",
}


def line_colours(tags: Sequence[Tag], main: str | None, roles: Roles) -> dict[str, str]:
    """Map the name of each tag to a colour, so that a tag has the same colour on every page."""
    kinds = {tag.name: tag.built_in for tag in tags}
    secondary = [name for name in kinds if name != main]
    kinds |= {roles.first(secondary, role) or "": role for role in ("pos", "document")}
    others = [name for name, kind in kinds.items() if not kind and name != main]
    colours = {name: _USUAL_COLOURS[kind] for name, kind in kinds.items() if kind}
    colours |= {name: _OTHER_COLOURS[at % len(_OTHER_COLOURS)] for at, name in enumerate(others)}
    return colours | {main or "": INK}


def agreement_spec(agreements: Sequence[GroupingResult], colours: Mapping[str, str]) -> Spec:
    """Draw each tag as a line with a confidence band, and its chance level as a dashed line.

    The first tag is drawn more heavily. The field names are the columns of the chart's CSV file.
    """
    first = agreements[0]
    rows = [
        {
            "tag": grouping.tag.title,
            "layer": layer,
            "pairs_with_same_label": share,
            "interval_low": grouping.intervals[layer][0],
            "interval_high": grouping.intervals[layer][1],
            "chance": grouping.chance,
            "p_value": grouping.p[layer],
        }
        for grouping in agreements
        for layer, share in grouping.by_layer.items()
    ]
    key = {grouping.tag.title: colours[grouping.tag.name] for grouping in agreements}
    if first.untrained:
        title = f"{first.tag.title}, with {RANDOM_WEIGHTS}"
        rows += [
            {"tag": title, "layer": layer, "pairs_with_same_label": share}
            for layer, share in first.untrained.items()
        ]
        key[title] = _UNTRAINED_COLOUR
    legend = alt.Legend(title=None, orient="top", columns=2, symbolOpacity=1, **wrapped_label(24))
    colour = alt.Color("tag:N", legend=legend).scale(domain=list(key), range=list(key.values()))
    base = alt.Chart(alt.InlineData(rows)).encode(color=colour)
    height = (
        alt.Y("pairs_with_same_label:Q", title="Neighbouring pairs with the same label")
        .scale(domain=[0, 1])
        .axis(format=".0%", tickCount=5)
    )
    by_layer = base.encode(x=alt.X("layer:O", title="Layer").axis(labelAngle=0))
    tooltip = [
        alt.Tooltip("tag:N", title="Tag"),
        alt.Tooltip("layer:O", title="Layer"),
        *(alt.Tooltip(f"{name}:Q", title=title, format=".1%") for name, title in _SHARES.items()),
        alt.Tooltip("p_value:Q", title="p-value", format=".3f"),
    ]
    bands = by_layer.transform_filter("isValid(datum.interval_low)").encode(
        y="interval_low:Q", y2="interval_high:Q"
    )
    # An area needs two layers.
    band = bands.mark_area if len(first.by_layer) > 1 else bands.mark_rule
    opacity = alt.ExprRef(f"{_IS_FIRST} ? 0.2 : 0.08" if len(first.by_layer) > 1 else "1")
    chart = alt.layer(
        band(opacity=opacity),
        base.mark_rule(strokeDash=[4, 4], opacity=0.7).encode(y="min(chance):Q"),
        by_layer.mark_line(strokeWidth=alt.ExprRef(f"{_IS_FIRST} ? 2.5 : 1.5")).encode(y=height),
        by_layer.mark_point(filled=True, size=40, opacity=1).encode(y=height, tooltip=tooltip),
    )
    return finished(chart.properties(width=600, height=300))
