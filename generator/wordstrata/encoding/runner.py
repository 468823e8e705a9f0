"""`Runner`, the base class that loads a network and runs it on batches of tokenised text.

It chooses the device, cuts long texts to a window around each target, and shrinks batches when
memory runs out. `Encoder`, `TokenTagger` and `SenseTagger` say what to load and what to read.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import torch

from wordstrata.core.errors import UserError
from wordstrata.core.progress import say
from wordstrata.core.records import Instance
from wordstrata.encoding.devices import (
    OutOfMemory,
    choose_device,
    first_line,
    is_out_of_memory,
    memory_remedy,
)
from wordstrata.encoding.loading import position_limit, rescales_positions
from wordstrata.encoding.model import Model
from wordstrata.encoding.network_state import Snapshot, in_float32
from wordstrata.encoding.pretrained import noting_warnings
from wordstrata.encoding.probe import NetworkFault, NetworkProbe
from wordstrata.encoding.tokenizer_loading import load_tokenizer
from wordstrata.encoding.tokens import Token, Tokeniser, positions_of
from wordstrata.encoding.traits import Traits
from wordstrata.encoding.windows import Frame, Ids, Window, batches, cut_windows

Result = TypeVar("Result")

_TOKENS_PER_BATCH = {"cpu": 1024, "mps": 4096, "cuda": 8192}


class Runner:
    """A loaded network with its tokenizer, ready to run on a device.

    `traits` says which speed-ups are safe for the network. If it is None, test runs find that out.
    With the device "auto", a GPU that fails at the start is replaced with the CPU.
    """

    def __init__(
        self,
        model: Model,
        precision: str = "float32",
        device: str = "auto",
        batch_tokens: int | None = None,
        traits: Traits | None = None,
    ) -> None:
        self.model, self._precision = model, precision
        self.device = choose_device(device)
        self.tokenizer = load_tokenizer(model)
        try:
            self._start(batch_tokens, traits)
            return
        except (NetworkFault, OutOfMemory, RuntimeError) as error:
            if device != "auto" or self.device.type == "cpu":
                raise
            reason = first_line(error).partition(". ")[0]
            say(f"Note: the CPU is used, because the {self.device.type} device failed. {reason}.")
        self.device = torch.device("cpu")
        self._start(batch_tokens, traits)

    def _start(self, batch_tokens: int | None, traits: Traits | None) -> None:
        """Load the network onto the device, and check that it runs there."""
        self.network: Any = self._load(self._precision)
        self._batch_tokens = batch_tokens or _TOKENS_PER_BATCH[self.device.type]
        self._has_swapped_modules = False
        self.frame, self._types = self._tokenizer_frame()
        if traits and self.device.type != "cpu":
            self.run([(*self.frame.prefix, *[len(self.tokenizer) // 2] * 8, *self.frame.suffix)])
        self.traits = (traits or self._probe()).also_on(self.device.type)
        self.frame = self._fitted(self.frame)

    @property
    def weight_bytes(self) -> int:
        """The memory that the network's weights take."""
        return sum(weight.numel() * weight.element_size() for weight in self.network.parameters())

    def _load(self, precision: str) -> Any:
        """Load and return the network. Each subclass must provide this."""
        raise NotImplementedError

    def _outputs(self, sequences: Sequence[Ids]) -> Sequence[torch.Tensor]:
        """Return the part of each sequence's output that the subclass uses, for test
        runs to compare.
        """
        raise NotImplementedError

    def _fitted(self, frame: Frame) -> Frame:
        """Adjust the tokenizer's special tokens and length limit to what the subclass needs."""
        return frame

    def plan(
        self, instances: Sequence[Instance]
    ) -> tuple[list[Window], dict[int, tuple[str, ...]]]:
        """Tokenise uses, and return the windows to run and each use's caveats.

        Targets and caveats are numbered by the use's position in `instances`. The caveats are keys
        of `studies.REMARKS`. Uses with the same tokens around them share a window.
        """
        by_text: dict[str, list[int]] = {}
        for number, instance in enumerate(instances):
            by_text.setdefault(instance.text, []).append(number)
        tokeniser = Tokeniser(self.tokenizer)
        windows: dict[Ids, Window] = {}
        remarks: dict[int, tuple[str, ...]] = {}
        for text, numbers in by_text.items():
            tokens = tokeniser.split(text)
            targets = {number: self._positions(instances[number], tokens) for number in numbers}
            for number, positions in targets.items():
                instance, target = instances[number], [tokens[at] for at in positions]
                on_tokens = tokeniser.remarks(text, instance.start, instance.end, target)
                seen = positions[-1] + 1 if self.frame.causal else len(tokens)
                remarks[number] = ("cut", *on_tokens) if seen > self.frame.room else (*on_tokens,)
            for window in cut_windows([token.id for token in tokens], targets, self.frame):
                windows.setdefault(window.ids, window).targets.update(window.targets)
        return list(windows.values()), remarks

    def in_batches(
        self, windows: Sequence[Window], work: Callable[[list[Window]], Result]
    ) -> Iterator[Result]:
        """Group windows into batches, longest first, and yield the result of `work` on each.

        If memory runs out, the batch size is halved and the batch is tried again.
        """
        waiting = list(batches(windows, self._batch_tokens, self.traits.batching))[::-1]
        while waiting:
            batch = waiting.pop()
            try:
                result = work(batch)
            except Exception as error:
                # Memory can also run out while inputs are made, or while states are gathered.
                if not is_out_of_memory(error):
                    raise
                if len(batch) == 1:
                    raise self._out_of_memory(len(batch[0].ids)) from None
                self._batch_tokens = len(batch) * len(batch[0].ids) // 2
                rest = [window for some in (batch, *waiting) for window in some]
                waiting = list(batches(rest, self._batch_tokens, self.traits.batching))[::-1]
            else:
                yield result

    def run(
        self,
        sequences: Sequence[Ids],
        types: Sequence[Sequence[int]] | None = None,
        forks: Sequence[Sequence[int]] = (),
        **options: Any,
    ) -> Any:
        """Pad sequences of token ids on the right, run the network, and return its output.

        `types` has each sequence's token type ids. `forks` has each sequence's `Window.forks`, if
        it packs several texts.
        """
        inputs = {
            "input_ids": _padded(sequences, self.tokenizer.pad_token_id or 0),
            "attention_mask": _padded([[1] * len(ids) for ids in sequences], 0),
        }
        if any(forks):
            inputs |= _forked(forks, inputs["input_ids"].shape[1])
        if self._types and not types:
            types = [[self._types.get(token, 0) for token in ids] for ids in sequences]
        if types:
            inputs["token_type_ids"] = _padded(types, 0)
        return self._call(inputs, **options)

    def _call(self, inputs: Mapping[str, torch.Tensor], **options: Any) -> Any:
        """Run the network on (sequences, tokens) tensors, and undo any swap of its modules."""
        before, (rows, tokens) = Snapshot(self.network), inputs["input_ids"].shape
        try:
            with torch.inference_mode(), noting_warnings(self.model):
                moved = {name: tensor.to(self.device) for name, tensor in inputs.items()}
                return self.network(**moved, **options)
        except Exception as error:  # A foreign network fails in many ways.
            if is_out_of_memory(error):
                raise self._out_of_memory(rows * tokens) from None
            remedy = "Use a model that runs on text alone, and has a state for each token."
            if "bfloat16" in str(error).lower():
                remedy = 'Set precision = "float32".'
            raise NetworkFault(
                f"The model {self.model.name} fails on a text of {tokens:,} tokens: "
                f"{first_line(error)}. {remedy}"
            ) from None
        finally:
            self._has_swapped_modules |= before.restore()

    def _out_of_memory(self, tokens: int) -> OutOfMemory:
        return OutOfMemory(
            f"{self.model.name} ran out of {self.device.type} memory on {tokens:,} tokens. "
            f"{memory_remedy(self._precision)}"
        )

    def _probe(self) -> Traits:
        """Find the network's traits by test runs on random ordinary tokens, in float32
        if possible.
        """
        special = set(self.tokenizer.all_special_ids) | set(self.tokenizer.added_tokens_decoder)
        rows = getattr(self.network.config.get_text_config(), "vocab_size", None)
        size = min(len(self.tokenizer), rows or len(self.tokenizer))
        tokens = [token for token in range(size) if token not in special] or range(size)
        # Some networks prepare their weights on the first run, so that must precede `in_float32`.
        self.run([NetworkProbe(self._outputs, self.frame, tokens).sequence()])
        with suppress(NetworkFault), in_float32(self.network):
            return self._try_out(NetworkProbe(self._outputs, self.frame, tokens))
        # The network cannot compute in float32. Coarser rounding may then rule out a safe speed-up,
        # but cannot let an unsafe one pass.
        return self._try_out(NetworkProbe(self._outputs, self.frame, tokens))

    def _try_out(self, probe: NetworkProbe) -> Traits:
        """Check that the output is finite and repeatable, and find which batching is safe."""
        if not self._outputs([probe.sequence()])[0].isfinite().all():
            raise UserError(f"{self.model.name} gives NaN or infinite values. Check its weights.")
        if not probe.is_repeatable():
            raise UserError(
                f"The model {self.model.name} gives different results each time it reads the same "
                "text. Turn off what is random in its config.json, or use another model."
            )
        return Traits(probe.batching(may_pad=not self._minds_length()))

    def _minds_length(self) -> bool:
        """Tell whether the network computes differently for long inputs, which short
        tests would miss.
        """
        return self._has_swapped_modules or rescales_positions(self.network, self.frame.limit)

    def _tokenizer_frame(self) -> tuple[Frame, dict[int, int]]:
        """Return the tokenizer's `Frame`, and the token type of each token id whose
        type is not 0.
        """
        # A tokenizer for another script may drop Latin letters, so one of its own tokens is added.
        text = f"a b {self.tokenizer.decode([len(self.tokenizer) // 2], skip_special_tokens=True)}"
        sample = self.tokenizer(text, return_special_tokens_mask=True)
        ids, special = sample["input_ids"], sample["special_tokens_mask"]
        if all(special):
            raise UserError(
                f"The tokenizer of {self.model.name} finds no tokens in {text!r}. "
                "Save the model's own tokenizer beside it."
            )
        prefix = tuple(ids[: special.index(0)])
        suffix = tuple(ids[len(ids) - special[::-1].index(0) :])
        frame = Frame(prefix, suffix, position_limit(self.network, self.tokenizer), causal=False)
        types = zip(ids, sample.get("token_type_ids", ()), strict=False)
        return frame, {token: kind for token, kind in types if kind}

    def _positions(self, instance: Instance, tokens: list[Token]) -> list[int]:
        """Return the positions of a use's target tokens, or raise `UserError` for none
        or too many.
        """
        positions = positions_of(tokens, instance.start, instance.end)
        if not 0 < len(positions) <= self.frame.room:
            remedy = "Correct its offsets, or remove it"
            if positions and self.frame.limit == self.model.marking.max_tokens:
                remedy = "Shorten it, or raise the model's max_tokens"
            raise UserError(
                f"{instance.place}: the target {instance.target[:40]!r} "
                f"has {len(positions)} tokens under {self.model.name}, which takes 1 to "
                f"{self.frame.room}. {remedy}."
            )
        return positions


def _forked(forks: Sequence[Sequence[int]], tokens: int) -> dict[str, torch.Tensor]:
    """Return position ids and an attention mask that make packed texts behave as if run alone."""
    places = torch.arange(tokens)
    starts = torch.zeros(len(forks), tokens, dtype=torch.long)
    for row, own in enumerate(forks):
        for start in own:
            starts[row, start:] = start
    shared = torch.tensor([own[0] if own else 0 for own in forks])[:, None]
    is_own = (places >= starts[:, :, None]) | (places < shared[:, :, None])
    is_seen = is_own & (places <= places[:, None])
    return {
        "position_ids": places - (starts - shared).clamp(min=0),
        "attention_mask": torch.where(is_seen, 0.0, torch.finfo(torch.float32).min)[:, None],
    }


def _padded(rows: Sequence[Sequence[int]], filler: int) -> torch.Tensor:
    longest = max(map(len, rows))
    return torch.tensor([[*row, *[filler] * (longest - len(row))] for row in rows])
