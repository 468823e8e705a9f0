"""Orders beside LKH, rebuilds beside a cold build, and the command beside an import of torch."""

import os
import re
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
from measuring import (
    BERT,
    MINILM,
    build,
    python,
    report,
    report_estimates,
    served_seconds,
    write_config,
)
from ordering import run_trial
from threadpoolctl import threadpool_limits

import wordstrata
from wordstrata.analysis.distances import signature_distances
from wordstrata.analysis.ordering.path import shortest_path

TEN_WORDS = [
    "state",
    "cell",
    "interest",
    "point",
    "reach",
    "develop",
    "serve",
    "sense",
    "plan",
    "lead",
]


def orders(folder: Path) -> None:
    config = write_config(folder, words=["make"], models=[BERT], most=1000)
    vectors = wordstrata.analyse(config).study().vectors
    shortest_path(signature_distances(vectors[:60, 5]))  # Compiles.
    for size in (500, 1000):
        rows = np.sort(np.random.default_rng(0).permutation(len(vectors))[:size])
        with threadpool_limits(1):
            layers = [signature_distances(own) for own in vectors[rows].swapaxes(0, 1)]
            trials = [run_trial(distances, 0, prove=False) for distances in layers]
            start = time.process_time()
            proved = sum(shortest_path(distances).optimal for distances in layers)
            with_proofs = time.process_time() - start
        ours, theirs = (
            sum(trial.seconds for trial in trials),
            sum(trial.lkh_seconds for trial in trials),
        )
        result = (
            f"{theirs / ours:.1f} times, at most {max(trial.excess for trial in trials):.3%} longer"
        )
        work = f"Order and bound, 13 layers, {len(rows):,} instances"
        report(work, f"{ours:.0f} s", f"{theirs:.0f} s", result)
        report("The same with proofs", f"{with_proofs:.0f} s", "", f"{proved} of 13 proved")


def small_study(folder: Path) -> None:
    """Build the matrices of four words in BERT's last layer, and again with nothing changed."""
    words = ["state", "work", "cell", "interest"]
    config = write_config(folder, words=words, models=[BERT], layers=[-1], sections=["matrices"])
    cold, again = build(config).seconds, min(build(config).seconds for _ in range(3))
    work = "Four words' matrices in BERT's last layer, rebuilt with nothing changed"
    report(work, f"{again:.1f} s", f"From an empty cache, {cold:.0f} s", f"{again / cold:.1%}")
    report_estimates(config, cold)


def compiling(folder: Path) -> None:
    """Build a small site with nothing compiled, and again from an empty cache once it is."""
    keys = ["words=cell", "layers=[1,2]", "corpus.max_instances=150", f"models={MINILM}"]
    demo = ["-m", "wordstrata", "demo", "--set=sections=[matrices,flows,radar]"]
    demo += [f"--set={key}" for key in keys]
    with patch.dict(os.environ, NUMBA_CACHE_DIR=str(folder / "numba")):
        first, later = (
            python([*demo, "-o", folder / name], folder / f"{name}-cache").seconds
            for name in ("first", "later")
        )
    result = f"{first - later:.1f} s of compiling"
    report(
        "The first build after installing", f"{first:.0f} s", f"A later one, {later:.0f} s", result
    )


def rebuilds(folder: Path) -> None:
    config = write_config(folder, words=TEN_WORDS, models=[BERT])
    cold = build(config).seconds

    def compare(work: str, seconds: float, remark: str = "") -> None:
        report(work, f"{seconds:.1f} s", f"{cold:.0f} s", f"{seconds / cold:.1%}{remark}")

    imports = build(config, before=["-X", "importtime"]).messages
    heavy = set(re.findall(r"\| +(torch|numba)$", imports, re.MULTILINE))
    remark = f", importing {' and '.join(heavy) or 'neither torch nor numba'}"
    compare("Rebuild of ten words, nothing changed", build(config).seconds, remark)
    compare("Only the title changed", build(config, "--set", "title=New").seconds)
    write_config(folder, words=[*TEN_WORDS, "figure"], models=[BERT])
    compare("One word added", build(config).seconds)
    longer = config.read_text()
    write_config(folder, words=TEN_WORDS, models=[BERT])
    cold, added = served_seconds(config, [longer], folder / "served")
    compare("One word added under `serve`", added)


def start_up(folder: Path) -> None:
    def quickest(*arguments: object, status: int = 0) -> float:
        return min(python(arguments, status=status).seconds for _ in range(5))

    torch = quickest("-c", "import torch")
    faulty = write_config(folder, words=["cell"], models=[MINILM], titel="A misspelt key")
    for work, seconds in (
        ("`wordstrata --help`", quickest("-m", "wordstrata", "--help")),
        ("A config error", quickest("-m", "wordstrata", "build", faulty, status=2)),
    ):
        report(work, f"{seconds:.2f} s", f"{torch:.2f} s", f"{seconds / torch:.0%}")
