"""The ratings section on public data: by plain transformers, on shuffled ratings, and its cost.

python benchmarks/rated_pairs.py check|shuffled|cost [--keep FOLDER]. See docs/ratings.md.
"""

import argparse
import csv
import json
import os
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from measuring import BERT, GPT2, MINILM, build
from plain_vectors import plain_vectors
from public_words import DATA
from scipy.stats import spearmanr
from sklearn.metrics import roc_auc_score
from sklearn.preprocessing import scale

import wordstrata
from wordstrata.config.loading import config_from_values
from wordstrata.run.run import start_run
from wordstrata.sections.ratings.design import RatingsDesign
from wordstrata.sections.ratings.results import measure_ratings

RAW_C, WIC = DATA / "pairs/raw-c/raw-c.csv", DATA / "pairs/wic/dev.data.txt"
Use = tuple[str, int, int]


def raw_c() -> tuple[list[Use], list[float]]:
    """Return each pair's two uses in turn, and the ratings."""
    rows, uses = list(csv.DictReader(RAW_C.read_text("utf-8").splitlines())), []
    for row in rows:
        for text in (row["sentence1"], row["sentence2"]):
            start = f" {text[:-1]} ".lower().index(f" {row['string'].lower()} ")
            uses.append((text, start, start + len(row["string"])))
    return uses, [float(row["mean_relatedness"]) for row in rows]


def wic() -> tuple[list[Use], list[float]]:
    uses = []
    for line in WIC.read_text("utf-8").splitlines():
        _, _, numbers, *texts = line.split("\t")
        for text, number in zip(texts, map(int, numbers.split("-")), strict=True):
            start = sum(len(token) + 1 for token in text.split(" ")[:number])
            uses.append((text, start, start + len(text.split(" ")[number])))
    return uses, [it == "T" for it in WIC.with_name("dev.gold.txt").read_text().split()]


def check(_: Path) -> None:
    trials = [(RAW_C, BERT, "word"), (WIC, BERT, "word"), (RAW_C, GPT2, "word")]
    for path, name, readout in (*trials, (RAW_C, GPT2, "repeated")):
        config = {"models": [{"name": name, "readout": readout}], "ratings": {"path": path}}
        ours = wordstrata.analyse(config).records("ratings/layers")
        uses, ratings = raw_c() if path == RAW_C else wic()
        if readout == "repeated":
            uses = [(f"{t} {t}", a + len(t) + 1, b + len(t) + 1) for t, a, b in uses]
        distinct = {use: row for row, use in enumerate(dict.fromkeys(uses))}
        vectors, gaps = plain_vectors(name, list(distinct)).astype(float), []
        for record in ours:
            points = scale(vectors[:, record["layer"]])[[distinct[use] for use in uses]]
            points /= np.linalg.norm(points, axis=1, keepdims=True)
            cosines = (points[::2] * points[1::2]).sum(axis=1).round(8)
            theirs = (
                spearmanr(ratings, cosines)[0] if path == RAW_C else roc_auc_score(ratings, cosines)
            )
            gaps.append(abs(record["score"] - theirs))
        best = max(ours, key=lambda record: record["score"])
        score = "{score:.3f} ({low:.2f} to {high:.2f}) | {layer}".format(**best)
        print(f"| {path.parent.name} | {best['label']} | {score} | {max(gaps):.5f} |", flush=True)


def shuffled(_: Path) -> None:
    """Count the sites that would claim agreement, with ratings shuffled over pairs or by word."""
    models = [MINILM, "distilbert/distilgpt2"]
    with start_run(config_from_values({"models": models, "ratings": {"path": RAW_C}})) as run:
        results = measure_ratings(run)
    rated = results.design.rated
    by_word = results.design.ratings[np.array(results.rows_of_words)]
    for kind in (
        "over all pairs",
        "within a word, and a word at a time",
        "over the pairs of three words",
    ):
        claims = differences = 0
        for seed in range(200):
            random, rows = np.random.default_rng(seed), np.concatenate(results.rows_of_words)
            if "three" in kind:
                rows = random.permutation(results.rows_of_words)[:3].ravel()
            ratings = random.permutation(
                by_word if "time" in kind else results.design.ratings[rows]
            )
            ratings = random.permuted(ratings, axis=-1)
            both = zip(rows, ratings.ravel(), strict=True)
            pairs = [replace(rated.pairs[row], rating=rating) for row, rating in both]
            cosines = [{at: it[rows] for at, it in own.items()} for own in results.similarities]
            design = RatingsDesign(replace(rated, pairs=pairs), seed)
            found = replace(results, design=design, similarities=cosines).comparison
            claims += any(found.verdict_on(curve) == "supported" for curve in found.curves)
            differences += any(map(found.is_clear, found.differences[1, 0]))
        print(f"| {kind} | {claims} of 200 | {differences} of 200 |", flush=True)


def cost(folder: Path) -> None:
    configs: dict[str, dict[str, Any]] = {
        "raw-c": {"models": [BERT, GPT2], "ratings": {"path": str(RAW_C)}},
        "dwug": {"models": [BERT], "corpus": {"path": str(DATA / "change/dwug_en")}},
    }
    for name, values in configs.items():
        (own := folder / name).mkdir()
        (own / "config.toml").write_text(tomli_w.dumps(values | {"sections": ["ratings"]}))
        measured, site = build(own / "config.toml"), own / "site"
        files = [site / "ratings.html", *site.glob("static/*"), *site.glob("view/**/*.js")]
        layers = map(json.loads, (site / "data/ratings/layers.jsonl").read_text().splitlines())
        print(f"{name}: {measured.seconds:.1f} s, {measured.megabytes:.0f} MB of memory")
        print(f"  The page has {sum(map(os.path.getsize, files)) / 1e6:.1f} MB.")
        print(" ", max(layers, key=lambda record: record["score"]))
        print(" ", *(it for it in measured.messages.splitlines() if it.startswith("Time")))


def main() -> None:
    parts = {part.__name__: part for part in (check, shuffled, cost)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--keep", type=Path, help="a folder for the sites and their caches")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        parts[options.part](options.keep or Path(folder))


if __name__ == "__main__":
    main()
