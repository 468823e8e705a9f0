"""How often a made-up word gets a possible missing sense. See docs/finding-errors.md."""

import argparse
from collections.abc import Callable
from dataclasses import replace

import made_up_words
import numpy as np
from confounded_words import CONFOUNDED, Study, as_word, plain
from made_up_words import MadeUpWord
from missing_senses import recovers

from wordstrata.analysis.missing_senses import Group, find_groups
from wordstrata.analysis.suspects import rank_labels
from wordstrata.core.labels import Labelling
from wordstrata.core.records import Corpus
from wordstrata.studies.selection import Selection


def heavy_tailed(seed: int) -> MadeUpWord:
    """Draw a cloud from Student's t with 5 degrees of freedom, which the null does not assume."""
    word = made_up_words.cloud(seed)
    scales = np.sqrt(5 / np.random.default_rng(seed).chisquare(5, (len(word.senses), 1, 1)))
    centre = word.vectors.mean(axis=0)
    return replace(word, vectors=(centre + scales * (word.vectors - centre)).astype(np.float32))


def with_hidden_sense(seed: int) -> tuple[MadeUpWord, np.ndarray]:
    """Draw a mixture whose rarest sense has the commonest one's label, and mark those uses."""
    word = made_up_words.mixture(seed)
    rarest, *_, commonest = np.argsort(np.bincount(word.senses))
    hidden = word.senses == rarest
    return replace(word, senses=np.where(hidden, commonest, word.senses)), hidden


NOTHING_MISSING: dict[str, Callable[[int], MadeUpWord]] = {
    "stretched cloud, random labels": made_up_words.cloud,
    "the same, 10 to 29 uses": lambda seed: made_up_words.cloud(seed, 10 + seed % 20),
    "the same, with copies": lambda seed: made_up_words.with_copies(
        made_up_words.cloud(seed), seed
    ),
    "the same, heavy tails": heavy_tailed,
    "senses follow the form": made_up_words.following_form,
    "mixture, true labels": made_up_words.mixture,
    "senses follow the document": made_up_words.following_document,
}


def groups_of(study: Study, seed: int) -> list[Group]:
    word, vectors = as_word(study[0]), study[1]
    tag, selection = Labelling(Corpus((word,), {}), None).tag(word, "sense"), Selection(word)
    ranking = rank_labels(vectors, tag.values, selection.held_out(tag).groups.tolist())
    units = selection.sentences.tolist(), selection.controls(tag).forms.tolist()
    sources = [source.strata for source in selection.sources(tag)]
    controls = {"documents": selection.documents, "sources": sources}
    return find_groups(vectors, ranking, tag.values, *units, seed=seed, **controls)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--words", type=int, default=200)
    seeds = range(parser.parse_args().words)
    kinds = {
        kind: lambda seed, make=make: plain(make(seed), seed)
        for kind, make in NOTHING_MISSING.items()
    }
    for kind, make in (kinds | CONFOUNDED).items():
        count = sum(bool(groups_of(make(seed), seed)) for seed in seeds)
        print(f"| {kind} | a group in {count} of {len(seeds)} |", flush=True)
    words = enumerate(map(with_hidden_sense, seeds))
    count = sum(
        recovers(groups_of(plain(word, seed), seed), hidden) for seed, (word, hidden) in words
    )
    print(f"| mixture, one sense hidden | recovered in {count} of {len(seeds)} |")


if __name__ == "__main__":
    main()
