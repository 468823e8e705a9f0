"""A build's results as Python objects. docs/python.md describes them."""

import json
import weakref
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Any

import altair as alt
import numpy as np
from numpy.typing import NDArray

from wordstrata.config.loading import config_from_values, load_config
from wordstrata.core.errors import UserError
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run, start_run
from wordstrata.site.overview import instance_record
from wordstrata.studies.orders import order_records
from wordstrata.views.matrix import LayerMatrix
from wordstrata.views.suspects import review_words, suspect_records


class Analysis:
    """The studies of a config. Vectors are computed at once, and the rest when it is asked for."""

    def __init__(
        self, config: str | PathLike[str] | Mapping[str, Any], overrides: Sequence[str]
    ) -> None:
        if isinstance(config, Mapping):
            settings = config_from_values(config, overrides)
        else:
            settings = load_config(Path(config), overrides)
        resources = ExitStack()
        self._run = resources.enter_context(start_run(settings))
        weakref.finalize(self, resources.close)

    def study(self, word: str | None = None, model: str | None = None) -> "StudyResults":
        """Return a word's results in a model, by name or label. Both default to the first."""
        studies = self._run.studies
        for study in studies:
            is_model = model in (None, study.model.name, study.model.label)
            if word in (None, study.word.name) and is_model:
                return StudyResults(self, study)
        known = ", ".join(f"{study.word.name} in {study.model.label}" for study in studies)
        raise UserError(
            f"There is no study of {word!r} in {model or 'any model'}. There are: {known}."
        )

    def suspects(self) -> list[dict[str, Any]]:
        """Return the records of `data/audit/suspects.jsonl`."""
        if self._run.audit is None:
            raise UserError(
                'There is no audit. Set words = "all", or ask a study for its suspects.'
            )
        with self._run.audit.records.open("rb") as lines:
            return list(map(json.loads, lines))


class StudyResults:
    """One word under one model."""

    def __init__(self, analysis: Analysis, study: Study) -> None:
        # The analysis owns the files that hold the vectors.
        self._analysis, self._study = analysis, study

    @property
    def _run(self) -> Run:
        return self._analysis._run

    @property
    def layers(self) -> list[int]:
        return list(self._study.layers)

    @property
    def instances(self) -> list[dict[str, Any]]:
        """The records of `instances.jsonl`."""
        return [instance_record(instance) for instance in self._study.word.instances]

    @property
    def vectors(self) -> NDArray[np.float32]:
        """The (instances, `layers`, dimensions) array of `vectors.npy`."""
        return np.array(self._study.vectors()[:, self.layers])

    def orders(self) -> list[dict[str, Any]]:
        """Return the records of `orders.json`, one for each displayed layer."""
        return order_records(self._study, self._run.orders[self._study.key])

    def matrix(self, layer: int | None = None) -> alt.LayerChart:
        """Chart a layer's ordered matrix, by default the one that best separates the main tag."""
        if layer is None:
            layer = self._run.ordered(self._study).opening_layer
        number = layer + self._study.model.depth + 1 if layer < 0 else layer
        if number not in self.layers:
            raise UserError(f"Layer {layer} is not among the config's layers, {self.layers}.")
        spec = LayerMatrix(self._run, self._study, number).standalone_spec()
        chart: alt.LayerChart = alt.LayerChart.from_dict(spec)
        return chart

    def suspects(self) -> list[dict[str, Any]]:
        """Return the records of `suspects.jsonl`, most suspect first, or [] with no labels."""
        if not self._study.word.is_labelled:
            return []
        (reviewed,) = review_words([self._study.word], self._run)
        suspects = next(ranked for ranked in reviewed.models if ranked.study is self._study)
        return suspect_records(suspects, reviewed.tag)
