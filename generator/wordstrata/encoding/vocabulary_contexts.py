"""Sentences that a vocabulary's words are read from."""

from typing import NamedTuple

FEWEST_CONTEXTS = 3
"""A word in fewer sentences has no vector of its own, unless the config names it."""


class Context(NamedTuple):
    text: str
    uses: list[tuple[int, int, int]]
    """Each use's position in the vocabulary, start and end."""


def example_layer(depth: int) -> int:
    """Return the layer that tells which of a word's sentences is most like a query."""
    return (depth + 1) // 2
