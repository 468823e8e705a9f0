"""From character spans to the token sequences that a model is run on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from wordstrata.encoding.traits import Batching

Ids = tuple[int, ...]

LONGEST_TRIAL = 90
"""The most tokens that the probe tries. A longer window is never padded."""

# Reading the weights once more takes about as long as this share of a full batch.
_COST_OF_A_BATCH = 1 / 20


@dataclass(frozen=True)
class Frame:
    """What a model needs around a text, and how much text fits."""

    prefix: Ids
    suffix: Ids
    limit: int
    causal: bool
    cuts: bool = False
    """Whether what follows a target may be left out."""

    @property
    def room(self) -> int:
        return self.limit - len(self.prefix) - len(self.suffix)


@dataclass
class Window:
    ids: Ids
    targets: dict[int, list[int]] = field(default_factory=dict)
    """For each target's number, the positions of its tokens in `ids`."""
    forks: tuple[int, ...] = ()
    """If it holds several texts: where each begins. All see the tokens before the first."""


def cut_windows(
    ids: Sequence[int], targets: dict[int, list[int]], frame: Frame
) -> Iterator[Window]:
    """Yield as few windows of one text as give each target the context that it would get alone."""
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
    """Yield one window for a text that fits, and else a few that overlap and serve many targets."""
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
    """Return a window whose one target, `number`, is the first `wanted` of `ids`."""
    positions = list(range(len(prefix), len(prefix) + min(wanted, len(ids))))
    return Window((*prefix, *ids, *suffix), {number: positions})


def merge_windows(windows: Sequence[Window], cuts: bool) -> list[Window]:
    """Join windows with the same tokens. With `cuts`, one may also be the start of another."""
    joined: list[Window] = []
    # In this order, a window comes right after those that start with it.
    for window in sorted(windows, key=lambda window: window.ids, reverse=True):
        if not joined or window.ids != joined[-1].ids[: len(window.ids) if cuts else None]:
            joined.append(Window(window.ids))
        joined[-1].targets |= window.targets
    return joined


def pack_windows(windows: Sequence[Window], prefix: Ids, room: int) -> list[Window]:
    """Join short windows into ones of at most `room` tokens, which have their `prefix` once."""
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
    """Yield batches of windows of like length, so that little of a batch is padding."""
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
