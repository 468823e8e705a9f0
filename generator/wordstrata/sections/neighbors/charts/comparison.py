"""Charts of how far spaces agree on nearest neighbours: a grid of pairs, and a histogram."""

from collections.abc import Mapping, Sequence

import altair as alt

from wordstrata.site.chart_style import HIGHLIGHT, INK, Chart, Spec, finished

_CELL = 40
_DARK = "#0b4f9e"


def grid_spec(names: Sequence[str], shared: Mapping[tuple[int, int], float], size: int) -> Spec:
    """Chart how many of a word's `size` nearest neighbours each pair of spaces shares on average.

    `shared` is keyed by positions in `names`. The signal `chosen`, such as "0_2", outlines a pair.
    Positions are computed in the chart, so that its downloaded data holds only the results, and so
    that no name becomes the key of a scale.
    """
    rows = [
        {"space": names[a], "other_space": names[b], "mean_shared_neighbours": round(mean, 4)}
        | {"space_number": a + 1, "other_space_number": b + 1}
        for (a, b), mean in shared.items()
    ]
    steps = len(names) - 1
    height = _CELL if len(names) <= 10 else _CELL * 10 // len(names) + 8
    width = f"min({_CELL + 12}, width / {steps})"
    pairs: Chart = alt.Chart(alt.NamedData("pairs")).transform_calculate(
        x=f"{width} * (datum.space_number - 0.5)",
        y=f"{height} * (datum.other_space_number - 1.5)",
        pair="(datum.space_number - 1) + '_' + (datum.other_space_number - 1)",
    )
    x, y = alt.X("x:Q").scale(None), alt.Y("y:Q").scale(None)
    mean = "mean_shared_neighbours:Q"
    legend = alt.Legend(
        title=f"Shared neighbours, of {size}", orient="top", gradientLength=130, tickCount=3
    )
    cells = pairs.mark_rect(
        width=alt.ExprRef(f"{width} - 3"),
        height=height - 3,
        stroke=HIGHLIGHT,
        strokeWidth=alt.ExprRef("datum.pair == chosen ? 3 : 0"),
    ).encode(
        x,
        y,
        fill=alt.Fill(mean, legend=legend).scale(domain=[0, size], range=["#f3f6fa", _DARK]),
        tooltip=[
            alt.Tooltip("space:N", title="Space"),
            alt.Tooltip("other_space:N", title="Compared with"),
            alt.Tooltip(mean, title="Shared neighbours", format=".1f"),
        ],
    )
    ink = alt.ExprRef(f"datum.mean_shared_neighbours > {0.7 * size} ? 'white' : '{INK}'")

    def names_along(side: str, **place: object) -> Chart:
        once = pairs.transform_window(count="row_number()", groupby=[f"{side}_number"])
        text = once.transform_filter("datum.count == 1").mark_text(
            align="right", fontSize=12, limit=190, **place
        )
        return text.encode(text=f"{side}:N")

    chart = alt.layer(
        cells,
        pairs.mark_text(color=ink).encode(x, y, text=alt.Text(mean, format=".1f")),
        names_along("other_space", x=-6).encode(y),
        names_along("space", y=height * steps + 8, angle=320).encode(x),
    ).add_params(alt.param(name="chosen", value=""))
    spec = finished(chart.properties(width=(_CELL + 12) * steps, height=height * steps))
    return spec | {"datasets": {"pairs": rows}}


def histogram_spec(counts: Sequence[int]) -> Spec:
    """Chart how many words share 0, 1, ... of their nearest neighbours between two spaces."""
    shared, title = "shared_neighbours:O", "Neighbours that are the same in both spaces"
    chart = (
        alt.Chart(alt.NamedData("counts"))
        .mark_bar(color=_DARK)
        .encode(
            x=alt.X(shared, title=title).axis(labelAngle=0, labelOverlap=True),
            y=alt.Y("words:Q", title="Number of words").axis(tickCount=4),
            tooltip=[
                alt.Tooltip(shared, title="Shared neighbours"),
                alt.Tooltip("words:Q", title="Words"),
            ],
        )
    )
    rows = [{"shared_neighbours": number, "words": words} for number, words in enumerate(counts)]
    return finished(chart.properties(width=420, height=240)) | {"datasets": {"counts": rows}}
