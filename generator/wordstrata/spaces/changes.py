"""Compares the nearest neighbours that words have in two spaces.

A word's score is how many of its neighbours it keeps from one space to the other. Neighbours also
differ by chance, so where a space was made from text, two halves of that text are compared too.
That shows how much difference sampling alone causes.
"""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any, TypedDict

import numpy as np

from wordstrata.analysis.neighbor_change import SplitHalfNoise, drift, kept, neighbour_rows
from wordstrata.compute.cache import Cache
from wordstrata.compute.tasks import Task, on_threads
from wordstrata.settings.neighbors import NeighborsSettings
from wordstrata.spaces.caching import cached_json
from wordstrata.spaces.space import Space

_MOST_FOR_ALL_PAIRS = 6
_LISTED = 12
_NEIGHBOURS_LISTED = 4


class ChangedWord(TypedDict):
    """How one word's neighbours differ between two spaces."""

    word: str
    kept: int
    """How many of its nearest neighbours are the same in both spaces."""
    is_real: bool | None
    """Whether it differs by more than sampling noise. None if the noise cannot be measured."""
    neighbours: list[list[str]]
    """Its nearest few words in the first space, and in the second."""


class SamplingNoise(TypedDict):
    """How many neighbours words keep between halves of the text, as a baseline for change."""

    within: list[float]
    """For each space: the mean number of neighbours kept between the two halves of its text."""
    across: float
    """The same mean, from one half in one space to the opposite half in the other space."""
    real: int
    """How many words differ beyond that noise."""


class SpaceComparison(TypedDict):
    """The overlap of nearest neighbours between two spaces, with the most and least
    changed words.
    """

    shared: int
    """How many words both spaces can search."""
    compared: int
    """How many of those words, the most frequent, had their neighbours compared."""
    size: int
    """How many nearest neighbours were compared for each word."""
    mean_kept: float
    counts: list[int]
    """How many words keep 0, 1, ... neighbours."""
    sampling: SamplingNoise | None
    """None unless both spaces have a text to resample."""
    most: list[ChangedWord]
    least: list[ChangedWord]


def compare_spaces(
    spaces: Sequence[Space], settings: NeighborsSettings, cache: Cache
) -> dict[tuple[int, int], SpaceComparison | None]:
    """Compare pairs of spaces, and return the results by the two spaces' positions.

    Up to six spaces are compared in all pairs. Of more, each is compared with the next, and the
    first with the last. A pair that shares too few words gives None.
    """
    limits = {
        "live": settings.live_words,
        "compared": settings.compared_words,
        "size": settings.size,
    }

    def compare(**inputs: Any) -> SpaceComparison | None:
        return _compare(cache=cache, **inputs)

    return {
        (a, b): cached_json("changes", compare, cache, one=spaces[a], other=spaces[b], **limits)
        for a, b in pairs_to_compare(spaces)
    }


def pairs_to_compare(spaces: Sequence[Space]) -> list[tuple[int, int]]:
    """Return the positions of the pairs of spaces to compare. A few spaces give all their pairs.

    With more, each space is compared with the next, and the first with the last. A model's layer is
    also compared with the layer of the next model that is closest to it in depth.
    """
    numbers = range(len(spaces))
    if len(spaces) <= _MOST_FOR_ALL_PAIRS:
        return list(combinations(numbers, 2))
    pairs = [*pairwise(numbers), (0, len(spaces) - 1)]
    for model, following in pairwise(dict.fromkeys(space.model for space in spaces if space.model)):
        theirs = [at for at in numbers if spaces[at].model == following]
        for at in (at for at in numbers if spaces[at].model == model):
            _, match = min(
                (depth_gap(spaces[at], spaces[other], spaces), other) for other in theirs
            )
            pairs.append((min(at, match), max(at, match)))
    return list(dict.fromkeys(pairs))


def depth_gap(one: Space, other: Space, spaces: Sequence[Space]) -> float:
    """Return how far two models' layers differ in depth, or 0 unless both spaces are layers.

    A layer's depth is its number, divided by that of its model's deepest layer among `spaces`.
    """
    if not (one.model and other.model):
        return 0
    first, second = (
        layer.layer / max(1, *(space.layer for space in spaces if space.model == layer.model))
        for layer in (one, other)
    )
    return round(abs(first - second), 6)


def _search(space: Space, words: list[str], compared: int, size: int) -> dict[str, Any]:
    """Find the `size` nearest of `words` to each of the first `compared` of them.

    The result is (1 or 3, compared, size): for the whole space, and for its two halves if it has
    any.
    """
    rows = [space.index[word] for word in words]
    versions = (space.vectors, *(space.halves() if space.halves else ()))
    return {"near": [neighbour_rows(vectors[rows], compared, size) for vectors in versions]}


def _sampling(noise: SplitHalfNoise) -> SamplingNoise:
    return SamplingNoise(
        within=noise.within.mean(axis=1).tolist(),
        across=float(noise.across.mean()),
        real=int(noise.is_beyond.sum()),
    )


def _compare(
    one: Space, other: Space, live: int, compared: int, size: int, cache: Cache
) -> SpaceComparison | None:
    """Compare two spaces on the words that are among the first `live` of both."""
    # Use only words that the page can search, so that its plot shows the same neighbours.
    words = [word for word in one.words[:live] if other.index.get(word, live) < live]
    if len(words) < size + 2:
        return None
    # Rare words change by chance, so those that are frequent in both come first.
    words.sort(key=lambda word: max(one.index[word], other.index[word]))
    inputs = {"words": words, "compared": compared, "size": size}
    # A model's layers have the same words, so one search serves many pairs.
    tasks = [
        Task(
            name="neighbourhoods", version=(1,), function=_search, inputs={"space": space, **inputs}
        )
        for space in (one, other)
    ]
    first, second = on_threads(lambda task: task.result(cache)["near"], tasks)
    ours, theirs = (space.vectors[[space.index[word] for word in words]] for space in (one, other))
    same, drifts = kept(first[0], second[0]), drift(ours, theirs, first[0], second[0]).round(6)
    noise = SplitHalfNoise.of(first[1:], second[1:]) if one.halves and other.halves else None

    def described(row: int) -> ChangedWord:
        near = [
            [words[n] for n in neighbours[0, row, :_NEIGHBOURS_LISTED]]
            for neighbours in (first, second)
        ]
        is_real = bool(noise.is_beyond[row]) if noise else None
        return ChangedWord(word=words[row], kept=int(same[row]), is_real=is_real, neighbours=near)

    order = np.lexsort((-drifts, same)).tolist()
    listed = min(_LISTED, len(order) // 2)
    most = sorted(order, key=lambda row: not noise.is_beyond[row]) if noise else order
    return SpaceComparison(
        shared=len(words),
        compared=len(order),
        size=size,
        mean_kept=float(same.mean()),
        counts=np.bincount(same, minlength=size + 1).tolist(),
        sampling=_sampling(noise) if noise else None,
        most=[described(row) for row in most[:listed]],
        least=[described(row) for row in order[::-1][:listed]],
    )
