"""The ranking of words with their intervals, and a word's senses by period."""

from collections.abc import Sequence

import altair as alt

from wordstrata.analysis.statistics.label_codes import Numbers
from wordstrata.core.labels import Label
from wordstrata.sections.change.results import WordChange
from wordstrata.site.chart_style import INK, Spec, finished

MOST_CHARTED = 50
_VERDICTS = {"passes the test": "#1c4a96", "does not pass": "#9aa1a8"}


def ranking_spec(changes: Sequence[WordChange]) -> Spec:
    """Chart the first words' scores, each on a line that is its 95% interval."""
    rows = [
        {"word": it.study.word.name, "verdict": list(_VERDICTS)[not it.passes], "q": it.q}
        | {"score": found.score, "low": found.low, "high": found.high, "spread": found.spread}
        for it in changes[:MOST_CHARTED]
        if (found := it.comparison)
    ]
    legend = alt.Legend(title=None, orient="top")
    scale = alt.Scale(domain=list(_VERDICTS), range=list(_VERDICTS.values()))
    base = alt.Chart(alt.InlineData(rows)).encode(
        y=alt.Y("word:N", sort=None, title=None).axis(
            labelLimit=130, ticks=False, domain=False, grid=True
        ),
        color=alt.Color("verdict:N", scale=scale, legend=legend),
    )
    numbers = (
        alt.Tooltip(f"{name}:Q", format=".3f") for name in ("score", "low", "high", "spread", "q")
    )
    chart = alt.layer(
        base.mark_rule(strokeWidth=1.5).encode(x="low:Q", x2="high:Q"),
        base.mark_tick(thickness=1.5, size=10).encode(x="spread:Q", color=alt.value(INK)),
        base.mark_point(filled=True, size=50, opacity=1).encode(
            x=alt.X("score:Q", title="Score of change")
            .scale(zero=False)
            .axis(tickCount=5, orient="top"),
            tooltip=[alt.Tooltip("word:N"), *numbers],
        ),
    )
    return finished(chart.properties(width=420, height=17 * len(rows)))


def shares_spec(counts: Numbers, periods: Sequence[str], labels: Sequence[Label]) -> Spec:
    """Chart (periods, senses) counts as one full bar for each period."""
    rows = [
        {"period": f"{period} ({row.sum():,} uses)", "sense": label.name, "order": order}
        | {"uses": int(count), "share": float(count / row.sum())}
        for period, row in zip(periods, counts, strict=True)
        for order, (label, count) in enumerate(zip(labels, row, strict=True))
    ]
    scale = alt.Scale(domain=[it.name for it in labels], range=[it.colour for it in labels])
    legend = alt.Legend(
        title="Induced sense", orient="bottom", direction="vertical", labelLimit=240
    )
    chart = (
        alt.Chart(alt.InlineData(rows))
        .mark_bar(stroke="white")
        .encode(
            x=alt.X("share:Q", title="Share of the uses")
            .scale(domain=[0, 1])
            .axis(format=".0%", tickCount=5),
            y=alt.Y("period:N", sort=None, title=None).axis(
                labelLimit=160, ticks=False, domain=False
            ),
            color=alt.Color("sense:N", scale=scale, legend=legend),
            order="order:Q",
            tooltip=["period:N", "sense:N", "uses:Q", alt.Tooltip("share:Q", format=".0%")],
        )
    )
    return finished(chart.properties(width=420, height=38 * len(periods)))
