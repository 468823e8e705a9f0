"""Measures each word in each model: its shift between periods, its verdict, and its senses' shares.

`measure_changes` is the entry point. It encodes any extra text, runs the cached tasks, and ranks
the words.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from wordstrata.analysis.senses.space import renumbered
from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.compute.tasks import Task, run_tasks
from wordstrata.core.verdicts import Verdict
from wordstrata.encoding.model import Model
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.sections.change.analysis.scores import (
    ALGORITHM_VERSION,
    PeriodComparison,
    PeriodDesign,
    compare_periods,
    score_of,
)
from wordstrata.sections.change.analysis.shares import SenseShares, Share, ShareChange
from wordstrata.sections.change.analysis.threshold import ControlScale
from wordstrata.sections.change.file_scale import file_scale
from wordstrata.sections.change.judging import ChangeJudgement, ControlVectors, judging_task
from wordstrata.sections.change.samples import ComparedTexts, PeriodSample
from wordstrata.sources.corpus.period_order import PeriodOrder, period_order
from wordstrata.sources.corpus.periods import fewest_in_period
from wordstrata.studies.built_in_tags import form_numbers
from wordstrata.studies.senses import InducedSenses, LayerVectors

_SHUFFLES = 9999
"""The most shuffles in a permutation test.

It does not depend on the number of words, so that a word's verdict does not either.
"""


@dataclass(frozen=True)
class WordChange:
    """Everything that was found about one word's change in one model."""

    study: Study
    induced: InducedSenses
    sample: PeriodSample
    documents: Integers
    """For each of the sample's uses, the number of the unit that it is shuffled with."""
    unit: str
    """What those units are: "document" or "sentence"."""
    texts: ComparedTexts
    seed: int
    altered: Study | None = None
    """The vectors of the sample's uses after respelling or cutting, if either was needed."""
    comparison: PeriodComparison | None = None
    """The graded score, on the vectors from which senses are induced. None if it is unknown."""
    judgement: ChangeJudgement | None = None
    """The test against control words, which decides the verdict."""
    obstacle: str = ""
    """Why the word has no verdict, as a clause that follows "because". It is "" if there is one."""
    q: float | None = None
    """The p-value of the shift, adjusted for the false-discovery rate over this model's words."""

    @property
    def changed(self) -> bool:
        """Whether the site says that the word's meaning changed."""
        return bool(self.judgement and self.judgement.changed and not self.obstacle)

    @property
    def verdict(self) -> Verdict:
        """The verdict on a change of meaning.

        It is "confounded" if the uses differ significantly, but topic or style could explain that.
        """
        if self.changed:
            return "supported"
        differs = not self.obstacle and self.judgement and self.judgement.p <= LEVEL
        return "confounded" if differs else "unclear"

    @property
    def page(self) -> str:
        """The path of the word's page in the change section."""
        return f"change-{self.study.key}.html"

    @cached_property
    def design(self) -> PeriodDesign:
        """The period, word form and document of each compared use."""
        return PeriodDesign(self.sample.numbers, form_numbers(self.texts.word), self.documents)

    def inputs(self, layers: Sequence[int]) -> tuple[LayerVectors, Integers]:
        """Return the compared vectors in these layers, and the sample's positions in them."""
        rows = np.arange(len(self.sample.rows)) if self.altered else self.sample.rows
        return LayerVectors.of(self.altered or self.study, layers, self.induced.backgrounds), rows

    @cached_property
    def senses_may_be_case(self) -> bool:
        """Whether the induced senses may only reflect capitals that differ between periods.

        Senses are induced from the text as written. So this holds if the periods differ in case,
        and lowering the case moves this model's vectors.
        """
        if not (self.altered and self.sample.differs_in_case):
            return False
        last = self.study.layers[-1]
        written = self.study.vectors()[self.sample.rows, last]
        moves = np.abs(written - self.altered.vectors()[:, last]).max(axis=1)
        uses = (self.study.word.instances[row].uncut for row in self.sample.rows)
        pairs = zip(uses, self.texts.word.instances, strict=True)
        is_only_case = [one.text.lower() == other.text for one, other in pairs]
        return bool((moves[is_only_case] > 1e-3 * np.abs(written).max()).any())

    @cached_property
    def _sense_shares(self) -> SenseShares:
        sample, senses = self.sample, self.induced.numbers[self.sample.rows]
        count = len(self.induced.senses)
        return SenseShares(senses, sample.numbers, self.documents, sample.times, count)

    @cached_property
    def shares(self) -> list[list[Share]]:
        """Each induced sense's share of the uses, indexed by sense and then by period."""
        senses = range(len(self.induced.senses)) if self.sample.periods else ()
        return [self._sense_shares.by_period(sense) for sense in senses]

    @cached_property
    def share_changes(self) -> list[ShareChange]:
        """The senses whose shares differ significantly between periods, the most striking first."""
        if not (self.comparison and self.induced.senses[1:]) or self.senses_may_be_case:
            return []
        return self._sense_shares.share_changes(self.seed)

    def kind_of(self, share_change: ShareChange) -> str:
        """Say what happened to a sense: "gained", "lost", "rose", "fell" or "differs".

        A sense is gained or lost only if the word's meaning changed. It only "differs" if the
        periods have no order in time.
        """
        if not self.sample.order.is_time:
            return "differs"
        if share_change.is_absent and self.changed:
            return "gained" if share_change.rises else "lost"
        return "rose" if share_change.rises else "fell"

    @property
    def senses_are_trusted(self) -> bool:
        """Whether the word shifts more than words in general, so that topic cannot explain it."""
        return bool(self.judgement and self.judgement.exceeds_drift)

    @property
    def has_trusted_share_changes(self) -> bool:
        """Whether the site reports that one of the word's senses rose or fell."""
        return bool(self.senses_are_trusted and not self.obstacle and self.share_changes)

    @property
    def has_new_or_lost_sense(self) -> bool:
        """Whether the word gained or lost a sense, which is SemEval's binary question."""
        return self.changed and any(share_change.is_absent for share_change in self.share_changes)


