"""The keys that name models."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from wordstrata.settings.values import Named, Table, Text, Texts, Whole

_TEMPLATE_EXAMPLE = """'In the sentence "{text}", the word "{word}" means'"""


class ModelSettings(Named):
    name: Text
    """A Hugging Face name, a local folder, or a `.npy` or `.npz` file of precomputed vectors."""
    revision: Text | None = None
    """A branch, tag or commit on the Hub."""
    label: Text | None = None
    """What the pages call it."""
    trust_remote_code: bool | None = None
    """Whether to run the model's own Python code. A model that has such code needs a value."""
    markers: Annotated[Texts, Field(min_length=2, max_length=2)] | None = None
    """What the model was trained to see before and after a target, as in `["<t>", "</t>"]`."""
    pooling: Literal["target", "mean", "first"] = "target"
    """A use's vector: the mean of the target's tokens, the `"mean"` of all, or the `"first"`."""
    max_tokens: Annotated[Whole, Field(ge=8)] | None = None
    """The most tokens that it reads around a target, special ones included. Default: its limit."""
    readout: Text = "word"
    """Where a use's vector is read: at the `"word"`, at the word in a `"repeated"` copy of the
    sentence, or at the end of a template with `{text}` and `{word}`."""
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
        return self.name.lower().endswith((".npy", ".npz"))


class TaggerSettings(Table):
    tag: Text
    """The tag that it adds or fills in, which the site marks as model-labelled."""
    model: ModelSettings | None = None
    """A name, or a table as in `[[models]]`. Default for `"examples"`: the first of `models`."""
    kind: Literal["tokens", "senses", "examples"] = "tokens"
    """A token classifier, with `"senses"` a sentence-pair classifier that scores glosses, or with
    `"examples"` any model, which finds the most similar labelled uses."""
    wordnet: Text | None = None
    """A WordNet folder or zip, for its senses. Default: `corpus.glosses`, or else a download."""
    reference: Texts = []
    """For `"examples"`: the labelled corpus, as files, folders, globs or `"semcor"`. Default: the
    corpus's own labelled uses."""
    max_examples: Annotated[Whole, Field(ge=1, le=1000)] = 50
    """For `"examples"`: the most examples of one label that are encoded."""

    @model_validator(mode="after")
    def _keys_fit_the_kind(self) -> Self:
        if self.kind != "examples" and self.reference:
            raise ValueError('has a reference, which only kind = "examples" reads; set that kind')
        if self.kind != "examples" and not self.model:
            raise ValueError('has no model; name one, or set kind = "examples"')
        return self
