"""Trials of each shortcut against plain runs of one sequence."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import torch

from wordstrata.core.errors import UserError
from wordstrata.encoding.traits import Batching
from wordstrata.encoding.windows import LONGEST_TRIAL, Frame, Ids, Window, pack_windows

Outputs = Callable[[Sequence[Ids]], Sequence[torch.Tensor]]
"""Runs a batch, and returns for each sequence (tokens, ..., dimensions)."""

# Rounding in float32 stays well below this, and an error that matters is well above it.
_TOLERANCE = 2e-4
_SHORT = 7
# Rounding can send a token to another expert. A real fault shows in every trial.
_TRIALS = 3


class NetworkProbe:
    """Tries a network out on seeded random tokens. It should be computing in float32."""

    def __init__(self, outputs: Outputs, frame: Frame, tokens: Sequence[int]) -> None:
        self._outputs, self._frame, self._tokens = outputs, frame, tokens
        self._long = min(LONGEST_TRIAL, frame.room)
        self._short = max(min(_SHORT, self._long // 2), 1)
        self._plain = cache(lambda ids: outputs([ids])[0])

    def sequence(self, seed: int = 0) -> Ids:
        """Return a short sequence, between the tokenizer's special tokens."""
        return self._framed(self._draw(seed, self._short))

    def is_repeatable(self) -> bool:
        """Try a long sequence, since Reformer hashes at random only beyond one chunk."""
        return self._holds(lambda seed: self._agree([self._framed(self._draw(seed, self._long))]))

    def batching(self, may_pad: bool) -> Batching:
        def padded(seed: int) -> bool:
            long, short = self._draw(seed, self._long), self._draw(seed, self._short)
            texts = (long, long[: self._long // 2 + 1], short[:-2] or short)
            return self._agree([self._framed(text) for text in texts])

        if may_pad and self._holds(padded):
            return "padded"
        is_safe = self._holds(lambda seed: self._agree([self.sequence(seed), self.sequence(~seed)]))
        return "equal" if is_safe else "alone"

    def is_causal(self) -> bool:
        """Tell whether tokens ignore later ones. No config key says so for every model."""

        def ignores(seed: int) -> bool:
            start = self._draw(seed, 2)
            twins = [
                self._framed(start + self._draw(ending_seed, self._short))
                for ending_seed in (seed, ~seed)
            ]
            one, other = (self._plain(ids)[: len(self._frame.prefix) + 2] for ids in twins)
            # Stricter, since an untrained encoder attends only a little to what follows.
            return relative_error(one, other) < _TOLERANCE / 4

        return self._holds(ignores)

    def may_cut(self) -> bool:
        """Tell whether leaving out the end of a text changes nothing before it."""

        def unchanged(seed: int) -> bool:
            whole = self._framed(self._draw(seed, self._long))
            ends = (len(self._frame.prefix) + kept for kept in (1, self._short, self._long // 2))
            return all(
                relative_error(self._plain(whole[:end]), self._plain(whole)[:end]) < _TOLERANCE
                for end in ends
            )

        return self._holds(unchanged)

    def may_pack(self, outputs: Callable[[Sequence[Window]], Sequence[torch.Tensor]]) -> bool:
        """Tell whether texts that share a sequence, and its first token, are as they are alone.

        One text is long, as a given mask may replace a sliding window. Another starts late, as a
        window may go by places in the sequence and not by the given positions.
        """

        def unchanged(seed: int) -> bool:
            long = self._framed(self._draw(seed, self._long))
            short = [(long[0], *self._draw(~seed, length)) for length in (3, 1)]
            texts = [long, long[: max(len(long) - 4, 2)], *short]
            windows = [Window(ids, {at: [*range(len(ids))]}) for at, ids in enumerate(texts)]
            rows = pack_windows(windows, long[:1], len(long))
            return all(
                relative_error(found[places], self._plain(texts[at])) < _TOLERANCE
                for row, found in zip(rows, outputs(rows), strict=True)
                for at, places in row.targets.items()
            )

        return self._holds(unchanged)

    def _agree(self, batch: Sequence[Ids]) -> bool:
        return all(
            relative_error(found, self._plain(ids)) < _TOLERANCE
            for ids, found in zip(batch, self._outputs(batch), strict=True)
        )

    def _holds(self, trial: Callable[[int], bool]) -> bool:
        try:
            return any(map(trial, range(_TRIALS)))
        except NetworkFault:
            return False

    def _draw(self, seed: int, length: int) -> Ids:
        numbers = np.random.default_rng([seed % 2**32, length]).integers(
            0, len(self._tokens), length
        )
        return tuple(self._tokens[number] for number in numbers)

    def _framed(self, ids: Ids) -> Ids:
        return (*self._frame.prefix, *ids, *self._frame.suffix)


class NetworkFault(UserError):
    """A network failed on its input, for another reason than want of memory."""


def relative_error(found: torch.Tensor, right: torch.Tensor) -> float:
    """Return the largest error of any vector along the last axis, as a share of its length."""
    found, right = found.float(), right.float()
    return float(((found - right).norm(dim=-1) / right.norm(dim=-1).clamp(min=1e-30)).max())
