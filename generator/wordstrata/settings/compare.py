"""The keys of the compare section. With `words = "all"`, they also choose and sample the words."""

from typing import Annotated

from pydantic import Field

from wordstrata.settings.values import Table, Whole


class CompareSettings(Table):
    words: Annotated[Whole, Field(ge=1)] = 100
    """With `words = "all"`: the most words that are analysed."""
    pages: Annotated[Whole, Field(ge=0)] = 3
    """With `words = "all"`: how many of those words get pages."""
    min_uses: Annotated[Whole, Field(ge=2)] = 10
    """With `words = "all"`: a word needs so many uses of each of two labels in the corpus."""
