"""The task that measures a word against its control words, and so decides whether it changed.

Nothing here reads the config's other words, so a word's verdict does not depend on them.
"""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from wordstrata.analysis.senses.space import Background, sense_space
from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.label_codes import Numbers
from wordstrata.compute.tasks import Task
from wordstrata.encoding.studies import StoredVectors
from wordstrata.sections.change.analysis.scores import (
    ALGORITHM_VERSION,
    PeriodDesign,
    compare_periods,
)
from wordstrata.sections.change.analysis.threshold import (
    ControlScale,
    control_scale,
    has_moving_group,
    least_shift,
)
from wordstrata.studies.senses import LayerVectors

_FEWEST_FOR_A_BACKGROUND = 20


@dataclass(frozen=True)
class ChangeJudgement:
    """A word against its scale. All distances are in the space of its control words."""

    spread: float
    shift: float
    shift_margin: float
    chance: float
    p: float
    least_p: float
    drift: float
    variation: float
    threshold: float
    """The least shift that is a change. NaN if nothing gives a scale."""
    has_moving_group: bool

    @property
    def exceeds_drift(self) -> bool:
        """Whether the word differs by more than the corpus as a whole, beyond chance."""
        return self.p <= LEVEL and self.shift > self.drift + self.chance

    @property
    def changed(self) -> bool:
        return self.exceeds_drift and self.shift > self.threshold

    @property
    def excess(self) -> float:
        """The shift less the threshold. It is above 0 for changed words and for no others."""
        excess = self.shift - (self.drift + self.chance if self.lacks_scale else self.threshold)
        return excess if self.changed else min(excess, 0.0)

    @property
    def lacks_scale(self) -> bool:
        return bool(np.isnan(self.threshold))


@dataclass(frozen=True)
class ControlVectors:
    """The vectors of a word's control words, by layer. The design's forms number those words."""

    vectors: list[StoredVectors]
    design: PeriodDesign


def judging_task(
    layers: LayerVectors,
    rows: Numbers,
    design: PeriodDesign,
    scale: ControlVectors | ControlScale,
    shuffles: int,
    seed: int,
) -> Task:
    """Return the task whose result has the fields of a `ChangeJudgement`."""
    inputs = {"layers": layers, "rows": rows, "design": design, "scale": scale}
    return Task(
        name="change-verdicts",
        version=(ALGORITHM_VERSION,),
        function=_judge,
        inputs=inputs | {"shuffles": shuffles, "seed": seed},
        size=len(rows) // 2,
    )


def _judge(
    layers: LayerVectors,
    rows: Numbers,
    design: PeriodDesign,
    scale: ControlVectors | ControlScale,
    shuffles: int,
    seed: int,
) -> dict[str, Any]:
    if isinstance(scale, ControlVectors):
        vectors = [stored.load().astype(np.float64) for stored in scale.vectors]
        are_enough = len(scale.design.forms) >= _FEWEST_FOR_A_BACKGROUND
        usual = [
            Background(layer.mean(axis=0), layer.std(axis=0)) for layer in vectors if are_enough
        ]
        layers = replace(layers, backgrounds=usual)
        scale = control_scale(sense_space(vectors, usual), scale.design)
    points = layers.points(rows)
    found = compare_periods(points, design, design.forms, shuffles, seed)
    threshold = least_shift(found.spread, found.chance, scale, has_moving_group=False)
    # Groups are looked for only where they could decide.
    by_group = least_shift(found.spread, found.chance, scale, has_moving_group=True)
    may_decide = found.p <= LEVEL and found.shift > by_group and not found.shift > threshold
    moves = may_decide and has_moving_group(points, design, seed)
    figures = ("spread", "shift", "shift_margin", "chance", "p", "least_p")
    verdict = {"threshold": by_group if moves else threshold, "has_moving_group": moves}
    return {name: getattr(found, name) for name in figures} | asdict(scale) | verdict
