"""Computes a loaded model's hidden states for uses of words, in every layer.

`Runner`, the base class, handles devices, tokenising and batching. `Encoder` adds the reading of
layers, and the averaging over a word's tokens.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from wordstrata.core.errors import UserError
from wordstrata.core.records import Instance
from wordstrata.encoding.checkpoints import check_causal
from wordstrata.encoding.eight_bit import in_eight_bits
from wordstrata.encoding.hidden_states import are_token_states, locate_layers, read_layers
from wordstrata.encoding.loading import load_network
from wordstrata.encoding.marking import check_marking, marked_window
from wordstrata.encoding.probe import NetworkProbe
from wordstrata.encoding.readouts import apply_readout_within_limit
from wordstrata.encoding.runner import Runner
from wordstrata.encoding.tokens import Tokeniser
from wordstrata.encoding.traits import Traits
from wordstrata.encoding.windows import LONGEST_TRIAL, Frame, Ids, Window, pack_windows

States = NDArray[np.float32]


@dataclass(frozen=True)
class Encoded:
    """The vectors of one use, and any caveats about how they were computed."""

    number: int
    """The use's position in the list that was passed to `Encoder.encode`."""
    vectors: NDArray[np.float32]
    """(layers, dimensions), starting with layer 0."""
    remarks: tuple[str, ...]
    """The caveats, as keys of `studies.REMARKS`."""


