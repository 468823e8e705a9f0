"""The compare section's heat maps: layer against layer of two models, and word against layer.

The line charts, which the ratings section shares, are in `views/curve_charts.py`.
"""

from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np

from wordstrata.encoding.model import Model
from wordstrata.sections.compare.results import SeparationResults
from wordstrata.sections.compare.similarity import ModelPair, ModelSimilarities
from wordstrata.site.chart_style import INK, Spec, finished
from wordstrata.views.curves import checkpoints

SHADES = ("#ffffff", "#deebf7", "#b3d3ea", "#7db8da", "#2a6cb0", "#08306b")
"""The colours for a separation of 0.5 or less, of about 0.6, and so on up to 1."""
_MOST_NUMBERED, _LONGEST_ON_ONE_LINE = 8, 28


def shade_of(separation: float) -> int:
    """Return the position in `SHADES` of the colour for a separation score."""
    return max(0, (round(100 * separation) + 5) // 10 - 5)


def similarity_spec(pair: ModelPair) -> Spec:
    """Chart the CKA of every layer of one model with every layer of another, as a heat map."""
    rows = [
        {"model": pair.model.label, "layer": layer, "other model": pair.other.label}
        | {"other layer": other, "CKA": float(pair.cka[at, other_at])}
        for at, layer in enumerate(pair.layers)
        for other_at, other in enumerate(pair.other_layers)
        if not np.isnan(pair.cka[at, other_at])
    ]
    plain: dict[str, Any] = {"ticks": False, "domain": False, "labelAngle": 0, "titleLimit": 290}
    base = alt.Chart(alt.InlineData(rows)).encode(
        x=alt.X("other layer:O", title=_title(pair.other.label)).axis(labelOverlap=True, **plain),
        y=alt.Y("layer:O", title=_title(pair.model.label), sort="descending").axis(**plain),
    )
    scale = alt.Scale(domain=[0, 1], range=[SHADES[0], *SHADES[2:]], clamp=True, interpolate="rgb")
    colour = alt.Color("CKA:Q", scale=scale).legend(gradientThickness=8, gradientLength=110)
    tooltip = ["layer:O", "other layer:O", alt.Tooltip("CKA:Q", format=".3f")]
    layers = [base.mark_rect(stroke="white", strokeWidth=0.5).encode(color=colour, tooltip=tooltip)]
    if len(pair.other_layers) <= _MOST_NUMBERED:
        ink = alt.ExprRef(f"datum.CKA > 0.62 ? 'white' : '{INK}'")
        size = alt.ExprRef("width < 200 ? 7 : 11")
        numbers = base.mark_text(color=ink, fontSize=size, aria=False)
        layers.append(numbers.encode(text=alt.Text("CKA:Q", format=".2f")))
    return finished(alt.layer(*layers).properties(width=340, height=320))


def _title(label: str) -> list[str]:
    return ["Layer of", label] if len(label) > _LONGEST_ON_ONE_LINE else [f"Layer of {label}"]


def words_spec(separation: SeparationResults, position: int) -> Spec:
    """Chart one model's separation of each word in each layer, with the best word at the top.

    `position` is the model's place in the config.
    """
    curves = [
        (word.sample.word.name, separation.of_word(word).curves[position])
        for word in separation.words
    ]
    rows = [
        {"word": name, "layer": layer, "separation": value}
        for name, curve in sorted(curves, key=lambda named: -named[1].scores.values.max())
        for layer, value in zip(curve.layers, curve.scores.values.tolist(), strict=True)
    ]
    scale = alt.Scale(domain=[0.5, 1], range=list(SHADES), clamp=True, interpolate="rgb")
    plain: dict[str, Any] = {"ticks": False, "domain": False}
    chart = alt.Chart(alt.InlineData(rows)).mark_rect()
    chart = chart.encode(
        x=alt.X("layer:O", title="Layer").axis(labelAngle=0, labelOverlap=True, **plain),
        y=alt.Y("word:N", sort=None, title=None).axis(labelLimit=60, **plain),
        color=alt.Color("separation:Q", scale=scale).legend(gradientThickness=8, gradientLength=90),
    )
    return finished(chart)


def similarity_by_step(
    similarity: ModelSimilarities, models: Sequence[Model]
) -> dict[int, dict[int, float]]:
    """Return the CKA of each training checkpoint with the first one, by layer and then by step."""
    run, scores = [models[at] for at in checkpoints(models)], dict[int, dict[int, float]]()
    for pair in similarity.pairs:
        if pair.model in run and pair.other in run and run[0] in (pair.model, pair.other):
            step = max(pair.model.step or 0, pair.other.step or 0)
            for at, other_at in (match for match in pair.matches if not np.isnan(pair.cka[match])):
                by_step = scores.setdefault(pair.layers[at], {run[0].step or 0: 1.0})
                by_step[step] = float(pair.cka[at, other_at])
    return scores
