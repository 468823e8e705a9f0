"""How often the compare section is wrong about made-up studies. See docs/compare.md."""

import argparse
import os
import tempfile
from contextlib import redirect_stderr
from io import StringIO
from pathlib import Path
from typing import Any

import numpy as np
from made_up_comparisons import config_of, study

import wordstrata

SAME = [[0.2, 0.4, 0.5]] * 3
"""Three models that are equally good, with three layers each."""
KINDS: dict[str, dict[str, Any]] = {
    "12 words": {"strengths": SAME},
    "8 words that differ widely": {"strengths": SAME, "words": 8, "variety": 1.2},
    "3 words": {"strengths": SAME, "words": 3, "uses": 40, "variety": 0},
    "noise": {"strengths": [[0, 0]] * 2, "words": 6},
    "labels follow the form": {"strengths": [[1, 2]] * 2, "words": 6, "follows": "form"},
    "labels follow the document": {"strengths": [[1, 2]] * 2, "words": 6, "follows": "document"},
}


def one_site(folder: Path, seed: int, keys: dict[str, Any]) -> tuple[bool, bool, list[list[float]]]:
    """Return whether a site finds a separation and a significant difference, and its scores."""
    with redirect_stderr(StringIO()):
        analysis = wordstrata.analyse(config_of(folder, *study(seed, **keys)))
        claims = [
            row["model"]
            for row in analysis.records("findings")
            if row["verdict"] == "supported" or "may be luck" in row["claim"]
        ]
    scores = [
        [it["separation"], it["low"], it["high"]] for it in analysis.records("compare/layers")
    ]
    return any(" minus " not in it for it in claims), any(" minus " in it for it in claims), scores


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=200)
    sites = parser.parse_args().sites
    print("| Study | Mean | Claims a separation | Finds a difference | Intervals that hold |")
    for kind, keys in KINDS.items():
        with tempfile.TemporaryDirectory() as folder:
            os.environ["WORDSTRATA_CACHE"] = folder
            found = [one_site(Path(folder), seed, keys) for seed in range(sites)]
        separates, differs, scores = map(np.array, zip(*found, strict=True))
        truth = scores[..., 0].mean(axis=0)
        holds = (scores[..., 1] <= truth) & (truth <= scores[..., 2])
        counts = f"{separates.sum()} | {differs.sum()}"
        print(f"| {kind} | {truth.mean():.2f} | {counts} | {holds.mean():.1%} |", flush=True)


if __name__ == "__main__":
    main()
