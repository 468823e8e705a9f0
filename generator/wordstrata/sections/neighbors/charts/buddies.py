"""The buddy plot, which shows the nearest words to a query in several spaces or layers.

Each row is an axis of cosine distance with a dot for each word. A dot's colour is the same word's
distance in another row, so colours that run smoothly from red to blue mean that the two rows agree.
The design is Heimerl and Gleicher's. templates/sections/neighbors/buddy.js fills the same spec on a
page.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import altair as alt

from wordstrata.site.chart_style import INK, MUTED, Chart, Spec, finished

SIZES = {"pitch": 50, "room": 84, "gap": 14}
"""In pixels: between rows, under a row for its words, and between two of those words."""

# Red to blue through yellow is safe for colour-blind readers, and has nothing near black.
_RAMP = ["#b2182b", "#f46d43", "#fee090", "#abd9e9", "#3f7fbf"]
_RAMP_STEPS = 60
_EVERY_AXIS = -2
_QUARTILES = ("dense", "fairly dense", "fairly sparse", "sparse")
_DENSITIES = (
    "Dense for this space: the neighbours are unusually close",
    "Fairly dense for this space: the neighbours are a little closer than usual",
    "Fairly sparse for this space: the neighbours are a little further than usual",
    "Sparse for this space: the neighbours are unusually far away",
)
_KEY = {
    "bar": "Each dot is a word. The grey bar covers the nearest words.",
    "density": "Dense or sparse: whether they are closer or further than is usual in that space.",
    "colour": "A dot's colour shows if the same word is near (red) or far (blue) in the next row.",
    "last": "The last row is coloured by the row above it.",
    "black": "A black dot is a word that the other row does not have.",
}


@dataclass(frozen=True)
class BuddyAxis:
    """One row of a buddy plot: the words around one query in one space or layer."""

    title: str
    near: Sequence[str]
    """The nearest words, the nearest first."""
    distances: Mapping[str, float | None]
    """The distance of each word that any row shows, or None if this row lacks the word."""
    quartiles: Sequence[float] | None = None
    """The quartiles of `radius` over sampled words of the space, if they are known."""

    @property
    def radius(self) -> float:
        """The distance of the furthest word in `near`."""
        return self.distances[self.near[-1]] or 0

    @property
    def quarter(self) -> int | None:
        """Which quarter of the space's radii this radius falls in, from 0 for the smallest."""
        return bisect_left(self.quartiles, self.radius) if self.quartiles else None

    @property
    def density(self) -> str:
        """That quarter in words, or "" if it is unknown."""
        return "" if self.quarter is None else _DENSITIES[self.quarter]


def buddy_view() -> Spec:
    """Return the empty plot with its sizes and phrases, which scripts know as `BuddyView`."""
    return {
        "spec": buddy_spec(),
        "quartiles": _QUARTILES,
        "densities": _DENSITIES,
        "key": _KEY,
        "ramp": _RAMP,
        **SIZES,
    }


