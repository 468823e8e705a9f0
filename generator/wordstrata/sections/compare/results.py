"""Measures how well each layer of each model separates each word's labels, and averages the words.

`samples.py` chooses the uses, and `analysis/separation.py` defines the score.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from wordstrata.analysis.statistics.curves import Curve, Floats, Scores, strongest_confound
from wordstrata.analysis.statistics.dimensions import LayerScale
from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.compute.tasks import Task, on_threads
from wordstrata.core.progress import step
from wordstrata.encoding.studies import StoredVectors, Study
from wordstrata.run.run import Run
from wordstrata.sections.compare.analysis.separation import FOLDS, PairDesign, separations
from wordstrata.sections.compare.samples import LabelledSample, choose_samples
from wordstrata.studies.overlap import WORD_OVERLAP, context_vectors
from wordstrata.views.curves import FEWEST_WORDS, LayerComparison, LayerMeasure

SEPARATION = LayerMeasure(
    name="separation", chance=0.5, lowest=0, smallest_effect=0.05, smallest_difference=0.02
)


@dataclass(frozen=True)
class WordSeparation:
    """One word's separation scores, with a jackknife over its documents or sentences."""

    sample: LabelledSample
    scores: Scores
    """One score for each layer of each study in turn, and last any score of word overlap."""
    controlled: dict[str, Scores]
    """By a confound's title, the same scores among uses that are alike in that confound."""


@dataclass(frozen=True)
class SeparationResults:
    """The separation scores of all words that could be measured, and their mean."""

    words: list[WordSeparation]
    left_out: dict[str, str]
    """By name, why each of the other words could not be measured."""
    studies: list[Study]
    """The first word's studies, which say whose model and layer each column of scores is.

    There is one study for each model, followed by any copies of the models with random weights.
    """
    models: int
    """How many of `studies` belong to trained models."""
    has_overlap: bool
    """Whether the scores end with the baseline of word overlap, which needs every use's text."""

    @property
    def is_over_words(self) -> bool:
        """Whether there are enough words to treat them as a sample of other words."""
        return len(self.words) >= FEWEST_WORDS

    @property
    def units(self) -> str:
        """What the mean's confidence intervals treat as independent, such as "words"."""
        own = " or ".join(dict.fromkeys(f"{word.sample.unit}s" for word in self.words))
        if not self.is_over_words:
            return own
        return f"words and {own}" if self.shares_units else "words"

    @cached_property
    def shares_units(self) -> bool:
        """Whether the words draw on so few common documents that their errors are correlated."""
        each = [set(word.sample.units) for word in self.words]
        overlap = np.mean(list(map(len, each))) / len(set().union(*each))
        return bool((len(each) - 1) * overlap**2 >= 1)

    @property
    def titles(self) -> list[str]:
        """The different names that pages give to the words' labels, such as "sense"."""
        return list(dict.fromkeys(word.sample.tag.title for word in self.words))

    @property
    def title(self) -> str:
        """The labels' name in sentences, or "label" if the words have different kinds."""
        return "label" if self.titles[1:] else self.titles[0]

    @property
    def tag(self) -> str | None:
        """The column that holds every word's labels, or None if the words use different columns."""
        names = {word.sample.tag.name for word in self.words}
        return names.pop() if len(names) == 1 else None

    @cached_property
    def mean(self) -> LayerComparison:
        """The comparison of models and layers by their mean separation over the words."""
        confounds = dict.fromkeys(title for word in self.words for title in word.controlled)
        controlled = {
            title: self._mean([word.controlled.get(title, word.scores) for word in self.words])
            for title in confounds
        }
        return self._comparison(self._mean([word.scores for word in self.words]), controlled)

    def of_word(self, word: WordSeparation) -> LayerComparison:
        """Return the comparison of models and layers for a single word."""
        return self._comparison(word.scores, word.controlled)

    def _mean(self, each: Sequence[Scores]) -> Scores:
        """Average the words' scores, with errors over words or, for a few words, over documents."""
        values = np.array([scores.values for scores in each])
        deviations = np.mean([scores.deviations for scores in each], axis=0)
        least_error = float(np.linalg.norm([scores.least_error for scores in each])) / len(each)
        freedoms = [scores.freedom for scores in each]
        freedom = max(freedoms) if self.is_over_words else min(freedoms)
        over_documents = Scores(values.mean(axis=0), deviations, freedom, least_error)
        if not self.is_over_words:
            return over_documents
        crossed = over_documents if self.shares_units else None
        return replace(Scores.of_mean(values, least_error / 2), crossed=crossed)

    def _comparison(self, scores: Scores, controlled: Mapping[str, Scores]) -> LayerComparison:
        """Split one row of scores into a curve for each model, and find each model's confound."""
        curves, start, confounds = [], 0, dict[str, str]()
        for study in self.studies:
            columns = slice(start, start := start + len(study.layers))
            curve = Curve(study.model.label, study.model.depth, study.layers, scores.part(columns))
            within = {title: own.part(columns) for title, own in controlled.items()}
            if confound := strongest_confound(curve, within, SEPARATION.chance):
                confounds[curve.label] = confound
            curves.append(curve)
        return LayerComparison(
            SEPARATION,
            "separate senses" if self.title == "sense" else f"separate uses by {self.title}",
            [study.model for study in self.studies[: self.models]],
            curves[: self.models],
            {WORD_OVERLAP: scores.part([start])} if self.has_overlap else {},
            curves[self.models :],
            confounds,
        )


