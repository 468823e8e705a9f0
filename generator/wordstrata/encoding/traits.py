"""Records what test runs showed about a network: where its layers are, and which speed-ups are
safe.

`probe` and `hidden_states` do the tests. The result is cached, and the methods page reports it.
"""

from dataclasses import dataclass, replace
from typing import Literal

Batching = Literal["padded", "equal", "alone"]

_DEVICES = {"cpu": "the CPU", "cuda": "a CUDA GPU", "mps": "an Apple GPU (MPS)"}


@dataclass(frozen=True)
class LayerLocations:
    """Where in a network each layer's states are read. Modules are given by their dotted names."""

    blocks: str | None = None
    """The list of transformer blocks, whose inputs are all layers but the last. None if not found.
    """
    reports_layers: bool = True
    """Whether the network's returned hidden states can be used: they start with the embeddings."""
    projection: str | None = None
    """The module that projects the last layer to another width, if any. Its input is read."""


@dataclass(frozen=True)
class Traits:
    """How a network may be run without changing its results."""

    batching: Batching = "alone"
    """Which sequences may share a batch: any ("padded"), those of "equal" length, or
    none ("alone").
    """
    causal: bool = False
    """Whether the network reads left to right, so that a token ignores the tokens after it."""
    cuts: bool = False
    """Whether the text after a target may be left out."""
    layout: LayerLocations = LayerLocations()
    packs: bool = False
    """Whether several short texts may be joined in one sequence, kept apart by an attention mask.
    """
    devices: tuple[str, ...] = ()
    """The types of device that it has run on. Cached or cluster results may come from several."""

    def also_on(self, *devices: str) -> "Traits":
        """Return the traits with these types of device added."""
        return replace(self, devices=tuple(sorted({*self.devices, *devices})))

    def in_words(self) -> list[str]:
        """Return sentences that tell readers of the methods page how the model was run."""
        batching = {
            "padded": "A test showed that padding changes no vector, so sentences ran in batches.",
            "equal": "Padding could change its vectors, so only equally long texts ran together.",
            "alone": "Running sentences together changed their vectors, so each ran alone.",
        }
        devices = " and on ".join(_DEVICES[device] for device in self.devices)
        said = {
            f"It ran on {devices}.": bool(devices),
            batching[self.batching]: True,
            "It reads left to right, so text after the last wanted word was skipped.": self.cuts,
            "Short texts were joined into one input, with a mask to keep them apart.": self.packs,
            "It reads left to right, but a text's length can matter, so each text ran whole.": (
                self.causal and not self.cuts
            ),
            "It returns no embedding layer, so layers were read from the inputs of its blocks.": (
                not self.layout.reports_layers
            ),
            "Its last layer is the state before its output is projected to another width.": (
                self.layout.projection is not None
            ),
        }
        return [sentence for sentence, is_true in said.items() if is_true]
