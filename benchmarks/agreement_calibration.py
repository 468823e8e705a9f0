"""How often the matrices' controls are wrong about made-up words. See docs/controls.md."""

import argparse
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import made_up_words
import numpy as np
from confounded_words import CONFOUNDED, REAL, Study, as_word, plain
from made_up_words import MadeUpWord

from wordstrata.analysis.distances import signature_distances
from wordstrata.analysis.ordering.path import shortest_path
from wordstrata.analysis.statistics.intervals import (
    AdjacentPairs,
    difference_interval,
    share_interval,
)
from wordstrata.analysis.statistics.label_codes import LabelCodes
from wordstrata.compute.cache import Cache
from wordstrata.core.labels import Labelling, Tag
from wordstrata.core.records import Corpus
from wordstrata.studies.grouping import judge_grouping
from wordstrata.studies.selection import Selection

KINDS: dict[str, Callable[[int], MadeUpWord]] = {
    "stretched cloud": made_up_words.cloud,
    "cloud of 10 to 29 uses": lambda seed: made_up_words.cloud(seed, 10 + seed % 20),
    "cloud with copies": lambda seed: made_up_words.with_copies(made_up_words.cloud(seed), seed),
    "senses follow the form": made_up_words.following_form,
    "senses follow the document": made_up_words.following_document,
    "mixture": made_up_words.mixture,
    "mixture 1.5 widths apart": lambda seed: made_up_words.mixture(seed, apart=1.5),
    "mixture in one layer only": lambda seed: made_up_words.mixture(seed, apart=[0, 0, 8, 0, 0, 0]),
}
POPULATIONS: dict[str, Callable[[int], MadeUpWord]] = {
    "stretched cloud": lambda seed: made_up_words.cloud(seed, 5000, 1),
    "mixture 1.5 widths apart": lambda seed: made_up_words.mixture(seed, 5000, 1, apart=1.5),
    "senses follow the document": lambda seed: made_up_words.following_document(seed, 5000, 1),
}
SAMPLES_OF_EACH = 50
SAMPLE_SIZE = 120


def ordered(study: Study, seed: int) -> tuple[Tag, list[np.ndarray], Selection]:
    word, layers = as_word(study[0]), study[1].swapaxes(0, 1)
    orders = [shortest_path(signature_distances(it), seed=seed, prove=False).order for it in layers]
    return Labelling(Corpus((word,), {}), None).tag(word, "sense"), orders, Selection(word)


def claims(study: Study, seed: int, cache: Cache) -> list[str]:
    """List what a page would claim. The two halves of the layers stand for two models."""
    tag, orders, selection = ordered(study, seed)
    grouping = judge_grouping(selection, tag, dict(enumerate(orders)), seed, cache)
    layers = [AdjacentPairs.of(LabelCodes.of(tag.values), order) for order in orders]
    models = (max(half, key=lambda it: it.share) for half in (layers[:3], layers[3:]))
    low, high = difference_interval(*models, selection.blocks)
    others = {"one layer leads": len(grouping.plateau) == 1, "models differ": not low <= 0 <= high}
    return [grouping.verdict, *(claim for claim, is_made in others.items() if is_made)]


def covered(population: MadeUpWord, seed: int) -> int:
    """Sample whole documents, and count the intervals that hold the samples' mean agreement."""
    random, shares, intervals = np.random.default_rng(seed), [], []
    names = np.unique(population.documents)
    count = round(SAMPLE_SIZE * len(names) / len(population.senses))
    for _ in range(SAMPLES_OF_EACH):
        chosen = np.isin(population.documents, random.choice(names, count, replace=False))
        sample = population.only(np.flatnonzero(chosen))
        sample = replace(sample, sentences=np.arange(len(sample.senses)))
        tag, (order,), uses = ordered(plain(sample, seed), seed)
        neighbours = AdjacentPairs.of(LabelCodes.of(tag.values), order)
        shares.append(neighbours.share)
        intervals.append(share_interval(neighbours, uses.blocks))
    return sum(low <= np.mean(shares) <= high for low, high in intervals)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--words", type=int, default=200)
    words = parser.parse_args().words
    kinds = {kind: lambda seed, make=make: plain(make(seed), seed) for kind, make in KINDS.items()}
    with tempfile.TemporaryDirectory() as folder:
        cache = Cache(Path(folder))
        for kind, make in (kinds | CONFOUNDED | REAL).items():
            counts = Counter(it for seed in range(words) for it in claims(make(seed), seed, cache))
            print(f"{kind:46} of {words}: {dict(sorted(counts.items()))}", flush=True)
    seeds = range(max(1, 2 * words // SAMPLES_OF_EACH))
    for kind, make in POPULATIONS.items():
        count = sum(covered(make(seed), seed) for seed in seeds)
        print(f"{kind:28} {count} of {len(seeds) * SAMPLES_OF_EACH} intervals hold", flush=True)


if __name__ == "__main__":
    main()
