"""The record that stands for a model once it is found."""

from dataclasses import dataclass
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

    @property
    def identity(self) -> tuple[str, ...]:
        """What tells it from the config's other models, which may include another revision."""
        named = (self.name,) if self.given_label is None else (self.name, self.given_label)
        return named if self.random_seed is None else (*named, "", "random weights")

    @property
    def fingerprint(self) -> str:
        """A key that changes with anything about the model that changes its results."""
        code = {None: "", True: " with its own code", False: " with a built-in class"}
        key = self.revision + code[self.trust_remote_code]
        key += "" if self.marking == Marking() else f" {self.marking}"
        return key if self.random_seed is None else f"{key} drawn from seed {self.random_seed}"
