"""Orders beside LKH, rebuilds beside a cold build, and the command beside an import of torch."""

import re
import time
from pathlib import Path

import numpy as np
from measuring import BERT, MINILM, build, python, report, served_seconds, write_config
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
        ours, theirs = sum(it.seconds for it in trials), sum(it.lkh_seconds for it in trials)
        result = f"{theirs / ours:.1f} times, at most {max(it.excess for it in trials):.3%} longer"
        work = f"Order and bound, 13 layers, {len(rows):,} instances"
        report(work, f"{ours:.0f} s", f"{theirs:.0f} s", result)
        report("The same with proofs", f"{with_proofs:.0f} s", "", f"{proved} of 13 proved")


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
