"""The verdict on whether a word's uses group by a tag, which matrices and flows share."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.agreement_tests import measure_grouping
from wordstrata.analysis.statistics.intervals import Interval
from wordstrata.analysis.statistics.label_codes import Numbers
from wordstrata.compute.cache import Cache
from wordstrata.compute.tasks import Task
from wordstrata.core.labels import Tag
from wordstrata.core.verdicts import Verdict
from wordstrata.studies.agreement import TagAgreement
from wordstrata.studies.selection import Selection

RANDOM_WEIGHTS = "random weights"
SMALLEST_GAIN = 0.15
"""The smallest effect that matters, as a share of the way from chance to full agreement."""
STRICT_LEVEL = 0.01
"""Where a baseline gives as much agreement as the model, the claim rests on the test alone."""


@dataclass(frozen=True)
class Baseline:
    title: str
    share: float
    least_p: float = 0.0
    """The p-value of there being no agreement beyond it, if that had a test of its own."""
    is_column: bool = False

    @property
    def doubt(self) -> str:
        """A clause that says how this baseline could explain why the uses group."""
        if self.title == RANDOM_WEIGHTS:
            return "they do so even in an untrained model"
        return f"the model may just be separating them by {self.title}"


@dataclass(frozen=True)
class GroupingResult(TagAgreement):
    """An agreement with its controls. The mappings are by layer."""

    intervals: dict[int, Interval]
    p: dict[int, float]
    plateau: list[int]
    """The best layer, and those that it does not clearly beat."""
    baselines: list[Baseline]
    """The strongest first."""
    untrained: dict[int, float] = field(default_factory=dict)
    """Under random weights, if the config asks for that."""
    has_own_group: bool = False
    """Whether one label keeps together. A rare one hardly moves the agreement of all uses."""

    @property
    def interval(self) -> Interval:
        return self.intervals[self.layer]

    @property
    def least_p(self) -> float:
        """The p-value of there being no agreement in any layer."""
        return min(self.p.values())

    @property
    def level(self) -> float:
        return STRICT_LEVEL if self._matching else LEVEL

    @property
    def significant(self) -> list[int]:
        return [layer for layer, p in self.p.items() if p <= self.level]

    @property
    def smallest_gain(self) -> float:
        return SMALLEST_GAIN * (1 - self.chance)

    @property
    def is_weak(self) -> bool:
        return self.share < self.chance + self.smallest_gain

    @property
    def confound(self) -> Baseline | None:
        """The competing explanation that the data cannot rule out, if there is one."""
        if self.significant:
            # No shuffle can allow for what the architecture gives without training.
            return next(
                (baseline for baseline in self._matching if baseline.title == RANDOM_WEIGHTS), None
            )
        failed = [baseline for baseline in self.baselines if baseline.least_p > self.level]
        # A baseline and a layer are each the best of several, so on noise both exceed chance.
        matching = self._matching if self.interval[0] > self.chance else []
        return next(iter(failed + matching), None)

    @property
    def baseline(self) -> Baseline | None:
        """The confound, or else the strongest baseline if it gives more than chance does."""
        above_chance = (
            baseline for baseline in self.baselines if baseline.share > self.chance + 0.005
        )
        return self.confound or next(above_chance, None)

    @property
    def verdict(self) -> Verdict:
        highest = max(high for _, high in self.intervals.values())
        if highest < self.chance + self.smallest_gain and not self.has_own_group:
            return "absent"
        if self.confound:
            return "confounded"
        return "supported" if self.significant else "unclear"

    @property
    def _matching(self) -> list[Baseline]:
        """The baselines that reach the confidence interval, and half of the gain over chance."""
        least = max(self.interval[0], (self.chance + self.share) / 2)
        return [baseline for baseline in self.baselines if baseline.share >= least]


def judge_grouping(
    selection: Selection,
    tag: Tag,
    orders: Mapping[int, Numbers],
    seed: int,
    cache: Cache,
    untrained: Mapping[int, float] | None = None,
) -> GroupingResult:
    """Test a tag against each layer's (n,) order. `untrained` is its agreement before training."""
    layers, controls = list(orders), selection.controls(tag)
    inputs = {"labels": tag.values, "orders": list(orders.values()), "controls": controls}
    task = Task(
        name="controls", version=(3,), function=measure_grouping, inputs=inputs | {"seed": seed}
    )
    found = {name: array.tolist() for name, array in task.result(cache).items()}
    measured = zip(controls.explanations, found["baselines"], found["least_p"], strict=True)
    baselines = [
        Baseline(explanation.title, share, least_p, explanation.is_column)
        for explanation, share, least_p in measured
        if share >= 0
    ]
    if untrained:
        baselines.append(Baseline(RANDOM_WEIGHTS, max(untrained.values())))
    return GroupingResult(
        tag,
        found["chance"],
        dict(zip(layers, found["shares"], strict=True)),
        dict(zip(layers, map(tuple, found["intervals"]), strict=True)),
        dict(zip(layers, found["p"], strict=True)),
        [layers[position] for position in found["plateau"]],
        sorted(baselines, key=lambda baseline: -baseline.share),
        dict(untrained or {}),
        found["has_own_group"],
    )
