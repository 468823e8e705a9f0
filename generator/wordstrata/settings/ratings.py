"""The keys of the ratings section: where the rated pairs are, and how to read them."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from wordstrata.settings.corpus import Encoding, OffsetTrait, SourceSettings, TokenSplit
from wordstrata.settings.values import Table, Text, Texts, as_list

PairColumn = Literal[
    "text1", "text2", "word", "word1", "word2", "start1", "end1", "start2", "end2", "span1",
    "span2", "token1", "token2", "tokens", "rating", "annotator", "same", "id",
]  # fmt: skip


class RatingsSettings(Table):
    path: Texts = []
    """Tables with two sentences in a row: a file, folder, glob or zip, or a list of them. Default:
    the judgments of a DWUG corpus."""
    gold: Text | None = None
    """The file with the ratings, if the pairs' own file has none. Default: the one beside it."""
    columns: dict[PairColumn, str] = {}
    """Your names for [the columns](ratings.md#the-file), as in `{rating = "Mean"}`. An empty name
    says that the file has no such column."""
    annotators: Texts = []
    """The columns that each hold one annotator's ratings. Default: told from the headings."""
    fields: Texts = []
    """The columns of a file with no header, in order. `_` drops a column."""
    undecided: Texts = []
    """The ratings that mean "cannot decide", as in `["0"]`. In DWUG's judgments, 0 always does."""
    reverse: bool = False
    """Whether a higher rating, or a yes, means that the two uses are more different."""
    marker: Annotated[Texts, Field(min_length=1, max_length=2)] | None = None
    """What stands before and after the target in a sentence, as in `["[", "]"]`."""
    first_token: Literal[0, 1] | None = None
    """The number of a sentence's first token. Default: told from the words."""
    token_split: TokenSplit | None = None
    """What token numbers count, as for a corpus. Default: told from the words."""
    offsets: Annotated[list[OffsetTrait], BeforeValidator(as_list)] = []
    """How offsets count, as for a corpus. Default: told from the words."""
    encoding: Encoding | None = None
    """The text encoding of files that are not Unicode, such as `"cp1251"`."""
    on_error: Literal["stop", "skip"] = "stop"
    """A faulty row stops the build. With `"skip"` it is left out and counted on the site."""
    credit: str = ""
    """Who wrote and rated the pairs. Shown on the page."""

    def as_source(self) -> SourceSettings:
        """Return the keys that pairs share with a corpus, for the code that finds targets."""
        shared = type(self).model_fields.keys() & SourceSettings.model_fields.keys()
        return SourceSettings.model_construct(**self.model_dump(include=shared - {"columns"}))
