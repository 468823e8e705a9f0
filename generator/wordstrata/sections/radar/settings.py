"""The keys of the radar section."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from wordstrata.settings.values import Table, Text, Texts, Whole, as_list

Pairs = list[Annotated[list[Text], Field(min_length=2, max_length=2)]]


class RadarSettings(Table):
    words: Texts = []
    """Words to overlay, besides the studied ones and those of the pairs."""
    layers: Annotated[list[Whole], BeforeValidator(as_list), Field(min_length=1)] = [-1]
    """The layers for lone words, pairs and sentences. Senses are shown in all displayed layers."""
    pairs: Pairs = []
    """Pairs that are close in meaning. With no pairs of either kind, some English ones are used."""
    distant_pairs: Pairs = []
    """Pairs that are distant in meaning."""
    sentence: Text | None = None
    """For the experiments, with its word in [brackets]. Default: one from the corpus,
    cut to what the model reads."""
    sample: Literal["vocabulary", "corpus", "text"] = "vocabulary"
    """Where correlations are measured: the model's vocabulary, the `"corpus"`, or one `"text"`."""
    text: Text | None = None
    """The file for `sample = "text"`."""
    sample_size: Literal["all"] | Annotated[Whole, Field(ge=10)] = 3000
    """How many tokens the seeded sample has, or `"all"`."""
    method: Literal["spectral", "genetic", "tour"] = "spectral"
    """How dimensions are ordered: a spectral start with local search, `"genetic"`, or `"tour"`."""
    generations: Annotated[Whole, Field(ge=1)] = 300
    """For the genetic algorithm."""
    smoothing: Annotated[Whole, Field(ge=0, le=256)] = 32
    """The smoothing width N: the Gaussian filter has 2N + 1 taps."""
    tokens: Literal["first", "mean"] = "mean"
    """A lone word's vector: the `"mean"` of its tokens, or its `"first"` token, as in the paper."""

    @model_validator(mode="after")
    def _text_goes_with_its_sample(self) -> Self:
        if (self.sample == "text") != (self.text is not None):
            raise ValueError('needs both sample = "text" and a file in text, or neither')
        return self
