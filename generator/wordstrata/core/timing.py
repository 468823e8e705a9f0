"""Where a build's time goes."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import perf_counter

_REST = "the rest"


class Clock:
    """Gives each moment to the innermost part that is running, so that the parts add up."""

    def __init__(self) -> None:
        self._seconds: dict[str, float] = defaultdict(float)
        self._running, self._since = _REST, perf_counter()

    def switch_to(self, part: str) -> str:
        """Start timing a part, and return the one that it interrupts."""
        now, interrupted = perf_counter(), self._running
        self._seconds[interrupted] += now - self._since
        self._running, self._since = part, now
        return interrupted

    def report(self) -> str:
        self.switch_to(_REST)
        longest_first = sorted(self._seconds.items(), key=lambda item: (item[0] == _REST, -item[1]))
        parts = ", ".join(
            f"{name} {seconds:.1f}" for name, seconds in longest_first if seconds >= 0.05
        )
        return f"Time in seconds: {sum(self._seconds.values()):.1f} in all; {parts}"


_clock: ContextVar[Clock | None] = ContextVar("clock", default=None)


@contextmanager
def timing() -> Iterator[Clock]:
    token = _clock.set(clock := Clock())
    try:
        yield clock
    finally:
        _clock.reset(token)


@contextmanager
def timed(part: str) -> Iterator[None]:
    """Count a block's time, or as a decorator a function's, towards a part of the build."""
    clock = _clock.get() or Clock()
    interrupted = clock.switch_to(part)
    try:
        yield
    finally:
        clock.switch_to(interrupted)
