"""Words of the public corpora with their vectors, for the benchmarks of label review."""

import argparse
import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.kernel_ridge import Indices
from wordstrata.config.loading import load_config
from wordstrata.run.run import start_run
from wordstrata.studies.built_in_tags import spellings
from wordstrata.studies.selection import Selection

DATA = Path(
    os.environ.get("WORDSTRATA_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data")
).resolve()
# The constants in suspects.py and groups.py were chosen without the second list.
SEMCOR_WORDS = {
    "tuned": ("state", "work", "interest", "point", "reach", "develop"),
    "held out": ("serve", "sense", "plan", "lead", "close", "figure"),
}
# Senses this common are the ones that errors are planted in, and that hide other senses.
FREQUENT = 15


@dataclass(frozen=True)
class Sample:
    word: str
    ids: list[str]
    vectors: NDArray[np.float32]
    labels: Indices
    sentences: Indices
    forms: Indices
    documents: Indices

    def only(self, kept: NDArray[np.bool_]) -> "Sample":
        ids = [self.ids[row] for row in np.flatnonzero(kept)]
        labels = np.unique(self.labels[kept], return_inverse=True)[1]
        units = self.sentences[kept], self.forms[kept], self.documents[kept]
        return Sample(self.word, ids, self.vectors[kept], labels, *units)


def command_line(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--model", default="google-bert/bert-base-uncased")
    return parser


def samples(
    corpus: str, words: Sequence[str], model: str, tag: str = "sense", match: str = "lemma"
) -> Iterator[Sample]:
    """The instances with exactly one label, since the peers accept no others."""
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "config.toml")
        config.write_text(
            f"words = {json.dumps(list(words))}\nmodels = [{json.dumps(model)}]\n"
            f'[corpus]\npath = {json.dumps(str(DATA / corpus))}\nmatch = "{match}"\n',
            "utf-8",
        )
        with start_run(load_config(config)) as run:
            for study in run.studies:
                instances, selection = study.word.instances, Selection(study.word)
                yield Sample(
                    study.word.name,
                    [instance.id for instance in instances],
                    np.array(study.vectors()),
                    np.unique([it.tags.get(tag, "") for it in instances], return_inverse=True)[1],
                    selection.sentences,
                    np.unique(spellings(study.word), return_inverse=True)[1],
                    selection.documents,
                ).only(np.array([len(labels) == 1 for labels in study.word.labels(tag)]))
