"""Decides whether a word's meaning changed, by measuring the word against its control words.

The control words come from the word's own sentences, and nothing here reads the other studied
words. So a word's verdict does not depend on which other words the config lists.
"""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from wordstrata.analysis.senses.space import Background, sense_space
from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.label_codes import Integers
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
    """A word's shift between periods, beside the figures that the shift must exceed.

    The first six fields are as in `PeriodComparison`, and `drift` and `variation` as in
    `ControlScale`. All are measured on vectors that were standardised by the control words.
    """

    spread: float
    shift: float
    shift_margin: float
    chance: float
    p: float
    least_p: float
    drift: float
    variation: float
    threshold: float
    """The shift above which the meaning changed. It is NaN if the control words give no scale."""
    has_moving_group: bool
    """Whether the threshold was lowered because a separate cluster of uses changed its share."""

    @property
    def exceeds_drift(self) -> bool:
        """Whether the word shifts significantly, and clearly more than other words do.

        The drift is the shift that the control words share. This is the first of the two conditions
        for `changed`.
        """
        return self.p <= LEVEL and self.shift > self.drift + self.chance

    @property
    def changed(self) -> bool:
        """Whether the shift is large enough to count as a change of meaning."""
        return self.exceeds_drift and self.shift > self.threshold

    @property
    def required_shift(self) -> float:
        """The threshold, or if there is none, the least shift that exceeds the drift."""
        return self.drift + self.chance if self.lacks_scale else self.threshold

    @property
    def is_close_call(self) -> bool:
        """Whether the meaning changed, but the shift's interval reaches below the threshold."""
        return self.changed and self.shift - self.shift_margin < self.threshold

    @property
    def excess(self) -> float:
        """The shift minus the threshold, capped at 0 for a word whose meaning did not change."""
        excess = self.shift - self.required_shift
        return excess if self.changed else min(excess, 0.0)

    @property
    def lacks_scale(self) -> bool:
        """Whether too few control words recur to give a threshold."""
        return bool(np.isnan(self.threshold))


@dataclass(frozen=True)
class ControlVectors:
    """The vectors of a word's control words, with one item of `vectors` for each layer.

    Here `design.forms` says which control word each vector belongs to.
    """

    vectors: list[StoredVectors]
    design: PeriodDesign


def judging_task(
    layers: LayerVectors,
    rows: Integers,
    design: PeriodDesign,
    scale: ControlVectors | ControlScale,
    shuffles: int,
    seed: int,
) -> Task:
    """Return the cached task whose result holds the fields of a word's `ChangeJudgement`.

    `rows` are the compared uses in `layers`. `scale` is the control words' vectors, or a scale that
    is already known, as for a file of vectors.
    """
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
    rows: Integers,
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
    # Clustering is slow, so it runs only if the lower threshold could change the verdict.
    by_group = least_shift(found.spread, found.chance, scale, has_moving_group=True)
    may_decide = found.p <= LEVEL and found.shift > by_group and not found.shift > threshold
    moves = may_decide and has_moving_group(points, design, seed)
    figures = ("spread", "shift", "shift_margin", "chance", "p", "least_p")
    verdict = {"threshold": by_group if moves else threshold, "has_moving_group": moves}
    return {name: getattr(found, name) for name in figures} | asdict(scale) | verdict
