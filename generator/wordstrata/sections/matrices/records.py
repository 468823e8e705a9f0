"""Writes the data files behind one word's matrices in one model. docs/site.md lists them."""

from collections.abc import Iterator
from typing import Any

from wordstrata.sections.matrices.results import StudyMatrices
from wordstrata.sections.matrices.significance import agreement_records
from wordstrata.site.writer import Site, data_folder
from wordstrata.studies.orders import order_records

Records = Iterator[dict[str, Any]]


def write_records(result: StudyMatrices, site: Site) -> None:
    """Write the orders, agreements, out-of-place uses, large blocks and model differences."""
    folder = data_folder(result.study)
    site.write_json(f"{folder}/orders.json", order_records(result.study, result.orders))
    site.write_json_lines(f"{folder}/agreement.jsonl", agreement_records(result.groupings))
    site.write_json_lines(f"{folder}/anomalies.jsonl", _anomalies(result))
    site.write_json_lines(f"{folder}/blocks.jsonl", _blocks(result))
    site.write_json_lines(f"{folder}/differences.jsonl", _differences(result))
    site.write_json_lines(f"{folder}/layer_differences.jsonl", _layer_differences(result))


def _anomalies(result: StudyMatrices) -> Records:
    for layer in result.orders:
        for anomaly in result.anomalies(layer):
            tag = result.groupings[0].tag
            yield {
                "layer": layer,
                "ids": [result.study.word.instances[row].id for row in anomaly.members],
                "tag": tag.name,
                "label": tag.labels[anomaly.label].label,
                "surroundings": tag.labels[anomaly.surroundings].label,
            }


def _blocks(result: StudyMatrices) -> Records:
    if division := result.division:
        for block in division.blocks:
            yield {
                "layer": result.opening_layer,
                "size": block.size,
                "tag": division.tag.name,
                "label": block.label.label,
                "count": block.count,
            }


def _differences(result: StudyMatrices) -> Records:
    for comparison in result.comparisons:
        gap, other = comparison.at_best, comparison.other.study.model.label
        yield {"other": other, "difference": gap.value, "low": gap.low, "high": gap.high}


def _layer_differences(result: StudyMatrices) -> Records:
    for comparison in result.comparisons:
        for gap in comparison.by_layer:
            layers = {"layer": gap.layer, "other_layer": gap.other_layer}
            figures = {"difference": gap.value, "low": gap.low, "high": gap.high}
            yield {"other": comparison.other.study.model.label, **layers, **figures}
