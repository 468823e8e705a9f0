"""Finds the drift and the ordinary variation for a model that is only a file of vectors.

A real model encodes control words from each studied word's sentences (`control_words.py`). A file
has no vectors for those, so the file's own words serve as the control words.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from wordstrata.analysis.senses.space import Background
from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.compute.tasks import Task, run_tasks
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.encoding.precomputed import VectorFile, precomputed_study, write_precomputed
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.sections.change.analysis.scores import (
    ALGORITHM_VERSION,
    PeriodDesign,
    half_squares,
    shift_of,
)
from wordstrata.sections.change.analysis.threshold import (
    ORDINARY_QUANTILE,
    ControlScale,
)
from wordstrata.sections.change.samples import PeriodSample
from wordstrata.sources.corpus.loading import load_corpus
from wordstrata.sources.corpus.period_order import period_order
from wordstrata.sources.corpus.random_sample import lot
from wordstrata.studies.backgrounds import backgrounds
from wordstrata.studies.built_in_tags import form_numbers
from wordstrata.studies.selection import Selection
from wordstrata.studies.senses import LayerVectors, grouping_task

_WORDS_OF_A_FILE = 40
_FEWEST_OF_A_FILE = 3
_ORDINARY_SHIFTS = 1.5
"""The drift is this many times the words' median shift, which few stable words exceed."""


def file_scale(
    run: Run, model: VectorFile, layers: Sequence[int]
) -> tuple[ControlScale, list[Background]]:
    """Return the scale that up to 40 of a file's words give, whether or not the config lists them.

    The second result has each layer's mean and spread. A word must be standardised with those
    before it is measured against the scale.
    """
    config, studies = run.config, _studies_of_file(run, model)
    order = period_order((study.word for study in studies), config)
    usual = backgrounds(studies, lambda _: [], config.seed)
    tasks = [grouping_task(study, layers, usual, config) for study in studies]
    words = []
    for study, entry in zip(studies, run_tasks("Finding a scale", tasks, run.cache), strict=True):
        if (sample := PeriodSample.of(study.word, order, config)).is_compared:
            rows = sample.rows
            design = PeriodDesign(
                sample.numbers, form_numbers(study.word)[rows], Selection(study.word).blocks[rows]
            )
            words.append(
                _FileWord(LayerVectors.of(study, layers, usual), rows, design, entry["labels"])
            )
    inputs = {"words": words}
    task = Task(name="file-scales", version=(ALGORITHM_VERSION,), function=_scale, inputs=inputs)
    (entry,) = run_tasks("Finding a scale", [task], run.cache)
    return ControlScale(**{name: value.item() for name, value in entry.items()}), usual


def _studies_of_file(run: Run, model: VectorFile) -> list[Study]:
    """Return studies of a sample of the file's words, or of the listed words if that fails."""
    listed = [study for study in run.studies if study.model is model]
    studies = listed
    if run.config.words:
        (folder := run.scratch / f"file-{run.models.index(model)}").mkdir(exist_ok=True)
        # A fault in a row that the config does not ask for must not stop the build.
        with suppress(UserError):
            corpus = load_corpus(run.config.model_copy(update={"words": []}), Notices(), run.cache)
            words = sorted(corpus.words, key=lambda word: lot(run.config.seed, word.name))
            corpus = replace(corpus, words=tuple(words[:_WORDS_OF_A_FILE]))
            write_precomputed(corpus, model, folder)
            studies = [
                precomputed_study(word, model, listed[0].layers, folder) for word in corpus.words
            ]
        if studies is listed:
            run.notices.add(
                f"Some other rows of {model.label} are faulty, so only the listed words give the "
                "scale of change"
            )
    return sorted(studies, key=lambda study: lot(run.config.seed, study.word.name))[
        :_WORDS_OF_A_FILE
    ]


@dataclass(frozen=True)
class _FileWord:
    """One of a file's words, as the input of the cached task that computes the scale."""

    layers: LayerVectors
    rows: Integers
    """The positions of the uses that lie in compared periods."""
    design: PeriodDesign
    senses: Integers
    """The induced sense of each of the word's uses."""

    def shift_within_senses(self) -> float:
        """Return the shift among the uses of one sense, or NaN if no sense is in two periods."""
        strata = self.senses[self.rows] * (self.design.forms.max() + 1) + self.design.forms
        return shift_of(self.layers.points(self.rows), replace(self.design, forms=strata))

    def variation(self) -> float:
        """Return the mean distance between two uses of one sense."""
        distances, senses = half_squares(self.layers.points(self.rows)), self.senses[self.rows]
        are_paired = (senses[:, None] == senses) & ~np.eye(len(senses), dtype=bool)
        return float(distances[are_paired].mean())

    def shift(self) -> float:
        """Return the shift between periods over all the word's uses."""
        return shift_of(self.layers.points(self.rows), self.design)


def _scale(words: list[_FileWord]) -> dict[str, Any]:
    """Compute the fields of a `ControlScale` from a file's words.

    All of those words may have changed their meaning, so the drift is taken from their shift within
    an induced sense wherever that can be measured.
    """
    shifts = [word.shift_within_senses() for word in words]
    if len(words) >= _FEWEST_OF_A_FILE:
        shifts = [
            word.shift() if np.isnan(within) else within
            for within, word in zip(shifts, words, strict=True)
        ]
    known = [shift for shift in shifts if np.isfinite(shift)]
    drift = max(0.0, _ORDINARY_SHIFTS * float(np.median(known))) if known else 0.0
    variations = [word.variation() for word in words] or [np.nan]
    return asdict(ControlScale(drift, float(np.quantile(variations, ORDINARY_QUANTILE))))
