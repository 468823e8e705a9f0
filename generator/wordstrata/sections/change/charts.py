"""The ranking of words with their intervals, and a word's senses by period."""

from collections.abc import Sequence

import altair as alt

from wordstrata.core.labels import Label
from wordstrata.sections.change.analysis.shares import Share
from wordstrata.sections.change.results import WordChange
from wordstrata.site.chart_style import INK, Spec, finished

MOST_CHARTED = 50
_COLOURS = ("#1c4a96", "#9aa1a8")


def ranking_spec(changes: Sequence[WordChange], changed: str) -> Spec:
    """Chart how far each word's shift is above its threshold, on a line that is its 95% interval.

    `changed` is the verdict's verb.
    """
    verdicts = (f"Meaning {changed}", "No such finding")
    rows = [
        {
            "word": change.study.word.name,
            "verdict": verdicts[not change.changed],
            "excess": found.excess,
        }
        | {"low": found.excess - found.shift_margin, "high": found.excess + found.shift_margin}
        | {"variety": found.spread}
        for change in changes[:MOST_CHARTED]
        if (found := change.judgement) and not change.obstacle
    ]
    legend = alt.Legend(title=None, orient="top")
    scale = alt.Scale(domain=list(verdicts), range=list(_COLOURS))
    base = alt.Chart(alt.InlineData(rows)).encode(
        y=alt.Y("word:N", sort=None, title=None).axis(
            labelLimit=130, ticks=False, domain=False, grid=True
        ),
        color=alt.Color("verdict:N", scale=scale, legend=legend),
    )
    numbers = (
        alt.Tooltip(f"{field}:Q", format=".3f") for field in ("excess", "low", "high", "variety")
    )
    chart = alt.layer(
        base.mark_rule(strokeWidth=1.5).encode(x="low:Q", x2="high:Q"),
        base.mark_point(filled=True, size=50, opacity=1).encode(
            x=alt.X("excess:Q", title="Shift above the threshold for a change").axis(
                tickCount=5, orient="top"
            ),
            tooltip=[alt.Tooltip("word:N"), *numbers],
        ),
        alt.Chart(alt.InlineData([{"excess": 0}])).mark_rule(color=INK).encode(x="excess:Q"),
    )
    return finished(chart.properties(width=420, height=19 * max(len(rows), 2)))


def shares_spec(
    shares: Sequence[Sequence[Share]], periods: Sequence[str], labels: Sequence[Label]
) -> Spec:
    """Chart the shares, which are by sense and then by period, as one full bar for each period."""
    rows = [
        {"period": f"{period} ({share.total:,} uses)", "sense": label.name, "order": order}
        | {"uses": share.count, "share": share.value, "low": share.low, "high": share.high}
        | {"cell": f"{order}-{at}"}
        for order, (label, of_sense) in enumerate(zip(labels, shares, strict=True))
        for at, (period, share) in enumerate(zip(periods, of_sense, strict=True))
    ]
    percents = (alt.Tooltip(f"{name}:Q", format=".0%") for name in ("share", "low", "high"))
    scale = alt.Scale(
        domain=[label.name for label in labels], range=[label.colour for label in labels]
    )
    legend = alt.Legend(
        title="Induced sense", orient="bottom", direction="vertical", labelLimit=300
    )
    chart = (
        alt.Chart(alt.InlineData(rows))
        .mark_bar(stroke="white", cursor="pointer")
        .encode(
            x=alt.X("share:Q", title="Share of the uses")
            .scale(domain=[0, 1])
            .axis(format=".0%", tickCount=5),
            y=alt.Y("period:N", sort=None, title=None).axis(
                labelLimit=160, ticks=False, domain=False
            ),
            color=alt.Color("sense:N", scale=scale, legend=legend),
            order="order:Q",
            tooltip=["period:N", "sense:N", "uses:Q", *percents],
        )
    )
    return finished(chart.properties(width=420, height=max(76, 26 * len(periods))))
