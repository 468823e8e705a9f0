"""Each tag's agreement with the order, layer by layer, with its interval and its baselines."""

from collections.abc import Mapping, Sequence

import altair as alt

from wordstrata.core.labels import FORM, POSITION, Tag
from wordstrata.core.roles import Roles
from wordstrata.site.chart_style import INK, Spec, finished
from wordstrata.studies.grouping import RANDOM_WEIGHTS, GroupingResult

_USUAL_COLOURS = {"pos": "#0072b2", "document": "#d55e00", FORM: "#009e73", POSITION: "#cc79a7"}
_OTHER_COLOURS = ("#e69f00", "#56b4e9", "#882255", "#999933", "#332288", "#44aa99")
_UNTRAINED_COLOUR = "#9aa1a8"


def line_colours(tags: Sequence[Tag], main: str | None, roles: Roles) -> dict[str, str]:
    """Colour all of a site's tags by name, so that each has one colour on every page."""
    kinds = {tag.name: tag.built_in for tag in tags}
    secondary = [name for name in kinds if name != main]
    kinds |= {roles.first(secondary, role) or "": role for role in ("pos", "document")}
    others = [name for name, kind in kinds.items() if not kind and name != main]
    colours = {name: _USUAL_COLOURS[kind] for name, kind in kinds.items() if kind}
    colours |= {name: _OTHER_COLOURS[at % len(_OTHER_COLOURS)] for at, name in enumerate(others)}
    return colours | {main or "": INK}


def agreement_spec(agreements: Sequence[GroupingResult], colours: Mapping[str, str]) -> Spec:
    """Chart each tag as a line in a band, with chance as a rule. The first tag stands out."""
    first = agreements[0]
    rows = [
        {
            "tag": grouping.tag.title,
            "layer": layer,
            "share": share,
            "chance": grouping.chance,
            "p": grouping.p[layer],
        }
        | dict(zip(("low", "high"), grouping.intervals[layer], strict=True))
        | {"first": grouping is first}
        for grouping in agreements
        for layer, share in grouping.by_layer.items()
    ]
    key = {grouping.tag.title: colours[grouping.tag.name] for grouping in agreements}
    if first.untrained:
        title = f"{first.tag.title}, {RANDOM_WEIGHTS}"
        rows += [{"tag": title, "layer": n, "share": share} for n, share in first.untrained.items()]
        key[title] = _UNTRAINED_COLOUR
    legend = alt.Legend(title=None, orient="top", columns=2, labelLimit=170, symbolOpacity=1)
    colour = alt.Color("tag:N", legend=legend).scale(domain=list(key), range=list(key.values()))
    base = alt.Chart(alt.InlineData(rows)).encode(color=colour)
    share = (
        alt.Y("share:Q", title="Neighbours with the same label")
        .scale(domain=[0, 1])
        .axis(format=".0%", tickCount=5)
    )
    by_layer = base.encode(x=alt.X("layer:O", title="Layer").axis(labelAngle=0))
    shares = {"share": "agreement", "low": "95% from", "high": "to", "chance": "chance"}
    tooltip = [
        alt.Tooltip("tag:N"),
        alt.Tooltip("layer:O"),
        *(alt.Tooltip(f"{name}:Q", title=title, format=".1%") for name, title in shares.items()),
        alt.Tooltip("p:Q", format=".3f"),
    ]
    bands = by_layer.transform_filter("isValid(datum.low)").encode(y="low:Q", y2="high:Q")
    # An area needs two layers.
    band = bands.mark_area if len(first.by_layer) > 1 else bands.mark_rule
    opacity = alt.ExprRef("datum.first ? 0.2 : 0.08" if len(first.by_layer) > 1 else "1")
    chart = alt.layer(
        band(opacity=opacity),
        base.mark_rule(strokeDash=[4, 4], opacity=0.7).encode(y="min(chance):Q"),
        by_layer.mark_line(strokeWidth=alt.ExprRef("datum.first ? 2.5 : 1.5")).encode(y=share),
        by_layer.mark_point(filled=True, size=40, opacity=1).encode(y=share, tooltip=tooltip),
    )
    return finished(chart.properties(width=600, height=300))