@cache
def buddy_spec() -> Spec:
    """Return the plot without data. It reads the datasets `axes` and `points`.

    `filled_buddy_spec` shows which fields they have.
    """
    x = (
        alt.X("distance:Q", title="Cosine distance (smaller is nearer)")
        .scale(domain=[alt.ExprRef("low"), alt.ExprRef("high")], nice=False, zero=False)
        .axis(orient="top", grid=False, domain=False, offset=2, labelFlush=True, tickCount=6)
    )
    colour = alt.Color("other:Q", legend=None).scale(
        domain=[alt.ExprRef("red"), alt.ExprRef("blue")], range=_RAMP, interpolate="rgb", clamp=True
    )
    y = alt.Y("y:Q").scale(None)
    place = (
        "pitch * (datum.row + 0.95)"
        f" + (labelled >= 0 && datum.row > labelled ? {SIZES['room']} : 0)"
        f" + (labelled == {_EVERY_AXIS} ? {SIZES['room']} * datum.row : 0)"
    )
    axes: Chart = alt.Chart(alt.NamedData("axes")).transform_calculate(y=place).encode(y=y)
    points: Chart = alt.Chart(alt.NamedData("points")).transform_calculate(y=place).encode(x, y)
    ramp = (
        alt.Chart(alt.sequence(0, _RAMP_STEPS, as_="step"))
        .transform_calculate(
            distance=f"low + (high - low) * datum.step / {_RAMP_STEPS}",
            other="datum.distance",
            end=f"low + (high - low) * min(1, (datum.step + 1.2) / {_RAMP_STEPS})",
        )
        .mark_rect(y=0, y2=8, aria=False)
        .encode(x, x2="end:Q", color=colour)
    )
    tooltip = [
        alt.Tooltip("word:N", title="Word"),
        alt.Tooltip("distance:Q", title="Distance", format=".3f"),
    ]
    dot: Spec = {"size": 95, "opacity": 1, "stroke": INK, "strokeWidth": 0.6, "cursor": "pointer"}
    dots = points.encode(tooltip=tooltip)
    selected = points.transform_filter("datum.selected")
    chart = alt.layer(
        ramp,
        axes.transform_calculate(distance="datum.radius", start="low")
        .mark_rule(color="#dde1e5", strokeWidth=20)
        .encode(x, x2="start:Q", tooltip="density:N"),
        axes.mark_rule(color="#8a929a", x=0, x2="width"),
        *_titles(axes),
        *_labels(points),
        selected.mark_line(color=INK, strokeWidth=1.2).encode(order="row:Q"),
        dots.transform_filter("datum.kind == 'missing'").mark_circle(color="black", **dot),
        dots.transform_filter("datum.kind == 'compared'").mark_circle(**dot).encode(color=colour),
        selected.mark_point(size=230, color=INK, strokeWidth=1.8, opacity=1),
    )
    return finished(chart) | {
        "params": _params([0, 1], [0, 1], -1),
        "autosize": "none",
        "padding": {"left": 8, "top": 48, "right": 84, "bottom": 0},
    }


def _titles(axes: Chart) -> list[Chart]:
    """Return the layers that write each row's title, its three nearest words and its density."""
    title = axes.mark_text(
        x=0,
        # On a narrow screen, a title has several lines, and they must end above the row.
        dy=alt.ExprRef("-4 - 15 * length(split(datum.title, '\\n'))"),
        lineBreak="\n",
        lineHeight=15,
        align="left",
        fontSize=13,
        color=alt.ExprRef(f"datum.reference ? '{_RAMP[0]}' : '{INK}'"),
        fontWeight=alt.ExprRef("datum.reference ? 'bold' : 'normal'"),
        limit=alt.ExprRef("width + 76"),
    )
    quartile = axes.mark_text(x="width", dx=10, align="left", fontSize=11, color=MUTED)
    # The three nearest words are written at the right end of the row, if the title leaves room.
    room = "width - 7.2 * length(datum.title) - 16"
    nearest = axes.transform_filter(f"{room} > 60").mark_text(
        x="width", dy=-19, align="right", fontStyle="italic", fontSize=13, limit=alt.ExprRef(room)
    )
    return [
        title.encode(text="title:N"),
        nearest.encode(text="nearest:N"),
        quartile.encode(text="quartile:N", tooltip="density:N"),
    ]


