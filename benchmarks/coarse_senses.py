"""Seeded samples of CoarseWSD-20, as the rows of a corpus table."""

import random
from pathlib import Path
from typing import Any

from public_words import DATA

RELEASE = DATA / "senses" / "coarsewsd-20"
Rows = list[dict[str, Any]]


def drawn(folder: Path, each: int, tests: int, seed: int) -> tuple[Rows, Rows]:
    """Return `each` training uses of every sense, and `tests` uses in their natural shares.

    A word with no gold file for its test part is tested on its other training uses.
    """
    examples, rest, counts = [], [], dict[str, int]()
    for row in _shuffled(folder, "train", seed):
        counts[row["sense"]] = counts.get(row["sense"], 0) + 1
        (examples if counts[row["sense"]] <= each else rest).append(row)
    if (folder / "test.gold.txt").exists():
        return examples, _shuffled(folder, "test", 0)[:tests]
    return examples, sorted(rest, key=lambda row: random.Random(row["id"]).random())[:tests]


def _shuffled(folder: Path, part: str, seed: int) -> Rows:
    lines, senses = (
        (folder / f"{part}.{kind}.txt").read_text("utf-8").splitlines() for kind in ("data", "gold")
    )
    rows = []
    for number, (line, sense) in enumerate(zip(lines, senses, strict=True)):
        position, text = line.split("\t")
        tokens = text.split(" ")
        start = sum(len(token) + 1 for token in tokens[: int(position)])
        row = {"id": f"{folder.name}-{part}-{number}", "word": folder.name, "text": text}
        rows.append(
            row | {"start": start, "end": start + len(tokens[int(position)]), "sense": sense}
        )
    random.Random(seed).shuffle(rows)
    return rows
