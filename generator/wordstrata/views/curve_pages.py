"""Adds a comparison of models by layer to a site: its charts, paper figures, table and statements.

The compare and ratings sections share this, so that both present their curves in the same way.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from wordstrata.site.chart_style import Spec, for_column
from wordstrata.site.statements import Illustration, Importance, Statement
from wordstrata.site.writer import Figure, Site
from wordstrata.views.curve_charts import (
    best_layers_latex,
    differences_spec,
    layers_spec,
    scores_by_step,
    steps_spec,
    with_small_legend,
)
from wordstrata.views.curve_wording import CurveWording
from wordstrata.views.curves import LayerComparison


def write_curves(
    comparison: LayerComparison, section: str, axis: str, caption: str, sight: str, site: Site
) -> dict[str, str]:
    """Write a comparison's charts, and return their paths by name.

    The names are "layers", "differences" (with several models) and "steps" (with a training run).
    `axis` names the score, `caption` explains it, and `sight` says how much of a sentence each
    model could see.
    """
    sight = f"{comparison.caveat} {sight}".strip()
    name, first = comparison.measure.name, comparison.curves[0].label
    charts: dict[str, tuple[Callable[[], Spec], str]] = {
        "layers": (partial(layers_spec, comparison, axis), caption)
    }
    if any(other == 0 for _, other in comparison.differences):
        charts["differences"] = (
            partial(differences_spec, comparison),
            f"Each model's {name} minus that of {first}, layer by layer. The vertical lines are "
            "paired 95% confidence intervals, widened for the number of comparisons.",
        )
    if by_step := scores_by_step(comparison):
        charts["steps"] = partial(steps_spec, by_step, axis), f"{axis} during training."
    for key, (spec, text) in charts.items():
        figure = partial(_at_column_width, spec)
        site.figures.append(Figure((section, key), figure, f"{text} {sight}".strip()))
    about = (
        f"{caption} The highest score is given with its layer in brackets. The best layers are "
        f"that layer and any that is not significantly worse. {sight}"
    )
    site.tables[section] = best_layers_latex(comparison, about, section)
    return {
        key: site.write_chart(f"view/{section}/{key}", spec()) for key, (spec, _) in charts.items()
    }


def _at_column_width(spec: Callable[[], Spec]) -> Spec:
    return with_small_legend(for_column(spec()))


def curve_statements(
    section: str, wording: CurveWording, statistics: Sequence[str], illustration: Illustration
) -> Iterator[Statement]:
    """Offer the overview one sentence on the main result, and one on each main difference."""
    for position, (text, verdict, size) in enumerate(wording.standalone()):
        is_main = position == 0
        yield Statement(
            section=section,
            text=text,
            verdict=verdict,
            link=f"{section}.html" + ("" if is_main else "#differences"),
            importance=Importance.MAIN if is_main else Importance.DETAIL,
            statistics=" ".join(statistics) if is_main else size,
            illustration=illustration,
        )