def _labels(points: Chart) -> list[Chart]:
    """Return the layers that write words under their dots, moved apart so that none overlap.

    Each word goes midway between where it would stand if overlapping words were all pushed right,
    and if they were all pushed left.
    """
    gap, order = SIZES["gap"], [alt.SortField("distance")]
    placed = (
        points.transform_filter(f"datum.row == labelled || labelled == {_EVERY_AXIS}")
        .transform_filter("datum.near || datum.selected")
        .transform_window(place="row_number()", sort=order, groupby=["row"])
        .transform_joinaggregate(total="count()", groupby=["row"])
        .transform_calculate(
            free=f"width * (datum.distance - low) / (high - low) - {gap} * (datum.place - 1)"
        )
        .transform_window(right="max(free)", frame=[None, 0], sort=order, groupby=["row"])
        .transform_window(left="min(free)", frame=[0, None], sort=order, groupby=["row"])
        .transform_calculate(
            at=f"low + (high - low) / width * ({gap} * (datum.place - 1) + max(0, min("
            f"(datum.left + datum.right) / 2, width - {gap} * (datum.total - 1))))",
            below="datum.y + 24",
        )
    )
    words = placed.mark_text(
        angle=55,
        align="left",
        baseline="middle",
        dx=3,
        fontSize=12,
        limit=SIZES["room"],
        cursor="pointer",
        color=alt.ExprRef(f"datum.near ? '{INK}' : '{MUTED}'"),
        fontWeight=alt.ExprRef("datum.selected ? 'bold' : 'normal'"),
    )
    return [
        placed.mark_rule(color="#aab0b6", strokeWidth=0.7).encode(x2="at:Q", y2="below:Q"),
        words.transform_calculate(distance="datum.at", y="datum.below").encode(text="word:N"),
    ]


def _params(distances: Sequence[float], colours: Sequence[float], labelled: int) -> list[Spec]:
    """Return the plot's signals: the ends of its two scales, and the row whose words are
    written.
    """
    ends = {"red": min(colours, default=0), "blue": max(colours, default=0) + 1e-6}
    nearest, furthest = min(distances, default=0), max(distances, default=0)
    margin = 0.04 * (furthest - nearest) + 1e-6
    values = ends | {"low": max(0, nearest - margin), "high": furthest + margin}
    values |= {"labelled": labelled, "pitch": SIZES["pitch"]}
    return [{"name": name, "value": value} for name, value in values.items()]


def filled_buddy_spec(
    axes: Sequence[BuddyAxis], for_print: bool = False, labelled: int = 0
) -> Spec:
    """Return a buddy plot with its data and its key, for a picture that needs no script.

    The words of the row `labelled` are written out, or with `for_print` those of every row.
    """
    union = dict.fromkeys(word for axis in axes for word in axis.near)
    points: list[Spec] = []
    for row, axis in enumerate(axes):
        following = axes[row + 1] if axes[row + 1 :] else axes[row - 1]
        for word in union:
            if (distance := axis.distances.get(word)) is not None:
                other = following.distances.get(word)
                kind = "missing" if other is None else "compared"
                point = {"row": row, "word": word, "distance": distance, "other": other}
                points.append(point | {"kind": kind, "near": word in axis.near, "selected": False})
    rows = [
        {
            "row": row,
            "title": axis.title,
            "nearest": f"nearest: {', '.join(axis.near[:3])}",
            "radius": axis.radius,
            "quartile": "" if axis.quarter is None else _QUARTILES[axis.quarter],
            "density": axis.density,
            "reference": False,
        }
        for row, axis in enumerate(axes)
    ]
    distances = [point["distance"] for point in points]
    colours = [point["other"] for point in points if point["other"] is not None]
    key = [_KEY["bar"]]
    if any(axis.quartiles for axis in axes):
        key.append(_KEY["density"])
    if axes[1:]:
        key += [_KEY["colour"], _KEY["last"]]
    if any(point["kind"] == "missing" for point in points):
        key.append(_KEY["black"])
    spec = buddy_spec()
    return spec | {
        "datasets": {"axes": rows, "points": points},
        "params": _params(distances, colours, _EVERY_AXIS if for_print else labelled),
        "width": max(760, SIZES["gap"] * max((len(axis.near) for axis in axes), default=0)),
        "height": SIZES["pitch"] * (len(axes) + 0.4)
        + SIZES["room"] * (len(axes) if for_print else 1),
        "autosize": "pad",
        "padding": 8,
        "title": {
            "text": key,
            "orient": "bottom",
            "anchor": "start",
            "fontSize": 12,
            "fontWeight": "normal",
            "color": MUTED,
        },
    }
