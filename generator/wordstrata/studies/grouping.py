"""Decides whether a model groups a word's uses by a tag, such as their sense.

The measure is "agreement": the share of adjacent uses with the same label, when the uses are
ordered by the similarity of their vectors. It is tested against shuffled labels, and compared with
baselines that sort the uses by a confound such as the document. The matrices and flows sections
both report the verdict. docs/controls.md explains the rules.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.agreement_tests import measure_grouping
from wordstrata.analysis.statistics.intervals import Interval
from wordstrata.analysis.statistics.label_codes import Integers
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
"""The significance level that applies if a baseline gives about as much agreement as the model."""


@dataclass(frozen=True)
class Baseline:
    """The agreement reached without a trained model, such as by sorting uses by document."""

    title: str
    """The confound by which the uses were sorted, or `RANDOM_WEIGHTS` for an untrained model."""
    share: float
    least_p: float = 0.0
    """The lowest p-value over the layers when this confound is controlled for, or 0 if untested."""
    is_column: bool = False
    """Whether the confound is a column of the corpus, which the user could declare a label."""

    @property
    def doubt(self) -> str:
        """A clause that says how this baseline could explain why the uses group."""
        if self.title == RANDOM_WEIGHTS:
            return "they do so even in an untrained model"
        return f"the model may just be separating them by {self.title}"


@dataclass(frozen=True)
class GroupingResult(TagAgreement):
    """A tag's agreement in each layer, with its tests, its baselines and the verdict."""

    intervals: dict[int, Interval]
    """By layer, the 95% confidence interval of the agreement."""
    p: dict[int, float]
    """By layer, the p-value of the permutation test, which allows for the choice of layer."""
    plateau: list[int]
    """The best layer, and the layers that are not significantly worse."""
    baselines: list[Baseline]
    """The baselines, with the highest agreement first."""
    untrained: dict[int, float] = field(default_factory=dict)
    """By layer, the agreement under random weights. Empty unless the config asks for it."""
    has_own_group: bool = False
    """Whether the uses of some label lie together, even if too rare to raise the agreement."""

    @property
    def interval(self) -> Interval:
        """The confidence interval in the best layer."""
        return self.intervals[self.layer]

    @property
    def least_p(self) -> float:
        """The lowest p-value of any layer, which tests whether there is agreement in some layer."""
        return min(self.p.values())

    @property
    def level(self) -> float:
        """The significance level, which is stricter if a baseline comes close to the model."""
        return STRICT_LEVEL if self._matching else LEVEL

    @property
    def significant(self) -> list[int]:
        """The layers that pass the permutation test."""
        return [layer for layer, p in self.p.items() if p <= self.level]

    @property
    def smallest_gain(self) -> float:
        """The smallest rise of agreement above chance that counts as an effect."""
        return SMALLEST_GAIN * (1 - self.chance)

    @property
    def is_weak(self) -> bool:
        """Whether even the best layer's gain over chance is too small to matter."""
        return self.share < self.chance + self.smallest_gain

    @property
    def confound(self) -> Baseline | None:
        """The baseline that could explain the agreement and cannot be ruled out, if any."""
        if self.significant:
            # Shuffling controls for the other confounds, but not for an untrained model's result.
            return next(
                (baseline for baseline in self._matching if baseline.title == RANDOM_WEIGHTS), None
            )
        failed = [baseline for baseline in self.baselines if baseline.least_p > self.level]
        # The best of several baselines and layers exceeds chance even on noise. So a baseline that
        # matches the model is a confound only if the model is clearly above chance.
        matching = self._matching if self.interval[0] > self.chance else []
        return next(iter(failed + matching), None)

    @property
    def baseline(self) -> Baseline | None:
        """The baseline to report: the confound, or else the strongest baseline above chance."""
        above_chance = (
            baseline for baseline in self.baselines if baseline.share > self.chance + 0.005
        )
        return self.confound or next(above_chance, None)

    @property
    def verdict(self) -> Verdict:
        """Whether grouping by this tag is supported, confounded, absent or unclear."""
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
    orders: Mapping[int, Integers],
    seed: int,
    cache: Cache,
    untrained: Mapping[int, float] | None = None,
) -> GroupingResult:
    """Test whether uses with the same label of `tag` are adjacent in the layers' orders.

    `orders` gives each layer's order as (uses,) positions. `untrained` gives each layer's agreement
    under random weights, if that was measured. The result is cached.
    """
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