def measure_changes(run: Run) -> list[list[WordChange]]:
    """Return a ranked list of the words for each model.

    Words whose meaning changed come first, then others that differ more than all words do, and last
    those that could not be tested.
    """
    order = period_order(run.corpus.words, run.config)
    return [_ranked(_measured(run, model, order)) for model in run.models]


def _measured(run: Run, model: Model, order: PeriodOrder) -> list[WordChange]:
    """Measure and test every word in one model."""
    every = [_unmeasured(study, order, run) for study in run.studies if study.model is model]
    changes = [change for change in every if change.sample.is_compared]
    wanted = [change.texts.to_encode(change.sample) for change in changes]
    words = [word for some in wanted for word in some.values()]
    studies = iter(run.encode(words, model) if words else ())
    encoded = [{part: next(studies) for part in some} for some in wanted]
    changes = [
        replace(change, altered=found.get("compared"))
        for change, found in zip(changes, encoded, strict=True)
    ]
    of_file = None
    if changes and isinstance(model, VectorFile):
        of_file = file_scale(run, model, changes[0].induced.layers)
    tasks = []
    for change, found in zip(changes, encoded, strict=True):
        numbers = change.induced.layers
        layers, rows = change.inputs(numbers)
        scale, usual = of_file or (_controls(change, found.get("controls")), [])
        own = replace(layers, backgrounds=[usual[at] for at in numbers if usual])
        tasks += [
            _scoring_task(change, layers, rows),
            judging_task(own, rows, change.design, scale, _SHUFFLES, change.seed),
        ]
    entries = run_tasks("Comparing periods", tasks, run.cache)
    figures = [{name: value.item() for name, value in entry.items()} for entry in entries]
    measured = map(_with_figures, changes, figures[::2], figures[1::2])
    few = f"it does not have {fewest_in_period(run.config)} uses in each of two periods"
    return [
        *measured,
        *(replace(change, obstacle=few) for change in every if not change.sample.is_compared),
    ]


