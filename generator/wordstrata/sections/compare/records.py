"""Writes the compare section's numbers to `data/compare/`, as docs/site.md describes them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wordstrata.sections.compare.results import SeparationResults
from wordstrata.sections.compare.similarity import ModelSimilarities
from wordstrata.site.writer import Site

Records = Iterator[dict[str, Any]]


def write_records(separation: SeparationResults, similarity: ModelSimilarities, site: Site) -> None:
    """Write all of the section's data files. A file with nothing to report is written empty."""
    files: dict[str, Any] = {
        "layers": (),
        "words": _words(separation),
        "differences": (),
        "baselines": (),
        "left_out": ({"word": name, "reason": why} for name, why in separation.left_out.items()),
        "similarity": _similarity(similarity),
        "moved": _moved(similarity),
    }
    if separation.words:
        mean, count = separation.mean, {"words": len(separation.words)}
        files["layers"] = (record | count for record in mean.layer_records("separation"))
        files["differences"] = mean.difference_records()
        files["baselines"] = mean.baseline_records("separation")
    for name, records in files.items():
        site.write_json_lines(f"data/compare/{name}.jsonl", records)


def _words(separation: SeparationResults) -> Records:
    for word in separation.words:
        for record in separation.of_word(word).layer_records("separation"):
            kept = {key: record[key] for key in ("label", "layer", "separation", "low", "high")}
            yield {"word": word.sample.word.name, **kept, "uses": len(word.sample.rows)}


def _similarity(similarity: ModelSimilarities) -> Records:
    for pair in similarity.pairs:
        for (at, other_at), cka in np.ndenumerate(pair.cka):
            if not np.isnan(cka):
                own = {"label": pair.model.label, "layer": pair.layers[at]}
                other = {"other": pair.other.label, "other_layer": pair.other_layers[other_at]}
                yield {**own, **other, "cka": round(float(cka), 6)}


def _moved(similarity: ModelSimilarities) -> Records:
    for pair in similarity.pairs:
        for (row, match), moved in np.ndenumerate(pair.moved):
            if not np.isnan(moved):
                word, (at, other_at) = pair.words[row], pair.matches[match]
                yield {
                    "word": word.name,
                    "label": pair.model.label,
                    "other": pair.other.label,
                    "layer": pair.layers[at],
                    "other_layer": pair.other_layers[other_at],
                    "moved": round(float(moved), 6),
                    "ids": [word.instances[use].id for use in pair.rows[row, match, :, 0]],
                }
