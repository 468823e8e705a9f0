"""Defines the `[ratings]` table of a config, which names pairs of uses that people have rated.

Each pair is two sentences with the same word, and its rating says how alike the two meanings are.
The ratings section scores each model and layer against those ratings.
"""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from wordstrata.settings.corpus import Encoding, OffsetTrait, SourceSettings, TokenSplit
from wordstrata.settings.values import Table, Text, Texts, as_list

PairColumn = Literal[
    "text1", "text2", "word", "word1", "word2", "start1", "end1", "start2", "end2", "span1",
    "span2", "token1", "token2", "tokens", "rating", "annotator", "same", "id",
]  # fmt: skip


class RatingsSettings(Table):
    """Where the rated pairs of uses are, and how their files are read."""

    path: Texts = []
    """Tables with a pair of sentences in each row: a file, folder, glob or zip, or a list of them.
    Default: the judgments of a DWUG corpus."""
    gold: Text | None = None
    """A separate file with the ratings, if the table of pairs has none. Default: the file of
    ratings that lies beside the table."""
    columns: dict[PairColumn, str] = {}
    """What your table calls [the expected columns](ratings.md#the-file), as in `{rating = "Mean"}`.
    Give an empty name to say that the table has no such column."""
    annotators: Texts = []
    """The columns that each hold one annotator's ratings. Default: guessed from the headings."""
    fields: Texts = []
    """The names of the columns, in order, for a file with no header. Write `_` for a column to
    ignore."""
    undecided: Texts = []
    """The ratings that mean "cannot decide", as in `["0"]`. In DWUG's judgments, 0 always means
    that."""
    reverse: bool = False
    """Whether a higher rating, or a yes, means that the two uses are more different."""
    marker: Annotated[Texts, Field(min_length=1, max_length=2)] | None = None
    """The marks before and after the rated word in a sentence, as in `["[", "]"]`."""
    first_token: Literal[0, 1] | None = None
    """Whether token numbers count from 0 or from 1. Default: whichever points at the rated words.
    """
    token_split: TokenSplit | None = None
    """How sentences were split into tokens, as for `corpus.token_split`. Default: whichever way
    points at the rated words."""
    offsets: Annotated[list[OffsetTrait], BeforeValidator(as_list)] = []
    """How offsets count, as for `corpus.offsets`. Default: whichever way points at the rated words.
    """
    encoding: Encoding | None = None
    """The text encoding of files that are not Unicode, such as `"cp1251"`."""
    on_error: Literal["stop", "skip"] = "stop"
    """By default, a faulty row stops the build. With `"skip"`, such rows are left out, and the site
    says how many there were."""
    credit: str = ""
    """Who wrote and rated the pairs. This is shown on the page of ratings."""

    def as_source(self) -> SourceSettings:
        """Return these as a corpus's settings, for the code that locates words in a table."""
        shared = type(self).model_fields.keys() & SourceSettings.model_fields.keys()
        return SourceSettings.model_construct(**self.model_dump(include=shared - {"columns"}))
