"""Finds the words that co-occur with given words: counted in the text, and estimated from vectors.

A space estimates a co-occurrence as the dot product of a word vector and a context vector. A space
without context vectors uses its word vectors for both. For words that a reader types,
templates/sections/neighbors/neighbors-contexts-page.js does the same arithmetic.
"""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple, TypedDict

import numpy as np

from wordstrata.sources.spelling import spelling
from wordstrata.sources.whole_words import is_form_of
from wordstrata.spaces.collocates import Collocates
from wordstrata.spaces.space import Space

COLUMNS = 20


class ReconstructedContexts(TypedDict):
    """How strongly some words co-occur with context words, as estimated from each space."""

    columns: list[str]
    """The context words that any of the spaces chose."""
    chosen: list[list[str]]
    """For each space, the context words whose strength varies most between the given words."""
    strengths: list[list[list[float | None]]]
    """(spaces, words, columns): the dot products, or None where a space lacks either word."""


class Collocate(NamedTuple):
    """How often a word occurs near another, and their pointwise mutual information in bits."""

    times: int
    bits: float


def collocates_of(words: Sequence[str], company: Collocates) -> dict[str, dict[str, Collocate]]:
    """Return, for each of `words` that has any, the words that occur near it more than by chance.

    Forms of the given words themselves, such as "cells" for "cell", are left out.
    """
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
    """Estimate from each space how `words` co-occur with the context words that tell them apart.

    Context words are chosen among each space's first `searched` words.
    """
    chosen = [_columns(words, space, searched) for space in spaces]
    columns = list(dict.fromkeys(word for in_space in chosen for word in in_space))
    strengths = [[[_strength(space, a, b) for b in columns] for a in words] for space in spaces]
    return ReconstructedContexts(columns=columns, chosen=chosen, strengths=strengths)


def _columns(words: Sequence[str], space: Space, searched: int) -> list[str]:
    if not (rows := [row for word in words if (row := space.find(word)) is not None]):
        return []
    context = space.vectors if space.context is None else space.context
    strengths = space.vectors[rows].astype(np.float64) @ context[:searched].T
    # A single word has no variance, so its strongest contexts are chosen instead.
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
