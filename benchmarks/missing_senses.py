"""Hide one SemCor sense under another's label, and look for it. See docs/finding-errors.md.

OMP_NUM_THREADS=1 python benchmarks/missing_senses.py [--model NAME] [--models N]
"""

from dataclasses import replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from public_words import FREQUENT, SEMCOR_WORDS, Sample, command_line, samples

from wordstrata.analysis.kernel_ridge import Indices
from wordstrata.analysis.missing_senses import WORD_LEVEL, Group, find_groups
from wordstrata.analysis.suspects import rank_labels

SMALLEST_HIDDEN = 6
PAIRS_PER_WORD = 8
# A sense is recovered if one group matches it with this F1.
RECOVERED = 0.5


def groups_of(sample: Sample, level: float) -> list[Group]:
    labels, sentences = sample.labels[:, None].tolist(), sample.sentences.tolist()
    ranking = rank_labels(sample.vectors, labels, sentences)
    units = sentences, sample.forms.tolist()
    return find_groups(sample.vectors, ranking, labels, *units, level, documents=sample.documents)


def recovers(groups: list[Group], hidden: NDArray[np.bool_]) -> bool:
    return any(
        2 * hidden[list(group.members)].sum() >= RECOVERED * (hidden.sum() + len(group.members))
        for group in groups
    )


def sense_pairs(labels: Indices) -> list[tuple[int, int]]:
    """Random pairs of a frequent sense and one that is no larger."""
    counts = np.bincount(labels)
    pairs = [
        (host, hidden)
        for host, hidden in combinations(np.argsort(-counts, kind="stable").tolist(), 2)
        if counts[host] >= FREQUENT and counts[hidden] >= SMALLEST_HIDDEN
    ]
    return [pairs[at] for at in np.random.default_rng(0).permutation(len(pairs))[:PAIRS_PER_WORD]]


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--models", type=int, default=1, help="how many share a word's level")
    options = parser.parse_args()
    model, level = options.model, WORD_LEVEL / options.models
    print("| words | recovered | groups per untouched word | the same two, with one label |")
    for part, words in SEMCOR_WORDS.items():
        found, found_alone, untouched, untouched_alone = [], [], [], []
        for sample in samples("semcor", words, model):
            untouched.append(len(groups_of(sample, level)))
            pure = sample.only(sample.labels == np.bincount(sample.labels).argmax())
            untouched_alone.append(len(groups_of(pure, level)))
            for host, hidden in sense_pairs(sample.labels):
                moved = sample.labels == hidden
                merged = replace(sample, labels=np.where(moved, host, sample.labels))
                found.append(recovers(groups_of(merged, level), moved))
                both = merged.labels == host
                alone = groups_of(merged.only(both), level)
                found_alone.append(recovers(alone, moved[both]))
        print(
            f"| {part} | {sum(found)} of {len(found)} | {np.mean(untouched):.1f} "
            f"| {sum(found_alone)} of {len(found_alone)} | {np.mean(untouched_alone):.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
