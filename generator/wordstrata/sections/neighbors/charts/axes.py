"""Words on two concept axes. Scripts fill the same spec on the page, and move its lens."""

from collections.abc import Sequence

import altair as alt
import numpy as np

from wordstrata.site.chart_style import HIGHLIGHT, INK, Chart, Spec, finished

_POINT = "#2f6fb0"
_WIDTH, _HEIGHT = 620, 480


def axes_spec(across: str = "", up: str = "") -> Spec:
    def along(channel: Chart, field: str, title: str, room: str) -> Chart:
        return (
            channel(f"{field}:Q", title=title)
            .scale(zero=False, nice=False, padding=24)
            .axis(titleLimit=alt.ExprRef(room), tickCount=6)
        )

    tooltip = [alt.Tooltip("word:N"), *(alt.Tooltip(f"{side}:Q", format=".3f") for side in "xy")]
    lens = alt.Chart(alt.NamedData("lens")).mark_point(
        x=alt.ExprRef("datum.left"),
        y=alt.ExprRef("datum.top"),
        size=alt.ExprRef("4 * datum.radius * datum.radius"),
        stroke=HIGHLIGHT,
        strokeWidth=1.5,
        opacity=1,
        clip=True,
    )
    words = alt.layer(
        alt.Chart().mark_circle(size=42, color=_POINT, opacity=0.75).encode(tooltip=tooltip),
        alt.Chart()
        .transform_calculate(label="datum.labelled ? datum.word : ''")
        .mark_text(dy=-10, fontSize=11, color=INK, limit=110)
        .encode(text="label:N"),
        data=alt.NamedData("words"),
    ).encode(along(alt.X, "x", across, "width"), along(alt.Y, "y", up, "height"))
    return finished(alt.layer(lens, words))


def filled_axes_spec(points: Sequence[tuple[str, float, float]], across: str, up: str) -> Spec:
    places = np.array([(x, y) for _, x, y in points])
    pixels = (places - places.mean(axis=0)) / np.maximum(np.ptp(places, axis=0), 1e-9)
    pixels *= (_WIDTH - 48, _HEIGHT - 48)
    widths = np.array([6.5 * len(word) + 6 for word, _, _ in points])
    labelled: list[int] = []
    # The outermost words choose first, and a label that would cover another word is left out.
    for at in np.argsort(-np.hypot(*pixels.T), kind="stable").tolist():
        apart = np.abs(pixels[labelled] - pixels[at])
        covers = (apart[:, 0] < (widths[labelled] + widths[at]) / 2) & (apart[:, 1] < 20)
        crowds = (np.abs(pixels - pixels[at] - (0, 8)) < (widths[at] / 2, 10)).all(axis=1)
        if not covers.any() and crowds.sum() == 1:
            labelled.append(at)
    words = [
        {"word": word, "x": x, "y": y, "labelled": at in labelled}
        for at, (word, x, y) in enumerate(points)
    ]
    return axes_spec(across, up) | {
        "datasets": {"words": words, "lens": []},
        "width": _WIDTH,
        "height": _HEIGHT,
    }
