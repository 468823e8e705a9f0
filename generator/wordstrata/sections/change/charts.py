"""The change section's charts: the ranking of the words, and one word's senses in each period."""

from collections.abc import Sequence

import altair as alt

from wordstrata.core.labels import Label
from wordstrata.sections.change.analysis.shares import Share
from wordstrata.sections.change.results import WordChange
from wordstrata.sections.change.wording import ChangeWording
from wordstrata.site.chart_style import HIGHLIGHT, INK, Spec, finished, wrapped_label

MOST_CHARTED = 50
_UNCHANGED = "#8a929a"


def ranking_spec(changes: Sequence[WordChange], wording: ChangeWording) -> Spec:
    """Chart each word's shift as a dot on its 95% interval, and its threshold as a tick.

    Words whose meaning changed get a large red dot and a bold name.
    """
    verdicts = (f"Meaning {wording.changed}", f"No {wording.noun} of meaning found")
    rows = [
        {"word": change.study.word.name, "verdict": verdicts[not change.changed]}
        | {"shift": test.shift, "threshold": test.required_shift}
        | {"low": test.shift - test.shift_margin, "high": test.shift + test.shift_margin}
        for change in changes[:MOST_CHARTED]
        if (test := change.judgement) and not change.obstacle
    ]
    changed = [change.study.word.name for change in changes[:MOST_CHARTED] if change.changed]
    # The words go into a parameter, since users' text must never be part of an expression.
    weight = alt.ExprRef("indexof(changed_words, datum.value) < 0 ? 'normal' : 'bold'")
    scale = alt.Scale(domain=list(verdicts), range=[HIGHLIGHT, _UNCHANGED])
    table = alt.Chart(alt.InlineData(rows))
    base = table.encode(
        y=alt.Y("word:N", sort=None, title=None).axis(
            labelLimit=130,
            labelPadding=6,
            labelFontWeight=weight,
            labelColor=INK,
            ticks=False,
            domain=False,
        ),
        color=alt.Color("verdict:N", scale=scale, legend=alt.Legend(title=None, orient="top")),
    )
    title = "Shift (dot) and threshold (black tick)"
    titles = {"shift": "shift", "low": "95% interval from", "high": "to", "threshold": "threshold"}
    numbers = (alt.Tooltip(f"{key}:Q", title=text, format=".3f") for key, text in titles.items())
    size = alt.ExprRef("indexof(changed_words, datum.word) < 0 ? 45 : 150")
    chart = alt.layer(
        base.mark_rule(strokeWidth=1.5).encode(x=alt.X("low:Q", title=title), x2="high:Q"),
        base.mark_point(filled=True, size=size, opacity=1).encode(
            x=alt.X("shift:Q", title=title).axis(tickCount=5),
            tooltip=[alt.Tooltip("word:N"), *numbers],
        ),
        base.mark_tick(thickness=2, size=15, opacity=1).encode(
            x=alt.X("threshold:Q", title=title), color=alt.value(INK)
        ),
    ).add_params(alt.param(name="changed_words", value=changed))
    return finished(chart.properties(width=420, height=max(70, 19 * len(rows))))


def shares_spec(
    shares: Sequence[Sequence[Share]], periods: Sequence[str], labels: Sequence[Label]
) -> Spec:
    """Chart each period as one bar, divided among the senses by their shares.

    `shares` is indexed by sense and then by period, in the order of `labels` and `periods`.
    """
    rows = [
        {"period": period, "period_number": at + 1, "sense": label.name, "sense_number": order + 1}
        | {"uses": share.count, "uses_in_period": share.total}
        | {"share": share.value, "low": share.low, "high": share.high}
        for order, (label, of_sense) in enumerate(zip(labels, shares, strict=True))
        for at, (period, share) in enumerate(zip(periods, of_sense, strict=True))
    ]
    titles = {"share": "share", "low": "95% interval from", "high": "to"}
    percents = (alt.Tooltip(f"{key}:Q", title=text, format=".0%") for key, text in titles.items())
    scale = alt.Scale(
        domain=[label.name for label in labels], range=[label.colour for label in labels]
    )
    legend = alt.Legend(
        title="Sense, as found by a program",
        orient="bottom",
        direction="vertical",
        **wrapped_label(36),
    )
    base = (
        alt.Chart(alt.InlineData(rows))
        .transform_stack(
            ["start", "end"],
            "share",
            groupby=["period_number"],
            sort=[alt.SortField("sense_number")],
        )
        .transform_calculate(
            bar="datum.period + ' (' + format(datum.uses_in_period, ',') + ' uses)'",
            middle="(datum.start + datum.end) / 2",
        )
        .encode(
            y=alt.Y(
                "bar:N", sort=alt.EncodingSortField("period_number", op="min"), title=None
            ).axis(labelLimit=160, labelPadding=6, ticks=False, domain=False)
        )
    )
    title = "Share of the uses"
    bars = base.mark_bar(stroke="white", cursor="pointer").encode(
        x=alt.X("start:Q", title=title).scale(domain=[0, 1]).axis(format=".0%", tickCount=5),
        x2="end:Q",
        color=alt.Color("sense:N", scale=scale, legend=legend),
        tooltip=["period:N", "sense:N", "uses:Q", *percents],
    )
    ink = alt.ExprRef(f"luminance(scale('color', datum.sense)) > 0.25 ? '{INK}' : 'white'")
    where_it_fits = alt.ExprRef(
        "datum.share * width > (datum.share < 0.095 ? 13 : 28) ? format(datum.share, '.0%') : ''"
    )
    size = alt.ExprRef("datum.share * width > 20 ? 12 : 9")
    numbers = base.mark_text(text=where_it_fits, color=ink, fontSize=size, aria=False)
    chart = alt.layer(bars, numbers.encode(x=alt.X("middle:Q", title=title)))
    return finished(chart.properties(width=420, height=max(110, 26 * len(periods))))
