"""The objects that `wordstrata.analyse` returns, for use in scripts and notebooks.

They give the same records as a site's data files. docs/python.md describes them for users.
"""

import json
import re
import weakref
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any

import altair as alt
import numpy as np
from numpy.typing import NDArray

from wordstrata.commands.steps import write_site
from wordstrata.compute.cache import Cache
from wordstrata.compute.scratch import scratch_folder
from wordstrata.config.loading import open_config
from wordstrata.config.registry import chosen_sections
from wordstrata.core.errors import UserError
from wordstrata.core.json_text import to_json
from wordstrata.core.records import Notices
from wordstrata.encoding.layers import layer_number
from wordstrata.encoding.studies import Study
from wordstrata.run.plan import Needs, make_plan
from wordstrata.run.run import Run, running
from wordstrata.sections.planning import plan_for, planned_sections, with_chosen_words
from wordstrata.settings.top_level import is_layer
from wordstrata.site.chart_style import Spec
from wordstrata.site.overview import instance_record
from wordstrata.site.rendering import counted
from wordstrata.site.writer import Site, data_folder
from wordstrata.sources.files.finding import single_file
from wordstrata.sources.files.spreadsheet_csv import read_sheet
from wordstrata.studies.orders import order_records
from wordstrata.views.matrix import LayerMatrix
from wordstrata.views.suspects import review_words, suspect_records

_STUDIED_WORD = "studied_word"
_MOST_NAMED = 10


class Analysis:
    """The results of a config for all its words and models.

    The vectors are computed when the object is made, and most other results when they are first
    asked for.
    """

    def __init__(
        self, config: str | PathLike[str] | Mapping[str, Any], overrides: Sequence[str]
    ) -> None:
        self._resources = resources = ExitStack()
        settings = open_config(config, overrides)
        self._sections = chosen_sections(settings)
        plan = plan_for(make_plan(settings, Cache()), self._sections)
        # Keep every layer, since suspects may be asked for. Vocabularies are made on demand.
        needs = Needs(orders=plan.needs.orders, senses=plan.needs.senses)
        self._run = resources.enter_context(running(replace(plan, needs=needs)))
        weakref.finalize(self, resources.close)

    def __repr__(self) -> str:
        words, models = self._run.corpus.words, self._run.models
        named = ", ".join(word.name for word in words[:_MOST_NAMED]) + ", …" * bool(
            words[_MOST_NAMED:]
        )
        labels = ", ".join(model.label for model in models)
        return f"<Analysis of {named} in {labels}>" if words else "<Analysis with no studies>"

    @cached_property
    def _site(self) -> Site:
        """The whole site in a temporary folder, from whose data files the records are read."""
        sections = planned_sections(self._run.plan, self._sections)
        for section in sections:
            section.check(self._run.plan)
        folder = self._resources.enter_context(scratch_folder())
        return write_site(sections, with_chosen_words(self._run, sections), folder)

    def tables(self) -> list[str]:
        """Return the names that `records` takes. This computes every section."""
        return list(self._files())

    def records(self, name: str) -> list[dict[str, Any]]:
        """Return a table of results, such as "agreement" or "change/words", for all studies."""
        if name not in (files := self._files()):
            raise UserError(f"There is no table {name!r}. There are: {', '.join(files)}.")
        return [
            _with_study(record, study) if study else self._by_label(record)
            for study, file in files[name]
            for record in _records_in(file)
        ]

    def _by_label(self, record: dict[str, Any]) -> dict[str, Any]:
        """Replace a model's full name with its label, so that all tables can be joined."""
        named = record.get("model"), record.get("label")
        is_in_full = any(named == (model.name, model.label) for model in self._run.models)
        return record | {"model": record["label"]} if is_in_full else record

    def _files(self) -> dict[str, list[tuple[Study | None, Path]]]:
        """Return each table's data files, with the study that a file belongs to or None."""
        owners = {data_folder(study): study for study in self._run.studies}
        files: dict[str, list[tuple[Study | None, Path]]] = {}
        for path in map(PurePosixPath, self._site.files_in("data")):
            if path.suffix in (".jsonl", ".json", ".csv"):
                study = owners.get(str(path.parent))
                name = path.stem if study else str(path.relative_to("data").with_suffix(""))
                files.setdefault(name, []).append((study, self._site.folder / path))
        order = [None, *self._run.studies]
        return {
            name: sorted(files[name], key=lambda entry: [x is entry[0] for x in order].index(True))
            for name in sorted(files)
        }

    def study(self, word: str | None = None, model: str | None = None) -> "StudyResults":
        """Return the results for one word under one model. Each defaults to the config's first.

        `model` may be a model's name or its label.
        """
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
        """Return the suspect labels of a whole corpus, as in `data/audit/suspects.jsonl`.

        The config must have `words = "all"`.
        """
        if self._run.audit is None:
            raise UserError('There is no audit. Set words = "all", or call suspects() on a study.')
        with self._run.audit.records.open("rb") as lines:
            return list(map(json.loads, lines))


