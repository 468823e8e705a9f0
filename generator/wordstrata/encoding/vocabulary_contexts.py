"""The sentences ("contexts") over which a vocabulary word's vectors are averaged.

`spaces` chooses these sentences, and `encoding.vocabulary` runs the model on them.
"""

from typing import NamedTuple

FEWEST_CONTEXTS = 3
"""A word with fewer sentences than this gets no vector, unless the config names the word."""


class Context(NamedTuple):
    """A sentence, and the places in it at which words of the vocabulary occur."""

    text: str
    uses: list[tuple[int, int, int]]
    """For each use: the word's row in the vocabulary, and its start and end in `text`."""


def example_layer(depth: int) -> int:
    """Return the middle layer, in which example sentences are compared with a query."""
    return (depth + 1) // 2
