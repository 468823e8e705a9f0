"""Cuts tokenised texts into inputs that fit a model ("windows"), and groups those into batches.

A window remembers which of its tokens belong to each target, which is a span whose vector is
wanted. Merging, packing and batching by length all reduce the number of tokens that are run.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from wordstrata.encoding.traits import Batching

Ids = tuple[int, ...]

LONGEST_TRIAL = 90
"""The longest sequence that `probe` tests. A longer window is never padded or packed."""

# Starting one more batch costs about as much as padding of this share of a full batch.
_COST_OF_A_BATCH = 1 / 20


@dataclass(frozen=True)
class Frame:
    """The special tokens that a model needs before and after a text, and its limit on tokens."""

    prefix: Ids
    suffix: Ids
    limit: int
    causal: bool
    cuts: bool = False
    """Whether what follows a target may be left out."""

    @property
    def room(self) -> int:
        """How many of a text's own tokens fit, beside the special tokens."""
        return self.limit - len(self.prefix) - len(self.suffix)


@dataclass
class Window:
    """One input sequence for a model, with the places of its targets."""

    ids: Ids
    targets: dict[int, list[int]] = field(default_factory=dict)
    """For each target's number, the positions of its tokens in `ids`."""
    forks: tuple[int, ...] = ()
    """If it packs several texts: where each begins. The tokens before the first are shared by all.
    """


def cut_windows(
    ids: Sequence[int], targets: dict[int, list[int]], frame: Frame
) -> Iterator[Window]:
    """Yield windows of one text in which each target has as much context as the model takes.

    A long text is cut to a window that is centred on the target, or that ends at it for a causal
    model. Targets that get the same window share it. `targets` has token positions by number.
    """
    by_first_token: dict[int, dict[int, list[int]]] = {}
    for number, positions in targets.items():
        if frame.causal:
            first = positions[-1] + 1 - frame.room
        else:
            first = min((positions[0] + positions[-1] + 2 - frame.room) // 2, len(ids) - frame.room)
        by_first_token.setdefault(max(first, 0), {})[number] = positions
    for first, sharing in by_first_token.items():
        last = max(map(max, sharing.values())) + 1 if frame.cuts else first + frame.room
        shift = len(frame.prefix) - first
        yield Window(
            (*frame.prefix, *ids[first:last], *frame.suffix),
            {number: [p + shift for p in positions] for number, positions in sharing.items()},
        )


def overlapping_windows(
    ids: Sequence[int], targets: dict[int, list[int]], frame: Frame
) -> Iterator[Window]:
    """Yield windows that cover all the targets of one text cheaply.

    A text that fits gets one window. A long one gets windows that overlap by half, so that a text
    with a target at every token does not need a window for each.
    """
    stride, room = max(1, frame.room // 2), frame.room
    by_first: dict[int, dict[int, list[int]]] = {}
    for number, positions in targets.items():
        first = max(0, min((positions[0] - stride // 2) // stride * stride, len(ids) - room))
        inside = [position - first for position in positions if position - first < room]
        by_first.setdefault(first, {})[number] = inside
    for first, sharing in by_first.items():
        yield from cut_windows(ids[first : first + room], sharing, frame)


def single_target_window(
    ids: Sequence[int], prefix: Ids, suffix: Ids, number: int, wanted: int
) -> Window:
    """Return a window of `ids` whose only target, `number`, is its first `wanted` tokens."""
    positions = list(range(len(prefix), len(prefix) + min(wanted, len(ids))))
    return Window((*prefix, *ids, *suffix), {number: positions})


def merge_windows(windows: Sequence[Window], cuts: bool) -> list[Window]:
    """Merge windows that have the same tokens, keeping all their targets.

    With `cuts`, which holds for most causal models, a window also merges into any that starts with
    it.
    """
    joined: list[Window] = []
    # In this order, a window comes right after those that start with it.
    for window in sorted(windows, key=lambda window: window.ids, reverse=True):
        if not joined or window.ids != joined[-1].ids[: len(window.ids) if cuts else None]:
            joined.append(Window(window.ids))
        joined[-1].targets |= window.targets
    return joined


def pack_windows(windows: Sequence[Window], prefix: Ids, room: int) -> list[Window]:
    """Join short windows end to end into sequences of at most `room` tokens.

    The texts in a sequence share one copy of `prefix`. `Window.forks` records where each begins, so
    that an attention mask can keep them apart.
    """
    shared = len(prefix)
    waiting: dict[int, list[Window]] = {}
    rows = []
    for window in sorted(windows, key=lambda window: window.ids, reverse=True):
        if shared < len(window.ids) <= room and window.ids[:shared] == prefix:
            waiting.setdefault(len(window.ids) - shared, []).append(window)
        else:
            rows.append(window)
    while waiting:
        row = Window(prefix)
        while length := max((size for size in waiting if size <= room - len(row.ids)), default=0):
            window, shift = waiting[length].pop(), len(row.ids) - shared
            if not waiting[length]:
                del waiting[length]
            for number, positions in window.targets.items():
                row.targets[number] = [at + shift * (at >= shared) for at in positions]
            row.forks += (len(row.ids),)
            row.ids += window.ids[shared:]
        rows.append(row)
    return rows


def batches(
    windows: Sequence[Window], most_tokens: int, batching: Batching
) -> Iterator[list[Window]]:
    """Yield batches of up to `most_tokens` tokens, from windows of similar length to
    limit padding.
    """
    batch: list[Window] = []
    padding, most_padding = 0, most_tokens * _COST_OF_A_BATCH if batching == "padded" else 0
    for window in sorted(windows, key=lambda window: (-len(window.ids), window.ids)):
        longest = len(batch[0].ids) if batch else len(window.ids)
        padding += longest - len(window.ids)
        is_full = batching == "alone" or longest * (len(batch) + 1) > most_tokens
        if batch and (is_full or padding > (most_padding if longest <= LONGEST_TRIAL else 0)):
            yield batch
            batch, padding = [], 0
        batch.append(window)
    if batch:
        yield batch