def _with_study(record: dict[str, Any], study: Study) -> dict[str, Any]:
    """Add the study's word and model to a record from one of its data files."""
    # In a record of neighbours, `word` is already taken by the neighbour.
    key = _STUDIED_WORD if "word" in record else "word"
    return {key: study.word.name, "model": study.model.label} | record


def _records_in(file: Path) -> list[dict[str, Any]]:
    if file.suffix == ".csv":
        return [row.cells for row in read_sheet(single_file(file, "a table"), [], Notices())]
    if file.suffix == ".jsonl":
        return [json.loads(line) for line in file.read_bytes().splitlines()]
    value = json.loads(file.read_bytes())
    return value if isinstance(value, list) else [value]


class StudyResults:
    """The results for one word under one model. A notebook shows it as the word's matrix."""

    def __init__(self, analysis: Analysis, study: Study) -> None:
        # The analysis owns the files that hold the vectors.
        self._analysis, self._study = analysis, study

    def __repr__(self) -> str:
        word, model = self._study.word, self._study.model
        return f"<Study of {word.name} in {model.label}: {counted(len(word.instances), 'use')}>"

    @property
    def _run(self) -> Run:
        return self._analysis._run

    @property
    def layers(self) -> list[int]:
        """The numbers of the layers that the config shows."""
        return list(self._study.layers)

    @property
    def instances(self) -> list[dict[str, Any]]:
        """A record for each use of the word, as in `instances.jsonl`."""
        return [instance_record(instance) for instance in self._study.word.instances]

    @property
    def vectors(self) -> NDArray[np.float32]:
        """The (uses, `layers`, dimensions) array of vectors, as in `vectors.npy`."""
        return np.array(self._study.vectors()[:, self.layers])

    def orders(self) -> list[dict[str, Any]]:
        """Return the records of `orders.json`, one for each displayed layer."""
        return order_records(self._study, self._run.orders[self._study.key])

    def matrix(self, layer: int | str | None = None) -> alt.LayerChart:
        """Draw the distances between the uses in one layer, with similar uses side by side.

        The default is the layer that best separates the labels of the main tag.
        """
        if layer is None:
            layer = self._run.ordered(self._study).opening_layer
        entry = int(layer) if isinstance(layer, np.integer) else layer
        number = layer_number(entry, self._study.model.depth) if is_layer(entry) else None
        if number is None or number not in self.layers:
            raise UserError(f"Layer {entry!r} is not among the config's layers, {self.layers}.")
        spec = LayerMatrix(self._run, self._study, number).standalone_spec(with_sentences=True)
        chart: alt.LayerChart = alt.LayerChart.from_dict(_inert_in_scripts(spec))
        return chart

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        """Show the study in a notebook as its matrix."""
        chart: Any = self.matrix()
        return chart._repr_mimebundle_(include, exclude)

    def records(self, name: str) -> list[dict[str, Any]]:
        """Return the records of the table `name` that are about this word and model."""
        word, model = self._study.word.name, self._study.model.label
        records = self._analysis.records(name)
        if records and not records[0].keys() >= {"word", "model"}:
            raise UserError(
                f"The table {name!r} is not divided by word and model. "
                "Call records() on the analysis, and not on a study."
            )
        of_word = (
            record for record in records if record.get(_STUDIED_WORD, record.get("word")) == word
        )
        return [record for record in of_word if record.get("model") == model]

    def suspects(self) -> list[dict[str, Any]]:
        """Return the records of `suspects.jsonl`, most suspect first, or [] with no labels."""
        if not self._study.word.is_labelled:
            return []
        (reviewed,) = review_words([self._study.word], self._run)
        suspects = next(ranked for ranked in reviewed.models if ranked.study is self._study)
        return suspect_records(suspects, reviewed.tag)


def _inert_in_scripts(spec: Spec) -> Spec:
    """Put an invisible character inside each `<script`, `</script` or `<!--` in a chart's text.

    Altair pastes a chart's spec into an HTML script without escaping it, so a sentence of the
    corpus could otherwise end that script.
    """
    inert: Spec = json.loads(re.sub("(?i)<(?=/?script|!--)", "<\u2060", to_json(spec)))
    return inert
