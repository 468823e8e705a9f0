"""The ratings section's scatter plot: each pair's rating against its distance in one model."""

import altair as alt
import numpy as np

from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.sections.ratings.results import RatingsResults
from wordstrata.site.chart_style import HIGHLIGHT, Spec, finished

_MOST_STEPS = 25


def is_spread(results: RatingsResults) -> bool:
    """Whether the dots must be spread sideways, because too many of them share a rating."""
    return len(np.unique(results.design.ratings)) <= _MOST_STEPS or len(results.design.pairs) > 2000


def scatter_spec(
    results: RatingsResults, position: int, rows: Integers, is_live: bool = True
) -> Spec:
    """Chart the pairs at `rows` in the top-scoring layer of the model at `position`.

    A live chart is for the page, and draws a ring around the dot whose `pair` (a position in
    `rows`) equals the parameter `chosen`. Otherwise the chart is for a paper.
    """
    design, curve = results.design, results.comparison.curves[position]
    low, high = design.ratings.min(), design.ratings.max()
    reach = (high - low) * (0.25 if design.rated.is_yes_or_no else 0.025) * is_spread(results)
    shifts = np.random.default_rng(0).uniform(-reach, reach, len(rows))
    distances = 1 - results.best[position][rows]
    points = [
        {"pair": at, "rating": round(rating, 4), "x": round(rating + shift, 4)}
        | {"distance": round(distance, 4)}
        for at, (rating, shift, distance) in enumerate(
            zip(design.ratings[rows].tolist(), shifts.tolist(), distances.tolist(), strict=True)
        )
    ]
    x = alt.X("x:Q", title="Rating (higher means more similar meanings)").axis(
        tickCount=5, grid=False
    )
    if design.rated.is_yes_or_no:
        names = f"datum.value > {float(low + high) / 2} ? 'The same meaning' : 'Different meanings'"
        x = alt.X("x:Q", title="Rating").axis(values=[low, high], labelExpr=names, grid=False)
    title = f"Cosine distance in layer {curve.layers[curve.best]}"
    chart = alt.Chart(alt.InlineData(points)).mark_circle(
        size=30 if is_live else 7, opacity=0.45, color="#12356e", aria=False
    )
    chart = chart.encode(
        x=x.scale(zero=False, nice=False, padding=10),
        y=alt.Y("distance:Q", title=title).scale(zero=False).axis(tickCount=5),
    )
    if is_live:
        mark = chart.mark_point(size=150, color=HIGHLIGHT, strokeWidth=3, opacity=1, aria=False)
        chosen = alt.param(name="chosen", value=0)
        chart = alt.layer(chart, mark.transform_filter("datum.pair == chosen")).add_params(chosen)
    return finished(chart.properties(width=560, height=340))
