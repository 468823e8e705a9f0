"""Tests which speed-ups are safe for a network, by comparing them with plain runs.

Padding, cutting off the end of a text and packing several texts into one sequence all save time,
but each changes the results of some architectures. No config key says which. So each is tried on
random tokens, against running every sequence alone. The outcome is kept as `Traits`.
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import torch

from wordstrata.core.errors import UserError
from wordstrata.encoding.traits import Batching
from wordstrata.encoding.windows import LONGEST_TRIAL, Frame, Ids, Window, pack_windows

Outputs = Callable[[Sequence[Ids]], Sequence[torch.Tensor]]
"""Runs a batch of sequences, and returns a (tokens, ..., dimensions) tensor for each."""

# Rounding in float32 stays well below this, and an error that matters is well above it.
_TOLERANCE = 2e-4
_SHORT = 7
# In a mixture of experts, rounding can send a token to another expert and fail one trial by luck. A
# real difference shows in every trial, so one pass in this many is enough.
_TRIALS = 3


class NetworkProbe:
    """Runs the tests on seeded random `tokens`. The network should be computing in float32."""

    def __init__(self, outputs: Outputs, frame: Frame, tokens: Sequence[int]) -> None:
        self._outputs, self._frame, self._tokens = outputs, frame, tokens
        self._long = min(LONGEST_TRIAL, frame.room)
        self._short = max(min(_SHORT, self._long // 2), 1)
        self._plain = cache(lambda ids: outputs([ids])[0])

    def sequence(self, seed: int = 0) -> Ids:
        """Return a short random sequence of token ids, with the special tokens around it."""
        return self._framed(self._draw(seed, self._short))

    def is_repeatable(self) -> bool:
        """Tell whether two runs of one sequence give the same output.

        The sequence is long, since Reformer's hashing is random only beyond its first chunk.
        """
        return self._holds(lambda seed: self._agree([self._framed(self._draw(seed, self._long))]))

    def batching(self, may_pad: bool) -> Batching:
        """Return which sequences can share a batch without changing each other's output."""

        def padded(seed: int) -> bool:
            long, short = self._draw(seed, self._long), self._draw(seed, self._short)
            texts = (long, long[: self._long // 2 + 1], short[:-2] or short)
            return self._agree([self._framed(text) for text in texts])

        if may_pad and self._holds(padded):
            return "padded"
        is_safe = self._holds(lambda seed: self._agree([self.sequence(seed), self.sequence(~seed)]))
        return "equal" if is_safe else "alone"

    def is_causal(self) -> bool:
        """Tell whether a token's state is independent of the tokens after it."""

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
        """Tell whether removing the end of a text leaves the states before the cut unchanged."""

        def unchanged(seed: int) -> bool:
            whole = self._framed(self._draw(seed, self._long))
            ends = (len(self._frame.prefix) + kept for kept in (1, self._short, self._long // 2))
            return all(
                relative_error(self._plain(whole[:end]), self._plain(whole)[:end]) < _TOLERANCE
                for end in ends
            )

        return self._holds(unchanged)

    def may_pack(self, outputs: Callable[[Sequence[Window]], Sequence[torch.Tensor]]) -> bool:
        """Tell whether texts that are packed into one sequence get the same states as they do
        alone.

        One test text is long, because passing a mask may switch off a sliding attention window.
        Another starts late in the sequence, because such a window may ignore the given position
        ids.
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
        """Tell whether each sequence gives the same output in this batch as alone."""
        return all(
            relative_error(found, self._plain(ids)) < _TOLERANCE
            for ids, found in zip(batch, self._outputs(batch), strict=True)
        )

    def _holds(self, trial: Callable[[int], bool]) -> bool:
        """Tell whether a trial passes for any of a few seeds.

        A crash of the network is a failure.
        """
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
    """A network raised an exception on its input, for a reason other than lack of memory."""


def relative_error(found: torch.Tensor, right: torch.Tensor) -> float:
    """Return the largest distance between matching vectors, relative to the length of `right`'s."""
    found, right = found.float(), right.float()
    return float(((found - right).norm(dim=-1) / right.norm(dim=-1).clamp(min=1e-30)).max())
