"""Contexts as counted, and as a space encodes them. The page's scripts do the same."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple, TypedDict

import numpy as np

from wordstrata.sources.spelling import spelling
from wordstrata.sources.whole_words import is_form_of
from wordstrata.spaces.company import Company
from wordstrata.spaces.space import Space

COLUMNS = 20


class ReconstructedContexts(TypedDict):
    columns: list[str]
    chosen: list[list[str]]
    """By space: the columns chosen in it, highest variance first."""
    strengths: list[list[list[float | None]]]
    """(spaces, words, columns)"""


class Collocate(NamedTuple):
    times: int
    bits: float


def collocates_of(words: Sequence[str], company: Company) -> dict[str, dict[str, Collocate]]:
    """Return the words that have company, with it, but without any of the words' own forms."""
    keys, names, found = list(map(spelling, words)), company["words"], {}
    for word, key in zip(words, keys, strict=True):
        found[word] = {
            names[row]: Collocate(times, bits)
            for row, times, bits in company["companions"][names.index(key)]
            if not any(is_form_of(names[row], form) for form in keys)
        }
    return {word: companions for word, companions in found.items() if companions}


def reconstruct(
    words: Sequence[str], spaces: Sequence[Space], searched: int
) -> ReconstructedContexts:
    """Estimate how `words` co-occur with columns from each space's first `searched` words."""
    chosen = [_columns(words, space, searched) for space in spaces]
    columns = list(dict.fromkeys(word for in_space in chosen for word in in_space))
    strengths = [[[_strength(space, a, b) for b in columns] for a in words] for space in spaces]
    return ReconstructedContexts(columns=columns, chosen=chosen, strengths=strengths)


def _columns(words: Sequence[str], space: Space, searched: int) -> list[str]:
    if not (rows := [row for word in words if (row := space.find(word)) is not None]):
        return []
    context = space.vectors if space.context is None else space.context
    strengths = space.vectors[rows].astype(np.float64) @ context[:searched].T
    # One word has no variance, so its strongest contexts stand in.
    interest = strengths.var(axis=0) if rows[1:] else strengths[0]
    ranked = (space.words[row] for row in np.argsort(-interest, kind="stable").tolist())
    others = (
        other for other in ranked if not any(is_form_of(other, space.words[row]) for row in rows)
    )
    return list(islice(others, COLUMNS))


def _strength(space: Space, word: str, column: str) -> float | None:
    row, other = space.find(word), space.index.get(column)
    if row is None or other is None:
        return None
    context = space.vectors if space.context is None else space.context
    return float(space.vectors[row].astype(np.float64) @ context[other])
