"""Prints status messages and progress bars during a build, always to standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from wordstrata.core.terminal import one_line

Advance = Callable[[int], None]
"""The function that `step` yields. Call it with the number of items just finished."""

_SECONDS_BETWEEN_LOG_LINES = 10
_is_quiet = ContextVar("is_quiet", default=False)
_recorded = ContextVar[list[str] | None]("recorded", default=None)


def say(message: str) -> None:
    """Print a message as one line, with any control characters escaped."""
    print(one_line(message), file=sys.stderr, flush=True)
    if (messages := _recorded.get()) is not None:
        messages.append(message)


@contextmanager
def recording() -> Iterator[list[str]]:
    """Yield a list that gains each message that this thread prints inside the block."""
    token = _recorded.set(messages := list[str]())
    try:
        yield messages
    finally:
        _recorded.reset(token)


@contextmanager
def step(description: str, total: int) -> Iterator[Advance]:
    """Report the progress of a job with `total` items, and yield the function that advances it.

    A terminal gets a progress bar. A log file gets a line of text every ten seconds or so.
    """
    if _is_quiet.get():
        yield lambda _: None
        return
    with (_bar if sys.stderr.isatty() else _log)(one_line(description), total) as advance:
        yield advance


@contextmanager
def quietly() -> Iterator[None]:
    """Hide the progress of every `step` inside this block, for steps that are part of another."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


@contextmanager
def _bar(description: str, total: int) -> Iterator[Advance]:
    """Show progress as an animated bar, for a terminal."""
    from rich import console, progress

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=console.Console(stderr=True),
    ) as bar:
        task = bar.add_task(description, total=total)
        yield lambda count: bar.advance(task, count)


@contextmanager
def _log(description: str, total: int) -> Iterator[Advance]:
    """Show progress as occasional lines of text, for output that is not a terminal."""
    done, said, last_said = 0, 0, time.monotonic()

    def advance(count: int) -> None:
        nonlocal done, said, last_said
        done += count
        # If partial progress was printed, print the total too, or the step would look stuck.
        if 0 < said < done == total or time.monotonic() - last_said > _SECONDS_BETWEEN_LOG_LINES:
            said, last_said = done, time.monotonic()
            say(f"{description}: {done:,} of {total:,}")

    say(f"{description} ({total:,})")
    yield advance
