"""The keys that name models."""

from typing import Annotated, Literal

from pydantic import Field

from wordstrata.settings.values import Named, Table, Text, Texts, Whole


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

    @property
    def is_precomputed(self) -> bool:
        return self.name.lower().endswith((".npy", ".npz"))


class TaggerSettings(Table):
    tag: Text
    """The tag that it adds, which the site marks as model-labelled."""
    model: ModelSettings
    """A name, or a table as in `[[models]]`."""
    kind: Literal["tokens", "senses"] = "tokens"
    """A token classifier, or with `"senses"` a sentence-pair classifier that scores glosses."""
    wordnet: Text = "wordnet"
    """For `"senses"`: a WordNet folder or zip. Default: `corpus.glosses`, or else a download."""
