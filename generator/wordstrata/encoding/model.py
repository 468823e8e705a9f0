"""`Model`, the record that describes a language model without holding its weights.

`model_lookup.resolve_model` makes one from the config. A "readout" says where a use's vector is
read (see `readouts`), and a "marking" covers markers and pooling (see `marking`).
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path


@dataclass(frozen=True)
class Marking:
    """How a use is shown to a model, and which tokens are averaged into the use's vector."""

    markers: tuple[str, ...] = ()
    """The strings to put before and after the target, such as ("<t>", "</t>"), or none."""
    pooling: str = "target"
    """Which tokens give the vector: "target", "mean" for all tokens, or "first"."""
    max_tokens: int | None = None

    @property
    def is_plain(self) -> bool:
        """Whether there are no markers and no pooling, so vectors compare with other
        words' vectors.
        """
        return not self.markers and self.pooling == "target"

    @property
    def description(self) -> str:
        """A phrase that completes "a word's vector is ...", for the methods page."""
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
    """One model of a study: where its files are, how deep it is, and how its vectors are read."""

    name: str
    """The name in the config, shortened if it would reveal a local path."""
    label: str
    """The name that pages show."""
    folder: Path | None
    """The folder of a local model, or None for a model from the Hub."""
    revision: str
    """The Hub's commit, or a hash of a local folder's files."""
    depth: int
    """The number of the last layer. Layer 0 is the embedding layer."""
    given_label: str | None = None
    """The label in the config, or the default label if that tells revisions of one model apart."""
    trust_remote_code: bool | None = None
    """Whether to run the model's own Python code. None if the config does not say."""
    architectures: tuple[str, ...] = ()
    """The names of the classes that the checkpoint was saved from, if its config.json has them."""
    outputs: int = 0
    """How many labels a classification head on the model would have."""
    random_seed: int | None = None
    """If set, the trained weights are replaced with random ones from this seed, as a control."""
    marking: Marking = Marking()
    readout: str = "word"
    """Where a studied use is read: "word", "repeated", or a template with {text} and {word}."""
    step: int | None = None
    """The training step of its checkpoint, if the config gives one."""

    @property
    def readout_kind(self) -> str:
        """The readout as one of "word", "repeated" and "template"."""
        return self.readout if self.readout in ("word", "repeated") else "template"

    @property
    def vector_description(self) -> str:
        """A phrase that completes "a word's vector is ...", with the readout taken into account."""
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
        """The same model with the default readout, which reads a vector at the word itself.

        Vocabularies, words with no context and corpus-wide audits always use the default readout.
        """
        if self.readout == "word":
            return self
        label = re.sub(r" \((repeated|template( \d+)?)\)$", "", self.label)
        return replace(self, label=label, readout="word")

    @property
    def identity(self) -> tuple[str, ...]:
        """Strings that tell this model from the config's other models.

        File names derive from them.
        """
        named: tuple[str, ...]
        named = (self.name,) if self.given_label is None else (self.name, self.given_label)
        named += () if self.readout == "word" else ("", self.readout)
        return named if self.random_seed is None else (*named, "", "random weights")

    @property
    def fingerprint(self) -> str:
        """A part of cache keys, which changes with anything about the model that
        affects results.
        """
        code = {None: "", True: " with its own code", False: " with a built-in class"}
        key = self.revision + code[self.trust_remote_code]
        key += "" if self.marking == Marking() else f" {self.marking}"
        key += "" if self.readout == "word" else f" read as {self.readout!r}"
        return key if self.random_seed is None else f"{key} drawn from seed {self.random_seed}"


def model_files(folder: Path) -> list[Path]:
    """Return the files in a model's folder, sorted, without hidden files and subfolders."""
    return sorted(file for file in folder.iterdir() if file.is_file() and file.name[0] != ".")


def plain_model(model: Model, models: Sequence[Model]) -> Model:
    """Return the model with the default readout that has the same weights as `model`.

    All readouts of one set of weights get the same answer, so that they share work. It is one of
    `models` if they list those weights with the default readout.
    """
    if model.readout == "word":
        return model
    weights = model.without_readout.fingerprint
    twins = [other for other in (*models, model) if other.without_readout.fingerprint == weights]
    return min(twins, key=lambda twin: twin.readout != "word").without_readout


def plain_models(models: Sequence[Model]) -> list[Model]:
    """Return one model with the default readout for each distinct set of weights in `models`."""
    return list(dict.fromkeys(plain_model(model, models) for model in models))
