"""Defines the `[compare]` table of a config, which ranks models and layers over many words.

It is defined here, outside its section, because with `words = "all"` it also decides which words
are read from the corpus.
"""

from typing import Annotated

from pydantic import Field

from wordstrata.settings.values import Table, Whole


class CompareSettings(Table):
    """Which words are used to compare models and layers, if `words` is "all"."""

    words: Annotated[Whole, Field(ge=1)] = 100
    """With `words = "all"`: the largest number of words to analyse."""
    pages: Annotated[Whole, Field(ge=0)] = 3
    """With `words = "all"`: how many of those words get pages."""
    min_uses: Annotated[Whole, Field(ge=2)] = 10
    """With `words = "all"`: a word is analysed only if two of its labels each have this many uses.
    """
