"""Writes the ratings section's numbers to `data/ratings/`, as docs/site.md describes them."""

from collections.abc import Iterator, Sequence
from typing import Any

from wordstrata.core.records import Instance
from wordstrata.sections.ratings.results import FEWEST_OF_A_WORD, RatingsResults
from wordstrata.site.writer import Site

Records = Iterator[dict[str, Any]]


def write_records(results: RatingsResults, uses: Sequence[Instance], site: Site) -> None:
    """Write all of the section's data files. `uses` must already be cut to the publishable text."""
    design, comparison = results.design, results.comparison
    about = {
        "measure": "auc" if design.rated.is_yes_or_no else "spearman",
        "pairs": len(design.pairs),
    }
    files = {
        "layers": (record | about for record in comparison.layer_records("score")),
        "differences": comparison.difference_records(),
        "baselines": comparison.baseline_records("score"),
        "senses": _senses(results),
        "words": _words(results),
        "uses": (
            {"id": use.id, "text": use.text, "start": use.start, "end": use.end} for use in uses
        ),
        "pairs": _pairs(results),
    }
    for name, records in files.items():
        site.write_json_lines(f"data/ratings/{name}.jsonl", records)


def _senses(results: RatingsResults) -> Records:
    comparison = results.comparison
    for same, (count, scores) in results.within_senses.items():
        for curve, point in zip(comparison.curves, comparison.points(scores), strict=True):
            figures = {"score": point.value, "low": point.low, "high": point.high, "pairs": count}
            yield {"label": curve.label, "layer": curve.layers[curve.best], "same": same, **figures}


def _words(results: RatingsResults) -> Records:
    for word, rows in zip(results.design.words, results.rows_of_words, strict=True):
        for model, own in zip(results.models, results.similarities, strict=True):
            for layer in own if len(rows) >= FEWEST_OF_A_WORD else ():
                figures = {"score": results.score_of_word(own[layer], rows), "pairs": len(rows)}
                yield {"word": word, "label": model.label, "layer": layer, **figures}


def _pairs(results: RatingsResults) -> Records:
    design = results.design
    cosines = zip(*(own.round(4).tolist() for own in results.best), strict=True)
    for pair, ends, each in zip(design.pairs, design.ends.tolist(), cosines, strict=False):
        yield {"word": pair.word, "uses": ends, "rating": round(pair.rating, 4), "cosines": each}
