"""A bar chart of every space's score on one benchmark."""

from collections.abc import Sequence

import altair as alt

from wordstrata.site.chart_style import INK, MUTED, Chart, Spec, finished

_PITCH = 54
"""The height of a space's name, bar and result together, in pixels."""


def scores_spec(measure: str, scores: Sequence[tuple[str, float | None, int, int]]) -> Spec:
    """Chart a bar for each space's (name, score, questions covered, questions in all)."""
    columns = ("space", "score", "questions_covered", "questions")
    lowest = min(0, *(score or 0 for _, score, _, _ in scores))
    # Positions are computed in the chart, so that its downloaded data holds only the results.
    base: Chart = (
        alt.Chart(alt.NamedData("scores"))
        .transform_window(row="row_number()")
        .transform_calculate(
            y=f"{_PITCH} * (datum.row - 0.55)",
            result="(isValid(datum.score) ? format(datum.score, '.3f') : 'no score') + ' on ' + "
            "format(datum.questions_covered, ',') + ' of ' + format(datum.questions, ',') + "
            "' questions'",
        )
        .encode(alt.Y("y:Q").scale(None))
    )
    x = alt.X("score:Q", title=measure).scale(domain=[lowest, 1]).axis(tickCount=5, grid=False)
    name = base.mark_text(
        x=0, dy=-14, align="left", color=INK, fontSize=13, limit=alt.ExprRef("width")
    )
    chart = alt.layer(
        base.mark_rule(color="#eceef0", strokeWidth=10, x=0, x2="width"),
        base.mark_rule(color="#2f6fb0", strokeWidth=10).encode(x, x2=alt.datum(0)),
        name.encode(text="space:N"),
        base.mark_text(x=0, dy=15, align="left", color=MUTED, fontSize=12).encode(text="result:N"),
    )
    spec = finished(chart.properties(width=520, height=_PITCH * len(scores)))
    return spec | {"datasets": {"scores": [dict(zip(columns, row, strict=True)) for row in scores]}}
