"""Finds the exact nearest words to a query in every space, and checks whether they are stable.

A query is a word, an average of words or an offset such as `king - man + woman`. Where a space was
made from a text, the text is split into two random halves. A neighbour is stable if it is also near
the query in both halves. Data files call that `holds`.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypedDict

import numpy as np

from wordstrata.analysis.nearest import (
    Floats,
    cosine_rows,
    distances_from,
    lengths,
    nearest,
    radius_quartiles,
)
from wordstrata.compute.cache import Cache
from wordstrata.compute.tasks import on_threads
from wordstrata.settings.neighbors import MOST_NEIGHBOURS
from wordstrata.spaces.caching import cached_json
from wordstrata.spaces.queries import Query
from wordstrata.spaces.space import Space

# With up to this many pairs of a query and a space, every query also measures its distance to the
# other queries' neighbours. With more, the page estimates those from the compressed vectors.
_MOST_CROSSED = 60

# A neighbour of rank r is stable if both halves rank it within `_SLACK * max(r, 10)`.
_SLACK = 3


class SearchDirection(NamedTuple):
    """A vector whose nearest words are wanted in one space."""

    direction: Floats
    """(dimensions,): a unit vector."""
    left_out: list[int]
    """The rows of words that may not be neighbours, such as the query's own words."""
    halves: Sequence[Floats | None] = ()
    """The direction in each half of the text. It is empty if the space has no text.

    An entry is None if that half gives no direction, and then no neighbour is stable.
    """


class Neighbour(NamedTuple):
    """A word near a query, with its cosine distance from the query."""

    word: str
    distance: float
    holds: bool | None
    """Whether the word stays near in both halves of the text. None if the space has no text."""


class Neighbourhood(TypedDict):
    """The nearest words to one query in one space, as positions in `QueryAnswer.words`."""

    near: list[int]
    """The positions of the nearest words, the nearest first."""
    distances: list[float | None]
    """The distance of every word of the answer. None if the space lacks it, or it is left out."""
    holds: list[bool] | None
    """For each word in `near`, whether it is stable. None if the space has no text."""


class QueryAnswer(TypedDict):
    """The nearest words to one query in every space.

    Each space also measures the neighbours that other spaces found, so a plot can compare them.
    """

    words: list[str]
    """The neighbours from all the spaces, each listed once."""
    spaces: list[Neighbourhood | None]
    """For each space, the neighbourhood, or None if the query has no vector there."""


def neighbours_in(answer: QueryAnswer, space: int, size: int) -> list[Neighbour]:
    """Return the `size` nearest words of an answer in the space that has the position `space`."""
    if not (neighbourhood := answer["spaces"][space]):
        return []
    near, distances = neighbourhood["near"], neighbourhood["distances"]
    untold: Sequence[bool | None] = [None] * size
    pairs = zip(near[:size], neighbourhood["holds"] or untold, strict=False)
    return [Neighbour(answer["words"][n], distances[n] or 0, holds) for n, holds in pairs]


def answer_queries(
    queries: Sequence[Query], spaces: Sequence[Space], cache: Cache
) -> list[QueryAnswer]:
    """Find the nearest words to each query in each space, from the cache if possible."""
    return cached_json("answers", _answer, cache, queries=queries, spaces=spaces)


def _answer(queries: Sequence[Query], spaces: Sequence[Space]) -> list[QueryAnswer]:
    def searches_in(space: Space) -> Iterator[SearchDirection | None]:
        halves = space.halves() if space.halves else ()
        for query in queries:
            direction, rows = query.direction(space), query.rows(space)
            resampled = [
                query.direction(space, half) if space.can_resample(rows) else None
                for half in halves
            ]
            yield None if direction is None else SearchDirection(direction, rows, resampled)

    searches = list(zip(*(list(searches_in(space)) for space in spaces), strict=True))
    return search_spaces(searches, spaces, len(queries) * len(spaces) <= _MOST_CROSSED)


