"""Defines the `[[spaces]]` and `[neighbors]` tables of a config.

A "space" is a vocabulary with one vector for each word, such as GloVe. The neighbors section shows
each word's nearest neighbours, and how they differ between spaces.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from wordstrata.settings.models import ModelSettings
from wordstrata.settings.values import Table, Text, Texts, Whole

MOST_PARTS = 30
"""The largest number of spaces that one entry with `counted = true` may be split into."""
MOST_NEIGHBOURS = 50
WORDS_IN_CONTEXT, WORDS_ALONE = 5000, 1500
"""The default size of a model's vocabulary, for words read in sentences and for words alone."""

_KEYS_BY_ORIGIN = {
    "path": ("context", "labels"),
    "model": ("layer",),
    "counted": ("by", "resamples", "dimensions", "window", "min_count"),
}
"""The three ways to make a space, each with the keys that only apply to it."""


class SpaceSettings(Table):
    """A vocabulary with a vector for each word: from a file, a model's layer or corpus counts."""

    name: Text
    """The name of the space on pages and in data files."""
    path: Text | None = None
    """A vector file: word2vec text or binary, GloVe, fastText `.vec`, Projector TSV or `.npz`."""
    context: Text | None = None
    """A second file with the context vectors of the same words."""
    labels: Text | None = None
    """For an export from the Embedding Projector, the metadata file that lists the words. Default:
    the TSV file beside `path`."""
    model: ModelSettings | None = None
    """Instead of `path`: a model that encodes the words of `neighbors.vocabulary`. Give a name, a
    label or a table, as in `models`."""
    layer: Whole = -1
    """The layer of `model` to use. 0 is the embedding layer, and -1 the last."""
    counted: bool = False
    """Instead of `path`: build the vectors from co-occurrence counts in your corpus, with PPMI and
    SVD."""
    by: Text | None = None
    """With `counted`: a tag, such as the decade. A separate space is built for each of its labels.
    """
    resamples: Annotated[Whole, Field(ge=0, le=MOST_PARTS)] = 0
    """With `counted`: builds this many spaces from random resamples of the sentences, which shows
    how much neighbours vary by chance."""
    dimensions: Annotated[Whole, Field(ge=2)] = 100
    """With `counted`: the number of dimensions of the vectors."""
    window: Annotated[Whole, Field(ge=1)] = 4
    """With `counted`: how many words on each side count as a word's context."""
    min_count: Annotated[Whole, Field(ge=1)] = 5
    """With `counted`: words that occur less often than this are left out."""

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if sum(map(bool, (self.path, self.model, self.counted))) != 1:
            raise ValueError("needs exactly one of path, model and counted = true")
        for origin, keys in _KEYS_BY_ORIGIN.items():
            stray = [key for key in keys if key in self.model_fields_set]
            if stray and not getattr(self, origin):
                raise ValueError(f"has {stray[0]}, which only goes with {origin}; remove it")
        if self.by and self.resamples:
            raise ValueError("can have by or resamples, not both; make two entries")
        return self

    def in_effect(self) -> dict[str, Any]:
        """Return the space's keys and values, without the keys for other ways of making a space."""
        others = (keys for origin, keys in _KEYS_BY_ORIGIN.items() if not getattr(self, origin))
        return self.model_dump(exclude_none=True, exclude={key for keys in others for key in keys})


class NeighborsSettings(Table):
    """Which nearest neighbours are shown, and which benchmarks the spaces are scored on."""

    queries: Texts = []
    """Words, averages of words or sums such as `"aunt - sister + brother"`, whose nearest
    neighbours are searched for in the whole vocabulary. Default: the studied words."""
    size: Annotated[Whole, Field(ge=1, le=MOST_NEIGHBOURS)] = 10
    """How many neighbours are listed in `neighbors.jsonl`, and on the page when it opens."""
    live_words: Annotated[Whole, Field(ge=10, le=100_000)] = 10_000
    """How many words of each space, counted from its start, a reader can search on the page."""
    vocabulary: Annotated[Whole, Field(ge=10)] | Text | None = None
    """The words of a model's space: a file that lists them, or a number of the corpus's most
    frequent words. Default: 5,000, plus words from the studied sentences and glosses. With `vectors
    = "alone"`, it is 1,500."""
    vectors: Literal["context", "alone"] | None = None
    """How a model gives a word one vector: `"context"` averages over real sentences, and `"alone"`
    encodes the word by itself. Default: `"context"` if there is a corpus or a `background`."""
    background: Texts = []
    """More text to take sentences from: files, folders or globs, in any corpus format."""
    tokens: Annotated[Whole, Field(ge=100)] = 40_000
    """How many tokens of text each model reads for its vocabulary. Each studied word adds up to
    about a tenth more. The default rises to 60,000 if you give benchmarks or a `vocabulary`."""
    standardise: bool = True
    """Rescale each dimension of a model's space to mean 0 and standard deviation 1 over the
    vocabulary."""
    compared_words: Annotated[Whole, Field(ge=10, le=20_000)] = 2000
    """When two spaces are compared: how many of their shared words, counted from the start, are
    ranked by how much their neighbours differ."""
    axes: Annotated[Texts, Field(max_length=2)] = []
    """Up to two axes between concepts, such as `"woman - man"`, that the page shows when it opens.
    """
    words: list[Text] | Text = []
    """The words to place on those axes, or a file that lists them. Default: the neighbours of the
    queries."""
    similarity: Texts = []
    """Benchmark files of word pairs with a similarity rating, such as WordSim-353 or SimLex-999."""
    analogies: Texts = []
    """Benchmark files of analogies with four words on each line, such as Google's."""
    synonyms: Texts = []
    """Benchmark files of synonym questions. Each has a word, its synonym, and then the wrong
    choices."""
    contexts: Texts = []
    """Benchmark files of sentences with a gap. The gap lists the choices, with the right one first.
    """
    lowercase: bool = True
    """If a space lacks a benchmark's word as it is written, look for the word in lower case."""

    @model_validator(mode="before")
    @classmethod
    def _more_tokens_for_named_words(cls, values: Any) -> Any:
        """Raise the default budget if many words are named, since each needs twelve sentences."""
        keys = ("vocabulary", "similarity", "analogies", "synonyms", "contexts")
        if isinstance(values, dict) and any(map(values.get, keys)):
            return {"tokens": 60_000} | values
        return values

    @model_validator(mode="after")
    def _background_is_used(self) -> Self:
        if self.background and self.vectors == "alone":
            raise ValueError('has a background, which vectors = "alone" does not read; remove one')
        return self

    @field_validator("vocabulary", mode="before")
    @classmethod
    def _count_or_file(cls, value: Any) -> Any:
        is_count = value is None or (type(value) is int and value >= 10)
        if not (is_count or (isinstance(value, str) and value.strip())):
            raise ValueError("must be a number from 10 up, or the name of a word list")
        return value

    @field_validator("words", mode="before")
    @classmethod
    def _list_or_file(cls, value: Any) -> Any:
        words = value if isinstance(value, list) else [value]
        if not all(isinstance(word, str) and word.strip() for word in words):
            raise ValueError("must be a list of words in quotes, or the name of a word list")
        return value
