"""The keys of a config's `[radar]` table. Their docstrings become docs/config.md."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from wordstrata.settings.values import Table, Text, Texts, Whole, as_list

Pairs = list[Annotated[list[Text], Field(min_length=2, max_length=2)]]


class RadarSettings(Table):
    """The `[radar]` table of a config."""

    words: Texts = []
    """More words to draw, besides the studied words and the words of the pairs."""
    layers: Annotated[list[Whole], BeforeValidator(as_list), Field(min_length=1)] = [-1]
    """The layers for single words, pairs and the sentence. Senses get all displayed layers."""
    pairs: Pairs = []
    """Word pairs that are close in meaning. With no pairs of either kind, 80 English pairs are
    used."""
    distant_pairs: Pairs = []
    """Word pairs that are distant in meaning."""
    sentence: Text | None = None
    """The sentence that shows the effect of context, with one word in [brackets]. Default: a
    sentence from the corpus, cut to the length that the model reads."""
    sample: Literal["vocabulary", "corpus", "text"] = "vocabulary"
    """The tokens over which dimensions are correlated: the model's `"vocabulary"`, the
    `"corpus"`, or one `"text"`."""
    text: Text | None = None
    """The file for `sample = "text"`."""
    sample_size: Literal["all"] | Annotated[Whole, Field(ge=10)] = 3000
    """How many tokens are drawn at random for that sample, or `"all"`."""
    method: Literal["spectral", "genetic", "tour"] = "spectral"
    """How dimensions are ordered round the circle: `"spectral"`, `"genetic"` or `"tour"`."""
    generations: Annotated[Whole, Field(ge=1)] = 300
    """How many generations the genetic algorithm runs."""
    smoothing: Annotated[Whole, Field(ge=0, le=256)] = 32
    """The smoothing width: each value is averaged with this many dimensions on either side."""
    tokens: Literal["first", "mean"] = "mean"
    """The vector of a word without context: the `"mean"` of its tokens, or its `"first"` token,
    as in the paper."""

    @model_validator(mode="after")
    def _text_goes_with_its_sample(self) -> Self:
        if (self.sample == "text") != (self.text is not None):
            raise ValueError('needs both sample = "text" and a file in text, or neither')
        return self
