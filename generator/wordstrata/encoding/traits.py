"""What trial runs show about a network: where its layers are, and which shortcuts it allows."""

from dataclasses import dataclass, replace
from typing import Literal

Batching = Literal["padded", "equal", "alone"]

_DEVICES = {"cpu": "the CPU", "cuda": "a CUDA GPU", "mps": "an Apple GPU (MPS)"}


@dataclass(frozen=True)
class LayerLocations:
    """Where a network's layers are read. Modules go by their names in it."""

    blocks: str | None = None
    """The list of modules whose inputs are all layers but the last, if there is one."""
    reports_layers: bool = True
    """Whether the hidden states that it returns start with the embedding layer."""
    projection: str | None = None
    """The module that changes its output's width, and whose input is the last layer."""


@dataclass(frozen=True)
class Traits:
    batching: Batching = "alone"
    """Which sequences may run together: any, those of equal length, or none."""
    causal: bool = False
    """Whether a token ignores those after it."""
    cuts: bool = False
    """Whether the text after a target may be left out."""
    layout: LayerLocations = LayerLocations()
    packs: bool = False
    """Whether short texts may share a sequence, each with its own positions and mask."""
    devices: tuple[str, ...] = ()
    """Where it has run. Results from the cache, or from a cluster, may come from several."""

    def also_on(self, *devices: str) -> "Traits":
        return replace(self, devices=tuple(sorted({*self.devices, *devices})))

    def in_words(self) -> list[str]:
        """Return sentences for the methods page."""
        batching = {
            "padded": "Padding changes nothing, so sentences run in batches.",
            "equal": "Padding is not safe with it, so only sentences of one length run together.",
            "alone": "Sentences in a batch change each other, so each runs alone.",
        }
        devices = " and on ".join(_DEVICES[device] for device in self.devices)
        said = {
            f"It ran on {devices}.": bool(devices),
            batching[self.batching]: True,
            "It is causal, and a text is cut after its last target.": self.cuts,
            "Short texts share a sequence, in which none sees another.": self.packs,
            "It is causal, but a text's length can matter, so the text runs whole.": (
                self.causal and not self.cuts
            ),
            "It returns no embedding layer, so layers are read as they enter its blocks.": (
                not self.layout.reports_layers
            ),
            "Its last layer is the state before its output is projected to another width.": (
                self.layout.projection is not None
            ),
        }
        return [sentence for sentence, is_true in said.items() if is_true]
