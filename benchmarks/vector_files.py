"""Load and search a large vector file, beside gensim. See docs/spaces.md.

OMP_NUM_THREADS=1 python benchmarks/vector_files.py FOLDER [--words N] [--gensim-python PYTHON]

Each reader runs in a process of its own. The files, about 1.6 GB, are kept in FOLDER.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

DIMENSIONS = 300
QUERIES = [f"word{number}" for number in range(20)]


def write_files(text: Path, binary: Path, words: int) -> None:
    rng, line = np.random.default_rng(0), "%s" + " %.5f" * DIMENSIONS + "\n"
    with text.open("w") as as_text, binary.open("wb") as as_bytes:
        as_text.write(header := f"{words} {DIMENSIONS}\n")
        as_bytes.write(header.encode())
        for number in range(words):
            vector = rng.normal(scale=0.4, size=DIMENSIONS).round(5)
            as_text.write(line % (f"word{number}", *vector.tolist()))
            as_bytes.write(f"word{number} ".encode() + vector.astype("<f4").tobytes() + b"\n")


def wordstrata_steps(file: Path):
    from wordstrata.compute.cache import Cache
    from wordstrata.core.records import Notices
    from wordstrata.sections.neighbors.results.neighbourhoods import answer_queries, neighbours_in
    from wordstrata.settings import Config
    from wordstrata.spaces.queries import word_query
    from wordstrata.spaces.vector_files import stored_space

    config = Config.model_validate({"spaces": [{"name": "large", "path": str(file)}]})
    yield
    space = stored_space(config.spaces[0], config, Cache(), Notices())
    yield
    with tempfile.TemporaryDirectory() as empty:
        answers = answer_queries(list(map(word_query, QUERIES)), [space], Cache(Path(empty)))
    yield [[word for word, _ in neighbours_in(answer, 0, 10)] for answer in answers]


def gensim_steps(file: Path):
    from gensim.models import KeyedVectors

    yield
    vectors = KeyedVectors.load_word2vec_format(file, binary=file.suffix == ".bin")
    yield
    yield [[word for word, _ in vectors.most_similar(query)] for query in QUERIES]


def measure(reader: str, file: Path) -> None:
    """Prints the CPU time after importing, loading and answering."""
    steps = gensim_steps if reader == "gensim" else wordstrata_steps
    times, results = zip(*((time.process_time(), it) for it in steps(file)), strict=True)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    print(json.dumps([*np.diff(times), peak, results[-1]]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--words", type=int, default=400_000)
    parser.add_argument("--gensim-python", default=sys.executable)
    parser.add_argument("--measure", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        measure(options.measure, options.folder)
        return
    options.folder.mkdir(parents=True, exist_ok=True)
    files = [options.folder / f"{options.words}.{ending}" for ending in ("vec", "bin")]
    if not all(file.exists() for file in files):
        write_files(*files, options.words)
    print(f"| File | Reader | Load, s | {len(QUERIES)} queries, s | Peak memory ÷ array |")
    print("|---|---|---|---|---|")
    for file in files:
        answers = []
        with tempfile.TemporaryDirectory() as cache:
            for reader in ("gensim", "wordstrata", "wordstrata, cached"):
                python = options.gensim_python if reader == "gensim" else sys.executable
                line = [python, __file__, file, "--measure", reader]
                output = subprocess.check_output(line, env=os.environ | {"WORDSTRATA_CACHE": cache})
                load, answer, peak, found = json.loads(output)
                answers.append(found)
                share = peak / (options.words * DIMENSIONS * 4)
                print(f"| {file.suffix} | {reader} | {load:.1f} | {answer:.2f} | {share:.2f} |")
        assert answers[0] == answers[1] == answers[2], "The readers' neighbours differ."


if __name__ == "__main__":
    main()
