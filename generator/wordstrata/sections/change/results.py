"""Each study's change: its score, its test among all the words, and its senses by period."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.label_codes import Numbers
from wordstrata.compute.tasks import Task, run_tasks
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.sections.change.analysis.scores import (
    ALGORITHM_VERSION,
    Comparison,
    Design,
    compare_periods,
    score_of,
)
from wordstrata.sections.change.analysis.turnover import Turn, counts_by_period, find_turns
from wordstrata.sections.change.respelling import differ_in_case, respelt_studies
from wordstrata.sources.corpus.periods import fewest_in_period, in_order
from wordstrata.studies.built_in_tags import form_numbers
from wordstrata.studies.selection import Selection
from wordstrata.studies.senses import Layers


@dataclass(frozen=True)
class Sample:
    """The uses of a study that are compared: those in the periods that have enough."""

    study: Study
    periods: list[str]
    rows: Numbers
    numbers: Numbers
    """For each of `rows`, its position in `periods`."""
    documents: Numbers
    unit: str
    """What is shuffled: "document" or "sentence"."""

    @classmethod
    def of(cls, study: Study, run: Run) -> "Sample":
        assert run.config.change
        word, tag = study.word, run.config.change.period_tag
        given = [use.tags[tag] for use in word.instances]
        enough = (it for it in set(given) if given.count(it) >= fewest_in_period(run.config))
        periods = in_order(enough, run.config.change)
        rows = np.flatnonzero([it in periods for it in given])
        numbers = np.array([periods.index(given[row]) for row in rows], np.intp)
        selection = Selection(word)
        # Any column that groups the uses within periods, such as the writer, is shuffled whole.
        units = min(
            selection.documents, selection.held_out(run.labelling.tag(word, tag)).groups, key=np.max
        )
        documents, sentences = units[rows], selection.sentences[rows]
        # Where each period is one file, the question is whether those files differ.
        names = np.array(selection.document_names)[rows]
        is_one_each = all(len(set(names[numbers == at])) == 1 for at in range(len(periods)))
        if (
            (is_one_each and all(names))
            or selection.document_tag == tag
            or len(set(documents)) == len(set(sentences))
        ):
            return cls(study, periods, rows, numbers, sentences, "sentence")
        return cls(study, periods, rows, numbers, documents, "document")

    @property
    def differs_in_case(self) -> bool:
        return bool(self.periods[1:]) and differ_in_case(self.study.word, self.rows, self.numbers)

    def inputs(self, source: Study) -> dict[str, object]:
        """Return what tasks share. `source` is the study, or the same with its forms respelt."""
        forms = form_numbers(source.word)[self.rows]
        return {"rows": self.rows, "design": Design(self.numbers, forms, self.documents)}


@dataclass(frozen=True)
class WordChange:
    sample: Sample
    source: Study
    """Whose vectors were compared."""
    comparison: Comparison | None
    """None if it cannot be compared."""
    obstacle: str = ""
    """Why no test can be made, as a clause."""
    q: float | None = None
    turns: Sequence[Turn] = ()

    @property
    def study(self) -> Study:
        return self.sample.study

    @property
    def passes(self) -> bool:
        return self.q is not None and self.q <= LEVEL

    @property
    def page(self) -> str:
        return f"change-{self.study.key}.html"

    @cached_property
    def senses_may_be_case(self) -> bool:
        """Whether the senses were induced from texts whose capitals tell the model their period."""
        if not self.sample.differs_in_case:
            return False
        last = self.study.layers[-1]
        written, lowered = (it.vectors()[:, last] for it in (self.study, self.source))
        return not np.allclose(written, lowered, atol=1e-3 * np.abs(written).max())

    @property
    def has_new_or_lost_sense(self) -> bool:
        return any(turn.is_absent for turn in self.turns)

    def counts(self, run: Run) -> Numbers:
        """Return (periods, senses) counts."""
        induced, sample = run.senses[self.study.key], self.sample
        return counts_by_period(induced.numbers[sample.rows], sample.numbers, len(induced.senses))


def measure_changes(run: Run) -> list[list[WordChange]]:
    """Return for each model its words by score, but those that pass before all others."""
    samples = [Sample.of(study, run) for study in run.studies]
    compared = [sample for sample in samples if sample.periods[1:]]
    # Enough shuffles for one changed word to pass among all.
    shuffles = next((n for n in (999, 9_999) if n > 40 * len(run.corpus.words)), 99_999)
    sources = respelt_studies([(it.study, it.rows, it.numbers) for it in compared], run)
    tasks = [
        Task(
            name="changes",
            version=(ALGORITHM_VERSION,),
            function=_compare,
            inputs=sample.inputs(source)
            | {"layers": _layers(source, run.senses[sample.study.key].layers, sample, run)}
            | {"forms": form_numbers(sample.study.word)[sample.rows]}
            | {"shuffles": shuffles, "seed": run.config.seed},
            size=len(sample.rows) // 4,
        )
        for sample, source in zip(compared, sources, strict=True)
    ]
    entries = run_tasks("Comparing periods", tasks, run.cache)
    changes = {
        sample.study.key: _change(sample, source, {k: it.item() for k, it in entry.items()})
        for sample, source, entry in zip(compared, sources, entries, strict=True)
    }
    few = f"it does not have {fewest_in_period(run.config)} uses in each of two periods"
    every = [changes.get(it.study.key) or WordChange(it, it.study, None, few) for it in samples]
    return [_tested([it for it in every if it.study.model is model], run) for model in run.models]


def _change(sample: Sample, source: Study, entry: dict[str, Any]) -> WordChange:
    comparison = Comparison(**entry)
    if np.isnan(comparison.score):
        why = f"the periods share no form of it that is in several {sample.unit}s of each"
        return WordChange(sample, source, None, why)
    if comparison.least_p > LEVEL:
        return WordChange(sample, source, comparison, f"it is in too few {sample.unit}s for a test")
    return WordChange(sample, source, comparison)


def _tested(changes: list[WordChange], run: Run) -> list[WordChange]:
    """Give one model's words their q (Benjamini and Hochberg 1995) and turns, and rank them."""
    from scipy.stats import false_discovery_control

    p = [it.comparison.p for it in changes if it.comparison]
    q = iter(false_discovery_control(p).tolist() if p else ())
    ranked = []
    for change in (replace(it, q=next(q)) if it.comparison else it for it in changes):
        sample = change.sample
        senses = run.senses[change.study.key].numbers[sample.rows]
        is_telling = change.passes and not change.senses_may_be_case
        turns = is_telling and find_turns(senses, sample.numbers, sample.documents, run.config.seed)
        ranked.append(replace(change, turns=turns or ()))
    return sorted(
        ranked, key=lambda it: (not it.passes, -it.comparison.score if it.comparison else np.inf)
    )