def measure_separation(run: Run) -> SeparationResults:
    """Measure the separation of every word of a run that has labels to compare."""
    samples, left_out = choose_samples(run.corpus.words, run.labelling, run.config.seed)
    if not samples:
        return SeparationResults([], left_out, [], len(run.models), has_overlap=False)
    studies = [run.studies_of(sample.word) for sample in samples]
    twins = [
        [run.untrained[study.key] for study in own if study.key in run.untrained] for own in studies
    ]
    if all(twins):
        studies = [own + more for own, more in zip(studies, twins, strict=True)]
    scales = on_threads(lambda model: _scales(model, samples), zip(*studies, strict=True))
    uses = [sample.word.instances[row].uncut for sample in samples for row in sample.rows]
    overlap = None if any(use.lacks_text for use in uses) else context_vectors(uses)
    ends = np.cumsum([0, *(len(sample.rows) for sample in samples)])

    def measure(position: int) -> WordSeparation:
        sample, own = samples[position], studies[position]
        inputs = {
            "layers": [study.stored(layer) for study in own for layer in study.layers],
            "scales": [scale for of_model in scales for scale in of_model],
            "rows": sample.rows,
            "designs": [sample.design, *map(sample.within, sample.confounds)],
            "contexts": None if overlap is None else overlap[ends[position] : ends[position + 1]],
        }
        task = Task(name="separations", version=(2,), function=_separate, inputs=inputs)
        found = task.result(run.cache)["separations"]
        advance(1)
        is_used = np.isin(range(FOLDS), sample.design.folds)
        least_error = 1 / len(sample.rows)
        scores, *within = (
            Scores.of_jackknife(table[0], table[1:], is_used, least_error) for table in found
        )
        return WordSeparation(sample, scores, dict(zip(sample.confounds, within, strict=True)))

    with step("Measuring separation", len(samples)) as advance:
        words = on_threads(measure, range(len(samples)))
    return SeparationResults(words, left_out, studies[0], len(run.models), overlap is not None)


def _scales(studies: Sequence[Study], samples: Sequence[LabelledSample]) -> list[LayerScale]:
    """Return each layer's mean and spread for one model, weighting every word and label alike."""
    layers = np.array(studies[0].layers)
    parts = (
        (study.vectors()[np.ix_(sample.rows, layers)], sample.weights)
        for study, sample in zip(studies, samples, strict=True)
    )
    return LayerScale.of_layers(parts)


def _separate(
    layers: list[StoredVectors],
    scales: list[LayerScale],
    rows: Integers,
    designs: list[PairDesign],
    contexts: Any,
) -> dict[str, Floats]:
    """Compute (designs, 1 + folds, columns) separations: a column per layer, then word overlap."""
    points = (
        scale.directions(stored.load()[rows]) for stored, scale in zip(layers, scales, strict=True)
    )
    matrices = [directions @ directions.T for directions in points]
    if contexts is not None:
        matrices.append((contexts @ contexts.T).toarray())
    return {"separations": np.array([separations(design, matrices) for design in designs])}
