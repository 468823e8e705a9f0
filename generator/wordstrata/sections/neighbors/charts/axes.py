"""A scatter plot of words on two concept axes, such as "woman - man" in two spaces.

templates/sections/neighbors/neighbors-axes-page.js fills the same spec on a page. It also moves a
circle, the lens, whose words the page lists.
"""

from collections.abc import Sequence

import altair as alt
import numpy as np

from wordstrata.site.chart_style import HIGHLIGHT, INK, Chart, Spec, finished

_POINT = "#2f6fb0"
_WIDTH, _HEIGHT, _PADDING = 620, 480, 24
_MOST_ALL_LABELLED = 40
_LINE = 13


def axes_spec(across: Sequence[str] = (), up: Sequence[str] = ()) -> Spec:
    """Return the plot without data. Each axis title is a list of lines.

    A row of the dataset `words` has `word`, `x`, `y`, whether it is `labelled`, and its label's
    offset in pixels as `dx` and `dy`. The dataset `lens` has `left`, `top` and `radius` in pixels.
    """

    def along(channel: Chart, field: str, title: Sequence[str], room: str) -> Chart:
        return (
            channel(f"{field}:Q", title=list(title))
            .scale(zero=False, nice=False, padding=_PADDING)
            .axis(titleLimit=alt.ExprRef(room), tickCount=6)
        )

    tooltip = [
        alt.Tooltip("word:N", title="Word"),
        alt.Tooltip("x:Q", title="Horizontal", format=".3f"),
        alt.Tooltip("y:Q", title="Vertical", format=".3f"),
    ]
    lens = alt.Chart(alt.NamedData("lens")).mark_point(
        x=alt.ExprRef("datum.left"),
        y=alt.ExprRef("datum.top"),
        size=alt.ExprRef("4 * datum.radius * datum.radius"),
        stroke=HIGHLIGHT,
        strokeWidth=1.5,
        opacity=1,
        clip=True,
    )
    # A label that had to move away from its dot is joined to it by a line.
    leader = alt.Chart().mark_rule(
        color="#aab0b6",
        x2Offset=alt.ExprRef(f"abs(datum.dy) > {_LINE} ? datum.dx : 0"),
        y2Offset=alt.ExprRef(f"abs(datum.dy) > {_LINE} ? datum.dy - (datum.dy > 0 ? 6 : -6) : 0"),
    )
    words = alt.layer(
        leader.encode(x2="x:Q", y2="y:Q"),
        alt.Chart().mark_circle(size=42, color=_POINT, opacity=0.75).encode(tooltip=tooltip),
        alt.Chart()
        .transform_calculate(label="datum.labelled ? datum.word : ''")
        .mark_text(
            dx=alt.ExprRef("datum.dx"),
            dy=alt.ExprRef("datum.dy"),
            fontSize=11,
            color=INK,
            limit=160,
        )
        .encode(text="label:N"),
        data=alt.NamedData("words"),
    ).encode(along(alt.X, "x", across, "width"), along(alt.Y, "y", up, "height"))
    return finished(alt.layer(lens, words))


def filled_axes_spec(
    points: Sequence[tuple[str, float, float]], across: Sequence[str], up: Sequence[str]
) -> Spec:
    """Return the plot of each (word, x, y), for a picture that needs no script."""
    places = np.array([(x, -y) for _, x, y in points])
    pixels = (places - places.min(axis=0)) / np.maximum(np.ptp(places, axis=0), 1e-9)
    pixels = pixels * (_WIDTH - 2 * _PADDING, _HEIGHT - 2 * _PADDING) + _PADDING
    offsets = label_offsets([word for word, _, _ in points], pixels.tolist(), _WIDTH, _HEIGHT)
    words = [
        {"word": word, "x": x, "y": y, "labelled": offset is not None}
        | dict(zip(("dx", "dy"), offset or (0, 0), strict=True))
        for (word, x, y), offset in zip(points, offsets, strict=True)
    ]
    return axes_spec(across, up) | {
        "datasets": {"words": words, "lens": []},
        "width": _WIDTH,
        "height": _HEIGHT,
    }


def label_offsets(
    words: Sequence[str], pixels: Sequence[Sequence[float]], width: float, height: float
) -> list[tuple[float, float] | None]:
    """Place each word's label so that it covers no dot and no other label.

    `pixels` has each dot's distance from the left and from the top. The result is the offset of
    each label's centre from its dot, or None if there is no room beside the dot. In a plot of few
    words, labels move as far as they must. templates/sections/neighbors/labels.js does the same.
    """
    dots, are_few = np.array(pixels), len(words) <= _MOST_ALL_LABELLED
    # Each row is a box that is taken: its centre, half its width and half its height.
    boxes = np.column_stack([dots, np.full((len(dots), 2), 4)])
    offsets: list[tuple[float, float] | None] = [(0, -11) if are_few else None] * len(words)
    further = [side * _LINE * step for step in range(2, int(height // _LINE)) for side in (-1, 1)]
    for at in np.argsort(-np.hypot(*(dots - dots.mean(axis=0)).T), kind="stable").tolist():
        half, (left, top) = min(3.25 * len(words[at]), 80) + 2, dots[at]
        inward = float(min(max(left, half), width - half) - left)
        tries = [(inward, -11.0), (inward, 11.0), (half + 5, 0.0), (-half - 5, 0.0)]
        if are_few:
            tries += [(inward + side * half, dy) for dy in further for side in (0, 2, -2, 4, -4)]
        for dx, dy in tries:
            box = np.array([left + dx, top + dy, half, 6])
            is_inside = half - 1 < box[0] < width - half + 1 and 6 <= box[1] <= height - 6
            overlaps = (np.abs(boxes[:, :2] - box[:2]) < boxes[:, 2:] + box[2:]).all(axis=1)
            if is_inside and not overlaps.any():
                offsets[at], boxes = (dx, dy), np.vstack([boxes, box])
                break
    return offsets