def most_changed(run: Run) -> list[str]:
    """Return the words that get pages: the first of the first model."""
    assert run.config.change
    return [it.study.word.name for it in measure_changes(run)[0][: run.config.change.pages]]


def layer_scores(changes: Sequence[WordChange], run: Run) -> list[list[float]]:
    """Return each word's score in each displayed layer alone."""
    tasks = [
        Task(
            name="layer-changes",
            version=(ALGORITHM_VERSION,),
            function=_score_layers,
            inputs=it.sample.inputs(it.source)
            | {"layers": [_layers(it.source, [at], it.sample, run) for at in it.study.layers]},
            size=len(it.sample.rows),
        )
        for it in changes
    ]
    return [it["scores"].tolist() for it in run_tasks("Scoring each layer", tasks, run.cache)]


def _layers(source: Study, layers: Sequence[int], sample: Sample, run: Run) -> Layers:
    return Layers.of(source, layers, run.senses[sample.study.key].backgrounds)


def _compare(
    layers: Layers, rows: Numbers, design: Design, forms: Numbers, shuffles: int, seed: int
) -> dict[str, Any]:
    return asdict(compare_periods(layers.points(rows), design, forms, shuffles, seed))


def _score_layers(layers: list[Layers], rows: Numbers, design: Design) -> dict[str, Any]:
    return {"scores": [score_of(it.points(rows), design) for it in layers]}
