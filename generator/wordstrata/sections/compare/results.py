"""Each word's separation in each model and layer, and their mean over the words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.statistics.curves import Curve, Floats, Scores
from wordstrata.analysis.statistics.dimensions import Scale
from wordstrata.analysis.statistics.label_codes import Numbers
from wordstrata.compute.tasks import Task, on_threads
from wordstrata.core.progress import step
from wordstrata.encoding.studies import Stored, Study
from wordstrata.run.run import Run
from wordstrata.sections.compare.analysis.separation import FOLDS, Design, separations
from wordstrata.sections.compare.samples import Sample, choose_samples
from wordstrata.studies.overlap import context_vectors
from wordstrata.views.curves import Comparison, Measure

FEWEST_WORDS = 5
"""With fewer words, confidence intervals are taken over documents."""
SEPARATION = Measure(
    name="separation", chance=0.5, lowest=0, smallest_effect=0.05, smallest_difference=0.02
)
WORD_OVERLAP = "word overlap, no model"


@dataclass(frozen=True)
class WordResult:
    sample: Sample
    scores: Scores
    """Of each model's layers in turn, and then of the baselines. The units are documents."""


@dataclass(frozen=True)
class Separation:
    """The results of all words that could be measured."""

    words: list[WordResult]
    left_out: dict[str, str]
    """For each other word, why it was left out."""
    studies: list[Study]
    """Of one word: one for each model, and then any under random weights."""
    models: int
    """How many of `studies` are the models' own."""
    has_overlap: bool

    @property
    def is_over_words(self) -> bool:
        return len(self.words) >= FEWEST_WORDS

    @property
    def unit(self) -> str:
        """What the confidence intervals of the mean take to be independent."""
        return "word" if self.is_over_words else self.words[0].sample.unit

    @property
    def title(self) -> str:
        """What the labels are called, such as "sense"."""
        titles = {word.sample.tag.title for word in self.words}
        return titles.pop() if len(titles) == 1 else "label"

    @property
    def tag(self) -> str | None:
        names = {word.sample.tag.name for word in self.words}
        return names.pop() if len(names) == 1 else None

    @cached_property
    def mean(self) -> Comparison:
        each = [word.scores for word in self.words]
        values = np.array([scores.values for scores in each])
        if self.is_over_words:
            return self._comparison(Scores.of_mean(values), self.words)
        deviations = np.mean([scores.deviations for scores in each], axis=0)
        least_error = float(np.linalg.norm([scores.least_error for scores in each])) / len(each)
        freedom = min(scores.freedom for scores in each)
        scores = Scores(values.mean(axis=0), deviations, freedom, least_error)
        return self._comparison(scores, self.words)

    def of_word(self, word: WordResult) -> Comparison:
        return self._comparison(word.scores, [word])

    def _comparison(self, scores: Scores, words: Sequence[WordResult]) -> Comparison:
        curves, start = [], 0
        for study in self.studies:
            part = scores.part(slice(start, start := start + len(study.layers)))
            curves.append(Curve(study.model.label, study.model.depth, study.layers, part))
        counts = Counter(title for word in words for title in word.sample.confounds)
        confound = next(
            (it for it, count in counts.most_common(1) if 2 * count >= len(words)), None
        )
        return Comparison(
            SEPARATION,
            [study.model for study in self.studies[: self.models]],
            curves[: self.models],
            {WORD_OVERLAP: scores.part([start])} if self.has_overlap else {},
            curves[self.models :],
            confound,
        )


def measure_separation(run: Run) -> Separation:
    """Measure every word of a run that has labels to compare."""
    samples, left_out = choose_samples(run.corpus.words, run.labelling, run.config.seed)
    if not samples:
        return Separation([], left_out, [], len(run.models), has_overlap=False)
    studies = [run.studies_of(sample.word) for sample in samples]
    twins = [[run.untrained[it.key] for it in own if it.key in run.untrained] for own in studies]
    if all(twins):
        studies = [own + more for own, more in zip(studies, twins, strict=True)]
    scales = on_threads(lambda model: _scales(model, samples), zip(*studies, strict=True))
    uses = [sample.word.instances[row].uncut for sample in samples for row in sample.rows]
    overlap = None if any(use.lacks_text for use in uses) else context_vectors(uses)
    ends = np.cumsum([0, *(len(sample.rows) for sample in samples)])

    def measure(position: int) -> WordResult:
        sample, own = samples[position], studies[position]
        inputs = {
            "layers": [study.stored(layer) for study in own for layer in study.layers],
            "scales": [scale for of_model in scales for scale in of_model],
            "rows": sample.rows,
            "design": sample.design,
            "contexts": None if overlap is None else overlap[ends[position] : ends[position + 1]],
        }
        task = Task(name="separations", version=(1,), function=_separate, inputs=inputs)
        found = task.result(run.cache)["separations"]
        advance(1)
        is_used = np.isin(range(FOLDS), sample.design.folds)
        least_error = 1 / len(sample.rows)
        return WordResult(sample, Scores.of_jackknife(found[0], found[1:], is_used, least_error))

    with step("Measuring separation", len(samples)) as advance:
        words = on_threads(measure, range(len(samples)))
    return Separation(words, left_out, studies[0], len(run.models), overlap is not None)


def _scales(studies: Sequence[Study], samples: Sequence[Sample]) -> list[Scale]:
    """Return each layer's mean and spread, with every word and every label weighted alike."""
    layers = np.array(studies[0].layers)
    parts = (
        (study.vectors()[np.ix_(sample.rows, layers)], sample.weights)
        for study, sample in zip(studies, samples, strict=True)
    )
    return Scale.of_layers(parts)


def _separate(
    layers: list[Stored], scales: list[Scale], rows: Numbers, design: Design, contexts: Any
) -> dict[str, Floats]:
    def similarities() -> Iterator[NDArray[np.floating]]:
        for stored, scale in zip(layers, scales, strict=True):
            directions = scale.directions(stored.load()[rows])
            yield directions @ directions.T
        if contexts is not None:
            yield (contexts @ contexts.T).toarray()

    return {"separations": separations(design, similarities())}