class Encoder(Runner):
    """A loaded model that turns uses of words into vectors."""

    def encode(
        self, instances: Sequence[Instance], depth: int | None = None, readout: str = "word"
    ) -> Iterator[Encoded]:
        """Yield each use's vectors in layers 0 to `depth`, in no fixed order.

        A vector is the mean over the tokens that overlap the use's span. For `readout`, see the
        module `readouts`.
        """
        windows, remarks = self.plan_uses(instances, readout)
        layers = range((self.model.depth if depth is None else depth) + 1)
        for batch in self.token_states(windows, layers):
            for number, states in batch.items():
                yield Encoded(number, states.mean(axis=0), remarks[number])

    def can_encode(self, instance: Instance) -> bool:
        """Tell whether a use's target has at least one token, and few enough to fit the model."""
        try:
            self.plan_uses([instance])
        except UserError:
            return False
        return True

    def plan_uses(
        self, instances: Sequence[Instance], readout: str = "word"
    ) -> tuple[list[Window], dict[int, tuple[str, ...]]]:
        """Return the token windows to run, and each use's caveats by its position.

        Unlike `Runner.plan`, this applies the `readout`, or the model's markers and pooling.
        """
        if readout != "word":
            return self._plan_readout(instances, readout)
        if self.model.marking.is_plain:
            return self.plan(instances)
        planned = [
            marked_window(use, number, self.model, self.tokenizer, self.frame)
            for number, use in enumerate(instances)
        ]
        return [window for window, _ in planned], dict(enumerate(remarks for _, remarks in planned))

    def _plan_readout(
        self, instances: Sequence[Instance], readout: str
    ) -> tuple[list[Window], dict[int, tuple[str, ...]]]:
        # Errors and caveats describe the word in its original sentence, not in the rewritten text.
        _, own_remarks = self.plan(instances)
        kept = {"unknown", "shared"} if readout == "repeated" else {"unknown"}
        tokeniser = Tokeniser(self.tokenizer)
        uses = [
            apply_readout_within_limit(use, readout, tokeniser, self.frame) for use in instances
        ]
        remarks = {
            number: ("cut",) * is_cut + tuple(sorted(kept.intersection(own_remarks[number])))
            for number, (_, is_cut) in enumerate(uses)
        }
        return self.plan([use for use, _ in uses])[0], remarks

    def token_states(
        self, windows: Sequence[Window], layers: Sequence[int], eight_bit: bool = False
    ) -> Iterator[dict[int, States]]:
        """Run the windows in batches, and yield the states of each batch's target tokens.

        Each result maps a target's number to a (tokens, `layers`, dimensions) array. With
        `eight_bit` the states are only approximate (see the module `eight_bit`).
        """
        if self.traits.packs:
            room = min(LONGEST_TRIAL, self.frame.limit, self._batch_tokens)
            windows = pack_windows(windows, self.frame.prefix, room)
        return self.in_batches(windows, partial(self._target_states, layers, eight_bit))

    def _target_states(
        self, layers: Sequence[int], eight_bit: bool, batch: list[Window]
    ) -> dict[int, States]:
        with in_eight_bits(eight_bit):
            hidden = self._hidden_states(batch, max(layers))
        targets = {number: at for window in batch for number, at in window.targets.items()}
        rows = [
            row for row, window in enumerate(batch) for at in window.targets.values() for _ in at
        ]
        columns = [position for at in targets.values() for position in at]
        wanted = (torch.tensor(rows), torch.tensor(columns))
        picked = torch.stack([hidden[layer][wanted].cpu().float() for layer in layers], dim=1)
        ends = np.cumsum([len(at) for at in targets.values()])[:-1]
        return dict(zip(targets, np.split(picked.numpy(), ends), strict=True))

    def _hidden_states(self, windows: Sequence[Window], deepest: int) -> list[torch.Tensor]:
        """Return (windows, tokens, dimensions) for each layer from 0 to `deepest`."""
        sequences = [window.ids for window in windows]
        run = partial(self.run, sequences, forks=[window.forks for window in windows])
        states = read_layers(self.network, self.traits.layout, run, self.model.depth, deepest)
        if not are_token_states(states, deepest + 1, len(sequences), max(map(len, sequences))):
            raise UserError(
                f"The model {self.model.name} does not have one state for each token in each of "
                "its layers. Compute its vectors yourself, and name their .npy file in models."
            )
        return states

    def _load(self, precision: str) -> Any:
        return load_network(self.model, precision, self.device)

    def _outputs(self, sequences: Sequence[Ids]) -> Sequence[torch.Tensor]:
        return self._window_outputs([Window(ids) for ids in sequences])

    def _window_outputs(self, windows: Sequence[Window]) -> Sequence[torch.Tensor]:
        hidden = self._hidden_states(windows, self.model.depth)
        return [
            torch.stack([layer[row, : len(window.ids)].float() for layer in hidden], dim=1)
            for row, window in enumerate(windows)
        ]

    def _try_out(self, probe: NetworkProbe) -> Traits:
        """Find the network's layers, and test which shortcuts leave its states unchanged."""
        ids = probe.sequence()
        layout = locate_layers(self.network, partial(self.run, [ids]), self.model.depth, len(ids))
        self.traits = Traits(layout=layout)  # The other trials read the layers.
        batching, causal = super()._try_out(probe).batching, probe.is_causal()
        if causal:
            check_causal(self.model, self.network.config)
        cuts = causal and not self._minds_length() and probe.may_cut()
        # Packing passes a float32 mask. The tests run in float32, so they cannot show how a network
        # in another precision would treat that mask.
        may_pack = cuts and batching == "padded" and self._precision == "float32"
        packs = may_pack and probe.may_pack(self._window_outputs)
        return Traits(batching, causal, cuts, layout, packs)

    def _fitted(self, frame: Frame) -> Frame:
        """Apply the model's `max_tokens`, and give a causal model a start token."""
        check_marking(self.model, self.tokenizer, self.traits.causal)
        frame = replace(frame, limit=min(frame.limit, self.model.marking.max_tokens or frame.limit))
        if not self.traits.causal:
            return frame
        # A causal model's first position is an outlier, so no word may stand there.
        starts = (self.tokenizer.bos_token_id, self.tokenizer.eos_token_id)
        prefix = frame.prefix or tuple(token for token in starts if token is not None)[:1]
        suffix = () if self.traits.cuts else frame.suffix
        return replace(frame, prefix=prefix, suffix=suffix, causal=True, cuts=self.traits.cuts)
