"""The notebook that a researcher would write with minicons and SciPy, to time wordstrata beside.

python benchmarks/speed_notebook.py compare|ratings SOURCE RESULT.json EVERY MODEL...

It writes one score for each layer of each model, with no intervals, controls or pages. Like a
careful researcher, it encodes each use once, sorts the sentences by length and turns gradients off.
SOURCE is a JSON file of uses, or DWUG's folder. If EVERY is above 1, only every so many batches
run. There is then no curve, and the result says how many `seconds` the others would have taken.
"""

import csv
import json
import sys
import time
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import torch
from minicons import cwe
from scipy import stats

BATCH = 32


def encode(model: cwe.CWE, uses: pd.DataFrame, every: int = 1) -> dict[object, np.ndarray]:
    """Return (layers, dimensions) by index, for rows that have a text, a start and an end.

    The target's tokens are found by their offsets. minicons' `extract_representation` searches for
    their ids, which picks the wrong token in a sentence that has the word twice.
    """
    found = {}
    opening = model.tokenizer.bos_token if model.model.config.model_type == "gpt2" else ""
    ordered = uses.iloc[np.argsort(uses.text.str.len())]
    for first in range(every // 2 * BATCH, len(ordered), every * BATCH):
        batch = ordered.iloc[first : first + BATCH]
        texts = [opening + text for text in batch.text]
        offsets = model.tokenizer(texts, return_offsets_mapping=True)["offset_mapping"]
        with torch.no_grad():
            _, layers = model.encode_text(texts, "all")
        for row, use in enumerate(batch.itertuples()):
            starts, ends = np.array(offsets[row]).T - len(opening)
            tokens = np.flatnonzero((starts < use.end) & (ends > use.start))
            found[use.Index] = np.stack([layer[row, tokens].mean(0) for layer in layers])
    return found


def directions(vectors: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """Standardise each dimension, and scale each vector to length 1."""
    points = vectors - np.average(vectors, 0, weights)
    points /= np.sqrt(np.average(points**2, 0, weights))
    return points / np.linalg.norm(points, axis=-1, keepdims=True)


def separation(uses: pd.DataFrame, points: np.ndarray) -> np.ndarray:
    """Return each layer's chance that two uses of one sense are closer than two of two senses."""
    cosines = np.einsum("ild,jld->ijl", points, points, optimize=True).round(5)
    form, document, sense = (pd.factorize(uses[key])[0] for key in ("form", "document", "sense"))
    usable = np.triu((form[:, None] == form) & (document[:, None] != document))
    areas = {}
    for one, other in permutations(set(sense), 2):
        same, mixed = np.outer(sense == one, sense == one), np.outer(sense == one, sense == other)
        sides = [
            (cosines[usable & same & in_form], cosines[usable & (mixed | mixed.T) & in_form])
            for in_form in (form == code for code in set(form))
        ]
        sides = [(near, far) for near, far in sides if len(near) and len(far)]
        if sides and min(sum(map(len, side)) for side in zip(*sides, strict=True)) >= 3:
            wins = sum(stats.mannwhitneyu(*side, method="asymptotic").statistic for side in sides)
            areas[one, other] = wins / sum(len(near) * len(far) for near, far in sides)
    both_ways = [area for senses, area in areas.items() if senses[::-1] in areas]
    return np.mean(both_ways, 0) if both_ways else np.full(points.shape[1], np.nan)


def sampled_uses(source: Path) -> tuple[pd.DataFrame, None]:
    """Read the uses that wordstrata sampled, so that reading SemCor costs the notebook nothing."""
    return pd.read_json(source).drop_duplicates(["text", "start"], ignore_index=True), None


def separations(uses: pd.DataFrame, _: None, vectors: np.ndarray) -> list[float]:
    """Return each layer's separation of senses, as a mean over the words."""
    weights = 1 / uses.groupby(["word", "sense"]).text.transform("size")
    weights /= weights.groupby(uses.word).transform("sum")
    points = directions(vectors, weights.to_numpy())
    scores = [separation(word, points[word.index]) for _, word in uses.groupby("word")]
    return np.nanmean(scores, 0).tolist()


def judged_uses(source: Path) -> tuple[pd.DataFrame, pd.Series]:
    """Read DWUG's uses, and the mean judgment of each pair of them."""
    uses, judgments = (
        pd.concat(
            pd.read_csv(file, sep="\t", quoting=csv.QUOTE_NONE)
            for file in sorted(source.glob(f"data/*/{table}.csv"))
        )
        for table in ("uses", "judgments")
    )
    judgments = judgments[judgments.judgment > 0]
    ends = np.sort(judgments[["identifier1", "identifier2"]].to_numpy(), axis=1)
    means = judgments.judgment.groupby([ends[:, 0], ends[:, 1]]).mean()
    uses = uses[uses.identifier.isin(ends.ravel())].set_index("identifier")
    uses[["start", "end"]] = uses.indexes_target_token.str.split(":", expand=True).astype(int)
    return uses.assign(text=uses.context), means


def correlations(uses: pd.DataFrame, means: pd.Series, vectors: np.ndarray) -> list[float]:
    """Return each layer's correlation between the pairs' cosines and their mean judgments."""
    first, second = (uses.index.get_indexer(means.index.get_level_values(side)) for side in (0, 1))
    layers = map(directions, vectors.swapaxes(0, 1))
    return [stats.spearmanr((at[first] * at[second]).sum(1), means)[0] for at in layers]


def main(section: str, source: str, result: str, every: str, *names: str) -> None:
    """Write the `curves` of the models, and the `seconds` of the batches that were left out."""
    read, curve_of = {
        "compare": (sampled_uses, separations),
        "ratings": (judged_uses, correlations),
    }[section]
    (uses, ratings), curves, spared = read(Path(source)), [], 0.0
    for name in names:
        model, start = cwe.CWE(name), time.perf_counter()
        found = encode(model, uses, int(every))
        spared += (time.perf_counter() - start) * (len(uses) / len(found) - 1)
        if len(found) == len(uses):
            curves += curve_of(uses, ratings, np.stack([found[index] for index in uses.index]))
    Path(result).write_text(json.dumps({"curves": curves, "seconds": spared}))


if __name__ == "__main__":
    main(*sys.argv[1:])
