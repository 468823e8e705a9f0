"""Measures how long each part of a build takes, for the line of timings that a build prints."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import perf_counter

_REST = "the rest"


class Clock:
    """Adds up the seconds spent in each named part of a build.

    When parts are nested, the time counts only for the innermost, so the parts sum to the total.
    """

    def __init__(self) -> None:
        self._seconds: dict[str, float] = defaultdict(float)
        self._running, self._since = _REST, perf_counter()

    def switch_to(self, part: str) -> str:
        """Start timing `part`, and return the name of the part that was being timed until now."""
        now, interrupted = perf_counter(), self._running
        self._seconds[interrupted] += now - self._since
        self._running, self._since = part, now
        return interrupted

    def report(self) -> str:
        """Return one line with the total time and each part's time, the longest part first."""
        self.switch_to(_REST)
        longest_first = sorted(self._seconds.items(), key=lambda item: (item[0] == _REST, -item[1]))
        parts = ", ".join(
            f"{name} {seconds:.1f}" for name, seconds in longest_first if seconds >= 0.05
        )
        return f"Time in seconds: {sum(self._seconds.values()):.1f} in all; {parts}"


_clock: ContextVar[Clock | None] = ContextVar("clock", default=None)


@contextmanager
def timing() -> Iterator[Clock]:
    """Yield a new `Clock`, on which every `timed` block inside this block is recorded."""
    token = _clock.set(clock := Clock())
    try:
        yield clock
    finally:
        _clock.reset(token)


@contextmanager
def timed(part: str) -> Iterator[None]:
    """Count the time of a block or a decorated function towards the named part of the build."""
    clock = _clock.get() or Clock()
    interrupted = clock.switch_to(part)
    try:
        yield
    finally:
        clock.switch_to(interrupted)
