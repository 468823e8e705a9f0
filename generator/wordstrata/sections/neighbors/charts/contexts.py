"""A grid that shows how strongly some words (the rows) co-occur with others (the columns).

Each space has its own hue and its own line in every row.
templates/sections/neighbors/neighbors-contexts-page.js fills the same spec on a page.
"""

from collections.abc import Sequence

import altair as alt

from wordstrata.site.chart_style import INK, MUTED, Chart, Spec, finished

CELL = 26
HUES = ("#0b4f9e", "#b34700", "#00664b", "#8a2a7a", "#6b5b00", "#333333")
_KEY_STEPS = 8


def contexts_spec() -> Spec:
    """Return the grid without data.

    Its datasets give positions as row and column numbers, so that no word becomes the key of a
    scale.
    """

    def placed(name: str) -> Chart:
        return (
            alt.Chart(alt.NamedData(name))
            .transform_calculate(x=f"{CELL} * datum.column", y=f"{CELL} * datum.row")
            .encode(alt.X("x:Q").scale(None), alt.Y("y:Q").scale(None))
        )

    shade = {
        "color": alt.Color("hue:N").scale(None),
        "opacity": alt.Opacity("shade:Q", legend=None).scale(domain=[0, 1], range=[0.16, 1]),
    }
    tooltip = [
        alt.Tooltip("word:N", title="Word"),
        alt.Tooltip("context:N", title="With"),
        alt.Tooltip("space:N", title="Source"),
        alt.Tooltip("strength:Q", title="Strength", format=".3~r"),
    ]
    cells = placed("cells").mark_square(
        size=alt.ExprRef(f"pow(datum.chosen ? {CELL - 1} : {CELL // 2}, 2)")
    )
    keys, text = placed("keys"), {"fontSize": 12, "color": INK, "limit": 360}
    steps = keys.transform_calculate(step=f"sequence({_KEY_STEPS})").transform_flatten(["step"])
    chart = alt.layer(
        cells.encode(tooltip=tooltip, **shade),
        placed("columns")
        .mark_text(angle=305, align="left", fontSize=12, color=INK, limit=110)
        .encode(text="word:N"),
        placed("rows").mark_text(align="right", fontSize=13, limit=110).encode(text="word:N"),
        steps.transform_calculate(
            x="datum.x + 12 * datum.step", shade=f"datum.step / {_KEY_STEPS - 1}"
        )
        .mark_square(size=144)
        .encode(**shade),
        keys.mark_text(align="right", dx=-10, **text | {"color": MUTED}).encode(
            text=alt.Text("low:Q", format=".3~r")
        ),
        keys.mark_text(align="left", dx=12 * _KEY_STEPS, **text | {"color": MUTED}).encode(
            text=alt.Text("high:Q", format=".3~r")
        ),
        keys.mark_text(align="left", dx=12 * _KEY_STEPS + 48, **text).encode(
            text="space:N", color=shade["color"]
        ),
    )
    return finished(chart.properties(width=1, height=1, padding=8))


def filled_contexts_spec(
    words: Sequence[str],
    columns: Sequence[str],
    spaces: Sequence[tuple[str, Sequence[str], Sequence[Sequence[float | None]]]],
) -> Spec:
    """Return the grid with its data, for a picture that needs no script.

    Each of `spaces` has a name, the columns that it draws large, and (words, columns) strengths.
    """
    pitch = len(spaces) + (0.4 if spaces[1:] else 0)
    cells: list[Spec] = []
    keys = []
    for slot, (name, chosen, strengths) in enumerate(spaces):
        known = [value for row in strengths for value in row if value is not None]
        low, high = min(known, default=0), max(known, default=0)
        style = {"space": name, "hue": HUES[slot % len(HUES)]}
        keys.append(
            style | {"row": pitch * len(words) + slot + 0.4, "column": 0, "low": low, "high": high}
        )
        cells += [
            {
                **style,
                "row": pitch * row + slot,
                "column": column,
                "word": word,
                "context": context,
                "strength": value,
                "shade": (value - low) / (high - low or 1),
                "chosen": context in chosen,
            }
            for row, word in enumerate(words)
            for column, context in enumerate(columns)
            if (value := strengths[row][column]) is not None
        ]
    middle = (len(spaces) - 1) / 2
    datasets = {
        "cells": cells,
        "keys": keys,
        "rows": [
            {"row": pitch * n + middle, "column": -0.8, "word": w} for n, w in enumerate(words)
        ],
        "columns": [{"row": -0.8, "column": n, "word": w} for n, w in enumerate(columns)],
    }
    return contexts_spec() | {"datasets": datasets}
