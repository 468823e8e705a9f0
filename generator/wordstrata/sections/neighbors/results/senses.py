"""The vocabulary's nearest words to the mean vector of each of a studied word's labels."""

from collections.abc import Sequence
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.nearest import Floats, largest_gap, lengths, unit
from wordstrata.analysis.statistics.group_means import stand_apart
from wordstrata.compute.cache import Cache, digest
from wordstrata.compute.tasks import Keyed
from wordstrata.encoding.studies import StoredVectors, Study
from wordstrata.encoding.vocabulary_contexts import example_layer
from wordstrata.sections.neighbors.results.neighbourhoods import (
    QueryAnswer,
    SearchDirection,
    search_spaces,
)
from wordstrata.sources.spans import fold
from wordstrata.sources.whole_words import is_form_of
from wordstrata.spaces.caching import cached_json
from wordstrata.spaces.layer_vectors import Layer
from wordstrata.spaces.model_layers import ModelLayers
from wordstrata.studies.selection import Selection

FEWEST_SENTENCES = 5
"""A label in fewer has too few uses for any claim."""
SHARE_REMOVED = {"distinct": 0.5, "mean": 0.0, "offset": 1.0}
"""Each kind of vector, by how much of the labels' average is taken from a label's mean."""
_WITH_EXAMPLES = 10


class SenseNeighbours(TypedDict):
    answers: dict[str, list[QueryAnswer]]
    """By kind, the opening one first, and then by label. Its spaces are the displayed layers."""
    doubts: list[str]
    """By label: "few", "alike" or "far" if its neighbours in the opening layer are no finding."""
    examples: list[dict[str, tuple[str, int, int]]]
    """By label and neighbour: a sentence, and the neighbour's start and end in it."""
    fingerprint: str
    """Of the answers."""


def sense_neighbours(
    study: Study,
    members: Sequence[Sequence[int]],
    layers: ModelLayers,
    opening: int,
    seed: int,
    cache: Cache,
) -> SenseNeighbours:
    """Find the words nearest each group of `members`, in every displayed layer."""
    word = study.word
    inputs = {
        "stored": study.stored(),
        "members": members,
        "sentences": Selection(word).sentences.tolist(),
        "vocabulary": Keyed(layers.fingerprint(opening), layers),
        "shown": study.layers,
        "opening": opening,
        "name": fold(word.name),
        "forms": sorted({fold(use.uncut.target) for use in word.instances}),
        "seed": seed,
    }
    return cached_json("senses", _answer, cache, **inputs)


def _answer(
    stored: StoredVectors,
    members: Sequence[Sequence[int]],
    sentences: list[int],
    vocabulary: Keyed[ModelLayers],
    shown: Sequence[int],
    opening: int,
    name: str,
    forms: list[str],
    seed: int,
) -> SenseNeighbours:
    vectors, numbers, at = stored.load(), np.array(sentences), list(shown).index(opening)
    parts = [_with_halves(np.array(rows), numbers, seed) for rows in members]
    is_frequent = np.array([len(set(numbers[rows])) >= FEWEST_SENTENCES for rows, _, _ in parts])
    kinds = list(SHARE_REMOVED) if is_frequent.sum() > 1 else ["mean"]
    layers = vocabulary.value
    of_examples = example_layer(layers.model.depth)
    needed = sorted({*shown, of_examples} if layers.reading else shown)
    by_number = dict(zip(needed, layers.load(needed), strict=True))
    loaded = [by_number[number] for number in shown]
    # The word's own forms would head every list.
    words = map(fold, loaded[0].words)
    left_out = [row for row, word in enumerate(words) if word in forms or is_form_of(word, name)]
    by_layer = [
        _searches(layer.scaled(vectors[:, number]), parts, is_frequent, kinds, left_out)
        for number, layer in zip(shown, loaded, strict=True)
    ]
    spaces = [layer.as_space("", "") for layer in loaded]
    found = search_spaces(list(zip(*by_layer, strict=True)), spaces)
    answers = {kind: found[n * len(parts) :][: len(parts)] for n, kind in enumerate(kinds)}

    is_apart = np.ones(len(parts), bool)
    if len(kinds) > 1:
        firsts = np.unique(numbers, return_index=True)[1]
        groups = np.array([np.isin(firsts, rows) for rows in members])
        is_apart = stand_apart(loaded[at].scaled(vectors[firsts, opening]), groups, seed)
    reach, doubts, wanted = largest_gap(spaces[at].vectors, spaces[at].norms, seed), [], []
    for label, answer in enumerate(answers[kinds[0]]):
        there = answer["spaces"][at]
        near = there["near"] if there else []
        is_near = bool(there and near and (there["distances"][near[0]] or 0) <= reach)
        reasons = {"few": is_frequent[label], "alike": is_apart[label], "far": is_near}
        doubts.append(next((reason for reason, is_met in reasons.items() if not is_met), ""))
        wanted.append([answer["words"][n] for n in near[:_WITH_EXAMPLES]])
    examples = [
        _examples(words, vectors[list(rows)], layers, by_number[of_examples])
        if layers.reading
        else {}
        for words, rows in zip(wanted, members, strict=True)
    ]
    return SenseNeighbours(
        answers=answers, doubts=doubts, examples=examples, fingerprint=digest(answers)
    )


def _with_halves(
    rows: NDArray[np.intp], sentences: NDArray[np.intp], seed: int
) -> list[NDArray[Any]]:
    """Return a label's rows, and then two halves of them that share no sentence, if it can."""
    names, numbers = np.unique(sentences[rows], return_inverse=True)
    is_first = np.random.default_rng(seed).permutation(len(names))[numbers] % 2 == 0
    return [rows, rows[is_first], rows[~is_first] if len(names) > 1 else rows]


def _searches(
    points: Floats,
    parts: list[list[NDArray[Any]]],
    is_frequent: NDArray[np.bool_],
    kinds: list[str],
    left_out: list[int],
) -> list[SearchDirection | None]:
    """Return a search for each kind and then each label, from a layer's (n, d) points."""
    means = np.array(
        [[points[rows].mean(axis=0, dtype=np.float64) for rows in part] for part in parts]
    )
    centres = means[is_frequent].mean(axis=0) if kinds[1:] else 0
    searches: list[SearchDirection | None] = []
    for kind in kinds:
        for rows, mean, vectors in zip(
            parts, means, means - SHARE_REMOVED[kind] * centres, strict=True
        ):
            # Labels can be the same but for rounding, as in an embedding layer with no positions.
            is_zero = lengths(vectors)[0] <= 1e-5 * lengths(mean)[0]
            whole, *halves = unit(vectors)
            is_split = len(rows[1]) < len(rows[0])  # A single sentence cannot be resampled.
            resampled = halves if is_split else [None, None]
            searches.append(None if is_zero else SearchDirection(whole, left_out, resampled))
    return searches


def _examples(words: list[str], uses: Floats, layers: ModelLayers, layer: Layer) -> dict[str, Any]:
    """Choose for each word the sentence in which it is most like the (n, layers, d) uses."""
    number, chosen = example_layer(layers.model.depth), {}
    for word in words:
        sentences, vectors = layers.examples(word)
        if sentences:
            # A study stops at its deepest displayed layer. The word's most typical use stands in.
            like = uses[:, number] if number < uses.shape[1] else vectors
            cosines = unit(layer.scaled(vectors)) @ layer.scaled(like).mean(axis=0)
            chosen[word] = sentences[cosines.argmax()]
    return chosen
