"""Defines the `[[models]]` and `[[taggers]]` tables of a config."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from wordstrata.settings.values import Named, Table, Text, Texts, Whole

_TEMPLATE_EXAMPLE = """'In the sentence "{text}", the word "{word}" means'"""


class ModelSettings(Named):
    """A model that gives each use of a word a vector, and how that vector is read from it."""

    name: Text
    """A model's name on Hugging Face, a local folder, or a `.npy` or `.npz` file of vectors that
    you computed yourself."""
    revision: Text | None = None
    """A branch, tag or commit of the model on Hugging Face."""
    label: Text | None = None
    """A short name for the model on the pages."""
    trust_remote_code: bool | None = None
    """Whether to run Python code that comes with the model. A model that has such code is refused
    until you choose `true` or `false`."""
    markers: Annotated[Texts, Field(min_length=2, max_length=2)] | None = None
    """Marks to put before and after the studied word, if the model was trained with them, as in
    `["<t>", "</t>"]`."""
    pooling: Literal["target", "mean", "first"] = "target"
    """Which tokens give a use its vector: `"target"` averages the tokens of the studied word,
    `"mean"` averages the whole sentence, and `"first"` takes the first token."""
    max_tokens: Annotated[Whole, Field(ge=8)] | None = None
    """The largest number of tokens that the model reads around the studied word, including special
    tokens. Default: the model's limit."""
    readout: Text = "word"
    """Where a use's vector is taken from: at the `"word"` itself, at the word in a `"repeated"`
    copy of the sentence, or at the end of a template that contains `{text}` and `{word}`."""
    step: Annotated[Whole, Field(ge=0)] | None = None
    """The training step at which this checkpoint was saved."""

    @field_validator("readout")
    @classmethod
    def _known_readout(cls, readout: str) -> str:
        fields = set(re.findall(r"\{[^{}]*\}", readout))
        if readout in ("word", "repeated") or fields == {"{text}", "{word}"}:
            return readout
        if unknown := sorted(fields - {"{text}", "{word}"}):
            raise ValueError(
                f"has {unknown[0]}, but a template fills in only {{text}} and {{word}}"
            )
        raise ValueError(
            'must be "word", "repeated", or a template with both {text} and {word}, '
            f"such as {_TEMPLATE_EXAMPLE}"
        )

    @model_validator(mode="after")
    def _readout_applies(self) -> Self:
        if self.readout != "word" and self.is_precomputed:
            raise ValueError(
                f"gives a readout for {self.name!r}, whose vectors are already computed; "
                "remove the readout"
            )
        if self.readout != "word" and (self.markers or self.pooling != "target"):
            raise ValueError(
                f"gives {self.name!r} both a readout and markers or pooling, which each say where "
                "a vector is read; remove one"
            )
        return self

    @property
    def is_precomputed(self) -> bool:
        """Whether `name` is a file of ready-made vectors, and not a model to run."""
        return self.name.lower().endswith((".npy", ".npz"))


class TaggerSettings(Table):
    """A model that adds labels to the corpus before it is analysed."""

    tag: Text
    """The tag that the tagger adds or fills in. The site marks its labels as model-labelled."""
    model: ModelSettings | None = None
    """The tagger's model, as a name or as a table like those in `[[models]]`. For the kind
    `"examples"`, the default is the first of `models`."""
    kind: Literal["tokens", "senses", "examples"] = "tokens"
    """How labels are chosen. `"tokens"` runs a token classifier. `"senses"` runs a sentence-pair
    classifier that scores definitions. `"examples"` uses any model to find the most similar
    labelled uses."""
    wordnet: Text | None = None
    """A WordNet folder or zip, from which the tagger takes its senses. Default: `corpus.glosses`,
    or else a download."""
    reference: Texts = []
    """For `"examples"`: a labelled corpus to learn from, as files, folders, globs or `"semcor"`.
    Default: the labelled uses of your own corpus."""
    max_examples: Annotated[Whole, Field(ge=1, le=1000)] = 50
    """For `"examples"`: the largest number of examples to use for one label."""

    @model_validator(mode="after")
    def _keys_fit_the_kind(self) -> Self:
        if self.kind != "examples" and self.reference:
            raise ValueError('has a reference, which only kind = "examples" reads; set that kind')
        if self.kind != "examples" and not self.model:
            raise ValueError('has no model; name one, or set kind = "examples"')
        return self
