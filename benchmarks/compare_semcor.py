"""The compare section on SemCor: its numbers by brute force, and its cost. See docs/compare.md.

python benchmarks/compare_semcor.py check|cost [--keep FOLDER]
"""

import argparse
import json
import tempfile
from collections import Counter
from itertools import combinations, permutations
from pathlib import Path
from typing import Any

import numpy as np
from measuring import build, site_megabytes, write_config
from numpy.typing import NDArray
from plain_vectors import plain_vectors
from scipy import stats

MODELS = [
    "distilbert/distilbert-base-uncased",
    "distilbert/distilbert-base-uncased-finetuned-sst-2-english",
    "distilbert/distilgpt2",
]
Use = dict[str, Any]


def config_of(folder: Path, words: int, pages: int) -> Path:
    lines = f"compare.words = {words}", f"compare.pages = {pages}"
    return write_config(folder, *lines, most=50, words="all", models=MODELS, sections=["compare"])


def records(file: Path) -> list[Any]:
    return [json.loads(line) for line in file.read_text("utf-8").splitlines()]


def separation(uses: list[Use], vectors: NDArray[Any]) -> float:
    """Set every pair of one sense against every pair of two, within each word form."""
    cosines, pairs = np.corrcoef(np.hstack([vectors, -vectors])), {}
    for (i, one), (j, other) in combinations(enumerate(uses), 2):
        forms = {it["text"][it["start"] : it["end"]] for it in (one, other)}
        if len(forms) == 1 and one["tags"]["document"] != other["tags"]["document"]:
            senses = frozenset(it["tags"]["sense"] for it in (one, other))
            pairs.setdefault(senses, {}).setdefault(forms.pop(), []).append(cosines[i, j].round(5))
    areas = {}
    for own, rival in permutations({use["tags"]["sense"] for use in uses}, 2):
        same, mixed = (pairs.get(frozenset(it), {}) for it in ([own], [own, rival]))
        shared = same.keys() & mixed.keys()
        if min(sum(len(side[form]) for form in shared) for side in (same, mixed)) >= 3:
            signs = [np.sign(np.subtract.outer(same[it], mixed[it])).ravel() for it in shared]
            areas[own, rival] = (1 + np.concatenate(signs).mean()) / 2
    return float(np.mean([area for ends, area in areas.items() if ends[::-1] in areas]))


def cka(one: NDArray[Any], other: NDArray[Any]) -> float:
    """Follow equation 5 of Song and others (2012)."""

    def hsic(a: NDArray[Any], b: NDArray[Any]) -> float:
        n = len(a)
        return (
            (a * b).sum()
            + a.sum() * b.sum() / (n - 1) / (n - 2)
            - 2 * a.sum(0) @ b.sum(0) / (n - 2)
        )

    grams = [it @ it.T for it in (it - it.mean(0, dtype=float) for it in (one, other))]
    a, b = (gram - np.diag(gram.diagonal()) for gram in grams)
    return float(hsic(a, b) / np.sqrt(hsic(a, a) * hsic(b, b)))


def check(folder: Path) -> None:
    build(config_of(folder, 30, 30))
    site = folder / "site"
    studies = json.loads((site / "manifest.json").read_text("utf-8"))["studies"]
    words = {it["word"]: records(site / it["data"] / "instances.jsonl") for it in studies}
    for word, own in words.items():
        words[word] = list({(it["text"], it["start"]): it for it in own[::-1]}.values())
    uses = [use for own in words.values() for use in own]
    owners = np.array([word for word, own in words.items() for _ in own])
    spans = [(use["text"], use["start"], use["end"]) for use in uses]
    vectors = {name.split("/")[1]: plain_vectors(name, spans) for name in MODELS}
    senses = Counter(use["tags"]["sense"] for use in uses)
    weights = np.array([1 / senses[use["tags"]["sense"]] for use in uses])
    for word in words:
        weights[owners == word] /= weights[owners == word].sum()
    ours = {it.stem: records(it) for it in (site / "data/compare").iterdir()}
    measured, scores = list(dict.fromkeys(it["word"] for it in ours["words"])), {}
    for label, layer in ((it["label"], it["layer"]) for it in ours["layers"]):
        points = vectors[label][:, layer] - np.average(vectors[label][:, layer], 0, weights)
        points /= np.sqrt(np.average(points**2, 0, weights))
        scores[label, layer] = np.array(
            [separation(words[w], points[owners == w]) for w in measured]
        )

    def gap(it: Any, values: NDArray[Any], key: str, comparisons: int = 1) -> float:
        interval = stats.ttest_1samp(values, 0).confidence_interval(1 - 0.05 / comparisons)
        if comparisons == 1:
            more = stats.sem(values) * 2.116 * stats.skew(values, bias=False) ** 2 / len(values)
            interval = interval.low - more, interval.high + more
        return float(
            np.abs(np.subtract([it[key], it["low"], it["high"]], [values.mean(), *interval])).max()
        )

    def both(it: Any, rows: Any = slice(None)) -> tuple[NDArray[Any], NDArray[Any]]:
        return vectors[it["label"]][rows, it["layer"]], vectors[it["other"]][
            rows, it["other_layer"]
        ]

    gaps = {
        "words": [
            it["separation"] - scores[it["label"], it["layer"]][measured.index(it["word"])]
            for it in ours["words"]
        ],
        "layers": [
            gap(it, scores[it["label"], it["layer"]], "separation") for it in ours["layers"]
        ],
        "differences": [
            gap(
                it,
                scores[it["label"], it["layer"]] - scores[it["other"], it["other_layer"]],
                "difference",
                len(ours["differences"]),
            )
            for it in ours["differences"]
        ],
        "similarity": [it["cka"] - cka(*both(it)) for it in ours["similarity"]],
        "moved": [it["moved"] - 1 + cka(*both(it, owners == it["word"])) for it in ours["moved"]],
    }
    for name, found in gaps.items():
        print(f"{name}: {len(found)} lines differ by at most {np.abs(found).max():.5f}")
    print(*(it["claim"] for it in records(site / "data/findings.jsonl")), sep="\n")


def cost(folder: Path) -> None:
    for words in (25, 100):
        (own := folder / str(words)).mkdir()
        measured = build(config := config_of(own, words, 3))
        times = next(it for it in measured.messages.splitlines() if it.startswith("Time"))
        print(f"{words} words: {measured.megabytes:.0f} MB of memory, a site of")
        print(f"{site_megabytes(config):.1f} MB, {measured.seconds:.1f} s. {times}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["check", "cost"])
    parser.add_argument("--keep", type=Path, help="a folder for the site and its cache")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        (check if options.part == "check" else cost)(options.keep or Path(folder))


if __name__ == "__main__":
    main()