def search_spaces(
    searches: Sequence[Sequence[SearchDirection | None]],
    spaces: Sequence[Space],
    crossed: bool = False,
) -> list[QueryAnswer]:
    """Find the nearest words to each of `searches`, which are indexed by query and then by space.

    If `crossed` is set, each answer also measures the neighbours of all the other queries.
    """
    near: list[list[list[str]]] = [[[] for _ in spaces] for _ in searches]
    for at, space in enumerate(spaces):
        asked = {
            number: search for number, by_space in enumerate(searches) if (search := by_space[at])
        }
        directions = np.array([search.direction for search in asked.values()])
        left_out = [search.left_out for search in asked.values()]
        nearest_rows = nearest(space.vectors, space.norms, directions, MOST_NEIGHBOURS, left_out)
        for number, rows in zip(asked, nearest_rows, strict=True):
            near[number][at] = [space.words[row] for row in rows.tolist()]
    answers = []
    for query_searches, query_near in zip(searches, near, strict=True):
        lists = (words for of_query in (near if crossed else [query_near]) for words in of_query)
        union = list(dict.fromkeys(word for words in lists for word in words))
        parts = zip(query_searches, query_near, spaces, strict=True)
        measured = [
            search and _neighbourhood(search, words, union, space) for search, words, space in parts
        ]
        answers.append(QueryAnswer(words=union, spaces=measured))
    on_threads(
        lambda at: _mark_stable([by_space[at] for by_space in searches], answers, at, spaces[at]),
        range(len(spaces)),
    )
    return answers


def _mark_stable(
    searches: list[SearchDirection | None], answers: list[QueryAnswer], at: int, space: Space
) -> None:
    """Fill in `holds` for every answer in `space`, which has the position `at`."""
    halves = space.halves() if space.halves else (space.vectors,) * 2
    resampled = [search.halves for search in searches if search and search.halves]
    cosines_in = [
        cosine_rows(half, lengths(half).clip(min=1e-30), np.array(directions))
        for number, half in enumerate(halves)
        for directions in [[pair[number] for pair in resampled if pair[number] is not None]]
    ]
    for search, answer in zip(searches, answers, strict=True):
        if not (search and search.halves and (found := answer["spaces"][at])):
            continue
        rows = [space.index[answer["words"][n]] for n in found["near"]]
        holds = np.array([space.can_resample([row]) for row in rows], bool)
        allowed = _SLACK * np.arange(1, len(rows) + 1).clip(min=10)
        for of_half, direction in zip(cosines_in, search.halves, strict=True):
            if direction is None:
                holds[:] = False
                continue
            cosines = next(of_half)
            cosines[search.left_out] = -np.inf
            holds &= (cosines >= cosines[rows, None]).sum(axis=1) <= allowed
        found["holds"] = holds.tolist()


def _neighbourhood(
    search: SearchDirection, near: list[str], union: list[str], space: Space
) -> Neighbourhood:
    """Measure the distances of the words in `union`, and rank the words in `near` by them."""
    direction, left_out, _ = search
    rows = {
        word: row
        for word in union
        if (row := space.index.get(word)) is not None and row not in left_out
    }
    measured = distances_from(direction, space.vectors[list(rows.values())]).round(6).tolist()
    distances = dict(zip(rows, measured, strict=True))
    position = {word: at for at, word in enumerate(union)}
    return Neighbourhood(
        near=[position[word] for word in sorted(near, key=distances.__getitem__)],
        distances=[distances.get(word) for word in union],
        holds=None,
    )


def radius_quartiles_of(space: Space, words: int, seed: int, cache: Cache) -> list[list[float]]:
    """Measure how far neighbourhoods typically reach among the first `words` words of a space.

    Entry k has the three quartiles of the distance from a sampled word to its neighbour of rank k +
    1. Pages use them to call a neighbourhood dense or sparse.
    """
    words = min(words, len(space.words))
    return cached_json("quartiles", _quartiles, cache, space=space, words=words, seed=seed)


def _quartiles(space: Space, words: int, seed: int) -> list[list[float]]:
    by_size = radius_quartiles(space.vectors[:words], space.norms[:words], MOST_NEIGHBOURS, seed)
    return [list(row) for row in by_size.round(6).tolist()]
