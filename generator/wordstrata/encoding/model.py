"""The record that stands for a model once it is found."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path


@dataclass(frozen=True)
class Marking:
    """How a use is shown to a model, and which of its tokens make the vector."""

    markers: tuple[str, ...] = ()
    pooling: str = "target"
    max_tokens: int | None = None

    @property
    def is_plain(self) -> bool:
        """Whether a use's vector can be compared with that of any word in running text."""
        return not self.markers and self.pooling == "target"

    @property
    def description(self) -> str:
        """What a use's vector is, as the end of "a word's vector is ..."."""
        pooled = {
            "target": "the mean of its tokens",
            "mean": "the mean of all of its text's tokens",
            "first": "that of its text's first token",
        }[self.pooling]
        if self.markers:
            pooled += " (with {} and {} around the word)".format(*self.markers)
        return pooled + (f", of at most {self.max_tokens:,} tokens" if self.max_tokens else "")


@dataclass(frozen=True)
class Model:
    name: str
    """Its name as the config gives it, unless that would publish a local path."""
    label: str
    """What pages call it."""
    folder: Path | None
    """Set for a local model."""
    revision: str
    """The Hub's commit, or a hash of a local folder's files."""
    depth: int
    """The number of the last layer. Layer 0 is the embedding layer."""
    given_label: str | None = None
    trust_remote_code: bool | None = None
    """None if the config does not choose between its own code and a built-in class."""
    architectures: tuple[str, ...] = ()
    """The classes that its checkpoint was saved from, if it says."""
    outputs: int = 0
    """How many labels its classification head would have."""
    random_seed: int | None = None
    """If set, its weights are drawn from this seed, as they were before training."""
    marking: Marking = Marking()
    readout: str = "word"
    """Where a studied use is read: "word", "repeated", or a template with {text} and {word}."""
    step: int | None = None
    """The training step of its checkpoint, if the config gives one."""

    @property
    def readout_kind(self) -> str:
        """One of "word", "repeated" and "template"."""
        return self.readout if self.readout in ("word", "repeated") else "template"

    @property
    def vector_description(self) -> str:
        """What a use's vector is, as the end of "a word's vector is ..."."""
        read = {
            "word": self.marking.description,
            "repeated": "the mean of its tokens in a second copy of the sentence",
            "template": f"read at the last word of the template “{self.readout}”",
        }
        has_limit = self.readout != "word" and self.marking.max_tokens
        limit = f", within {self.marking.max_tokens:,} tokens" if has_limit else ""
        return read[self.readout_kind] + limit

    @property
    def without_readout(self) -> "Model":
        """The same weights, as they read vocabularies, lone words and an audit across words."""
        if self.readout == "word":
            return self
        label = re.sub(r" \((repeated|template( \d+)?)\)$", "", self.label)
        return replace(self, label=label, readout="word")

    @property
    def identity(self) -> tuple[str, ...]:
        """What tells it from the config's other models, which may include another revision."""
        named: tuple[str, ...]
        named = (self.name,) if self.given_label is None else (self.name, self.given_label)
        named += () if self.readout == "word" else ("", self.readout)
        return named if self.random_seed is None else (*named, "", "random weights")

    @property
    def fingerprint(self) -> str:
        """A key that changes with anything about the model that changes its results."""
        code = {None: "", True: " with its own code", False: " with a built-in class"}
        key = self.revision + code[self.trust_remote_code]
        key += "" if self.marking == Marking() else f" {self.marking}"
        key += "" if self.readout == "word" else f" read as {self.readout!r}"
        return key if self.random_seed is None else f"{key} drawn from seed {self.random_seed}"


def model_files(folder: Path) -> list[Path]:
    return sorted(file for file in folder.iterdir() if file.is_file() and file.name[0] != ".")


def plain_model(model: Model, models: Sequence[Model]) -> Model:
    """Return the one model, with no readout, that stands for all readouts of `model`'s weights."""
    if model.readout == "word":
        return model
    weights = model.without_readout.fingerprint
    twins = [other for other in (*models, model) if other.without_readout.fingerprint == weights]
    return min(twins, key=lambda twin: twin.readout != "word").without_readout


def plain_models(models: Sequence[Model]) -> list[Model]:
    """Return the models without readouts. One that is listed with several readouts comes once."""
    return list(dict.fromkeys(plain_model(model, models) for model in models))
