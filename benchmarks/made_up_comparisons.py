"""Made-up studies of many words under several models, with a known truth."""

import csv
from pathlib import Path

import numpy as np
from confounded_words import Rows
from numpy.typing import NDArray

DIMENSIONS = 24
_SYLLABLES = [a + b for a in "bdfgklmnprst" for b in "aeiou"]


def study(
    seed: int,
    strengths: list[list[float]],
    words: int = 12,
    uses: int = 24,
    share: float = 0.5,
    follows: str = "sense",
    variety: float = 0.5,
) -> tuple[Rows, list[NDArray[np.float32]]]:
    """Return the rows of a corpus, and each model's (uses, layers, dimensions) vectors.

    `strengths` has, for each model and layer, how far apart the groups lie that the vectors follow:
    "sense", or "form" or "document", with which the sense then mostly goes. `share` is the second
    sense's, and `variety` is how much the words differ, as the spread of a logarithm.
    """
    random, rows = np.random.default_rng(seed), []
    vectors: list[list[NDArray[np.float64]]] = [[] for _ in strengths]
    for number in range(words):
        name = "term" + _SYLLABLES[number // 60] + _SYLLABLES[number % 60]
        senses = (np.arange(uses) < share * uses).astype(int)
        documents = 2 * random.integers(uses // 4, size=uses) + (
            senses if follows == "document" else 0
        )
        forms = (senses ^ (random.random(uses) < 0.25)) if follows == "form" else 0 * senses
        groups = {"sense": senses, "form": forms, "document": documents}[follows]
        centres = random.normal(size=(groups.max() + 1, DIMENSIONS))
        if follows == "sense":
            centres *= np.sqrt(2 * DIMENSIONS) / np.linalg.norm(centres[0] - centres[1])
        centres = centres[groups] * random.lognormal(0, variety)
        own = random.normal(size=DIMENSIONS)
        for layers, of_model in zip(strengths, vectors, strict=True):
            noise = random.normal(size=(uses, len(layers), DIMENSIONS))
            of_model.append(own + noise + centres[:, None] * np.array(layers)[:, None])
        for row in range(uses):
            form = name + "s" * forms[row]
            context = " ".join(map("".join, random.choice(_SYLLABLES, (6, 2))))
            use = {"id": f"{name}-{row}", "word": name, "text": f"The {form} {context}."}
            use |= {"start": 4, "end": 4 + len(form), "sense": "ab"[senses[row]]}
            rows.append(use | {"document": f"{name} text {documents[row]}"})
    return rows, [np.concatenate(parts).astype(np.float32) for parts in vectors]


def config_of(folder: Path, rows: Rows, vectors: list[NDArray[np.float32]]) -> dict[str, object]:
    """Write a study's files, and return a config of the compare section alone."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "uses.csv").open("w", newline="", encoding="utf-8") as file:
        table = csv.DictWriter(file, list(rows[0]))
        table.writeheader()
        table.writerows(rows)
    models = []
    for label, array in zip(("first", "second", "third", "fourth"), vectors, strict=False):
        np.save(folder / f"{label}.npy", array)
        models.append({"name": str(folder / f"{label}.npy"), "label": label})
    return {
        "words": list(dict.fromkeys(row["word"] for row in rows)),
        "models": models,
        "sections": ["compare"],
        "corpus": {"path": str(folder / "uses.csv")},
    }
