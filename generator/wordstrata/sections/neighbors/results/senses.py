"""Finds the words of a model's vocabulary that are nearest to each sense of a studied word.

A sense, or any other label, is represented by the mean vector of its uses. Much of that mean is
common to all the senses of the word, so the search is run for three kinds of vector, which remove
none, half or all of the common part.
"""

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
"""A label that occurs in fewer sentences gets no claim about its neighbours."""
SHARE_REMOVED = {"distinct": 0.5, "mean": 0.0, "offset": 1.0}
"""For each kind of vector, how much of the average of all labels is taken from a label's mean."""
_WITH_EXAMPLES = 10


class SenseNeighbours(TypedDict):
    """The nearest words to each label of one word, in each displayed layer of one model."""

    answers: dict[str, list[QueryAnswer]]
    """By kind of vector and then by label. The first kind is the one that the page opens with.

    The "spaces" of an answer are the displayed layers.
    """
    doubts: list[str]
    """For each label, why its neighbours in the opening layer support no claim, or "".

    The label has too "few" sentences, its uses are too much "alike" the others, or all words are
    "far" from it.
    """
    examples: list[dict[str, tuple[str, int, int]]]
    """By label and then by neighbour: a sentence, and the neighbour's start and end in it."""
    vocabulary_size: int
    fingerprint: str
    """A hash of `answers`, for cache keys."""


def sense_neighbours(
    study: Study,
    members: Sequence[Sequence[int]],
    layers: ModelLayers,
    opening: int,
    seed: int,
    cache: Cache,
) -> SenseNeighbours:
    """Find the nearest words to each label, from the cache if possible.

    `members` has the positions of each label's uses in the study. `opening` is the layer in which
    the labels are tested.
    """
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
    # The studied word's own forms are left out, because they would head every list.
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
        answers=answers,
        doubts=doubts,
        examples=examples,
        vocabulary_size=len(loaded[0].words),
        fingerprint=digest(answers),
    )


def _with_halves(
    rows: NDArray[np.intp], sentences: NDArray[np.intp], seed: int
) -> list[NDArray[Any]]:
    """Return a label's rows, and then two random halves of them that share no sentence.

    With a single sentence, both halves are the whole.
    """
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
    """Return the direction to search for each kind of vector and then each label.

    `points` are the (uses, dimensions) vectors of one layer, and `parts` come from `_with_halves`.
    """
    means = np.array(
        [[points[rows].mean(axis=0, dtype=np.float64) for rows in part] for part in parts]
    )
    centres = means[is_frequent].mean(axis=0) if kinds[1:] else 0
    searches: list[SearchDirection | None] = []
    for kind in kinds:
        for rows, mean, vectors in zip(
            parts, means, means - SHARE_REMOVED[kind] * centres, strict=True
        ):
            # Labels' means can be equal up to rounding, as in an embedding layer without positions.
            is_zero = lengths(vectors)[0] <= 1e-5 * lengths(mean)[0]
            whole, *halves = unit(vectors)
            is_split = len(rows[1]) < len(rows[0])  # A single sentence cannot be resampled.
            resampled = halves if is_split else [None, None]
            searches.append(None if is_zero else SearchDirection(whole, left_out, resampled))
    return searches


def _examples(words: list[str], uses: Floats, layers: ModelLayers, layer: Layer) -> dict[str, Any]:
    """Choose for each of `words` the sentence in which its vector is most like those of `uses`.

    `uses` are the (uses, layers, dimensions) vectors of one label.
    """
    number, chosen = example_layer(layers.model.depth), {}
    for word in words:
        sentences, vectors = layers.examples(word)
        if sentences:
            # A study holds no layers past those it shows. Then the most typical sentence is chosen.
            like = uses[:, number] if number < uses.shape[1] else vectors
            cosines = unit(layer.scaled(vectors)) @ layer.scaled(like).mean(axis=0)
            chosen[word] = sentences[cosines.argmax()]
    return chosen