def _unmeasured(study: Study, order: PeriodOrder, run: Run) -> WordChange:
    """Prepare a word's sample and texts, with no results yet."""
    assert run.config.change
    sample, seed = PeriodSample.of(study.word, order, run.config), run.config.seed
    units = sample.units(run.labelling.tag(study.word, run.config.change.period_tag))
    texts = ComparedTexts.of(sample, study.model, seed)
    return WordChange(study, run.senses[study.key], sample, *units, texts, seed)


def _controls(change: WordChange, study: Study | None) -> ControlVectors | ControlScale:
    """Return the vectors of a word's control words, or an empty scale if it has none."""
    if not study:
        return ControlScale(0.0, np.nan)
    rows = [control.row for control in change.texts.controls]
    words = np.unique([control.form for control in change.texts.controls], return_inverse=True)[1]
    design = PeriodDesign(change.sample.numbers[rows], words, renumbered(change.documents[rows]))
    return ControlVectors([study.stored(layer) for layer in change.induced.layers], design)


def _scoring_task(change: WordChange, layers: LayerVectors, rows: Integers) -> Task:
    forms = form_numbers(change.study.word)[change.sample.rows]
    inputs = {"layers": layers, "rows": rows, "design": change.design, "forms": forms}
    return Task(
        name="changes",
        version=(ALGORITHM_VERSION,),
        function=_compare,
        inputs=inputs | {"seed": change.seed},
        size=len(rows) // 4,
    )


def _with_figures(change: WordChange, score: dict[str, Any], verdict: dict[str, Any]) -> WordChange:
    """Add the results of a word's two tasks, and the reason if they allow no verdict."""
    comparison, judgement, unit = PeriodComparison(**score), ChangeJudgement(**verdict), change.unit
    if np.isnan(comparison.score):
        why = f"none of its word forms occurs in several {unit}s of each of two periods"
        return replace(change, obstacle=why)
    why = ""
    if judgement.least_p > LEVEL:
        why = f"it occurs in too few {unit}s for a test"
    elif judgement.lacks_scale and judgement.exceeds_drift:
        why = "too few other words recur in its sentences to show how much a word usually varies"
    return replace(change, comparison=comparison, judgement=judgement, obstacle=why)


def _ranked(changes: list[WordChange]) -> list[WordChange]:
    """Rank one model's words, and give each its q-value (Benjamini and Hochberg 1995)."""
    from scipy.stats import false_discovery_control

    p = [change.judgement.p for change in changes if change.judgement]
    q = iter(false_discovery_control(p).tolist() if p else ())
    return sorted(
        (replace(change, q=next(q)) if change.judgement else change for change in changes),
        key=_rank,
    )


def _rank(change: WordChange) -> tuple[bool, bool, float]:
    if change.obstacle or not change.judgement:
        return True, True, 0.0
    return False, not change.judgement.exceeds_drift, -change.judgement.excess


def most_changed(run: Run) -> list[str]:
    """Return the names of the words that get pages: the top of the first model's ranking."""
    assert run.config.change
    return [change.study.word.name for change in measure_changes(run)[0][: run.config.change.pages]]


def layer_scores(changes: Sequence[WordChange], run: Run) -> list[list[float]]:
    """Return each word's graded score in each displayed layer, taken one layer at a time."""
    tasks = [
        Task(
            name="layer-changes",
            version=(ALGORITHM_VERSION,),
            function=_score_layers,
            inputs={
                "layers": [change.inputs([at]) for at in change.study.layers],
                "design": change.design,
            },
            size=len(change.sample.rows),
        )
        for change in changes
    ]
    return [entry["scores"].tolist() for entry in run_tasks("Scoring each layer", tasks, run.cache)]


def _compare(
    layers: LayerVectors, rows: Integers, design: PeriodDesign, forms: Integers, seed: int
) -> dict[str, Any]:
    """Compute the graded score. It needs no shuffles, because the judging task runs the test."""
    return asdict(compare_periods(layers.points(rows), design, forms, 0, seed))


def _score_layers(
    layers: list[tuple[LayerVectors, Integers]], design: PeriodDesign
) -> dict[str, Any]:
    return {"scores": [score_of(vectors.points(rows), design) for vectors, rows in layers]}
