"""Compare the ordering solver with one LKH run on real vectors. See docs/matrices.md.

    OMP_NUM_THREADS=1 python benchmarks/ordering.py SITE_OR_NPY... [--no-proof]

A site must be built with `export_vectors = true`. A .npy file is instances x layers x dimensions.
"""

import argparse
import json
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import elkai
import numpy as np

from wordstrata.analysis.distances import DISTANCES, Matrix
from wordstrata.analysis.ordering.path import Ordering, path_of, shortest_path

# LKH multiplies weights by 100 inside 32-bit integers, and adds node penalties to them.
LKH_LARGEST_WEIGHT = 10**6
SMALL_STUDY = 305


@dataclass(frozen=True)
class Trial:
    ordering: Ordering
    seconds: float
    excess: float  # over LKH's length, relative
    lkh_seconds: float


def studies(source: Path) -> Iterator[tuple[str, Path]]:
    if source.is_dir():
        for study in json.loads((source / "manifest.json").read_text("utf-8"))["studies"]:
            yield f"{study['word']} {study['model']}", source / study["data"] / "vectors.npy"
    else:
        yield source.stem, source


def lkh_length(distances: Matrix) -> float:
    if len(distances) < 2 or not distances.any():
        return 0.0
    weights = np.rint(np.pad(distances, (1, 0)) * LKH_LARGEST_WEIGHT / distances.max())
    tour = elkai.DistanceMatrix(weights.astype(int).tolist()).solve_tsp(runs=1)[:-1]
    return Ordering.of(distances, path_of(np.array(tour)), 0).length


def run_trial(distances: Matrix, seed: int, prove: bool) -> Trial:
    start = time.process_time()
    ordering = shortest_path(distances, seed=seed, prove=prove)
    middle = time.process_time()
    reference = lkh_length(distances)
    excess = ordering.length / reference - 1 if reference else 0.0
    return Trial(ordering, middle - start, excess, time.process_time() - middle)


def report(name: str, trials: list[Trial]) -> None:
    proved = sum(trial.ordering.optimal for trial in trials)
    print(
        f"{name:40} {f'{proved}/{len(trials)}':>7}"
        f" {max(trial.ordering.gap for trial in trials):9.4%}"
        f" {max(trial.excess for trial in trials):+10.4%}"
        f" {sum(trial.seconds for trial in trials):7.1f}"
        f" {max(trial.seconds for trial in trials):8.2f}"
        f" {sum(trial.lkh_seconds for trial in trials):7.1f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", type=Path)
    parser.add_argument("--no-proof", action="store_true")
    parser.add_argument("--distance", choices=DISTANCES, default="signature")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()

    # Compile before any timing.
    shortest_path(DISTANCES["cosine"](np.random.default_rng(0).normal(size=(60, 5))))
    print(f"{'study (instances)':40}  proved   max gap max vs LKH   CPU s  slowest   LKH s")
    trials: list[Trial] = []
    for name, path in (study for source in arguments.sources for study in studies(source)):
        vectors = np.load(path)
        matrices = map(DISTANCES[arguments.distance], vectors.swapaxes(0, 1))
        layers = [run_trial(each, arguments.seed, not arguments.no_proof) for each in matrices]
        report(f"{name} ({len(vectors)})", layers)
        trials += layers
    if small := [trial for trial in trials if len(trial.ordering.order) <= SMALL_STUDY]:
        report(f"up to {SMALL_STUDY} instances", small)
    report("all", trials)


if __name__ == "__main__":
    main()
