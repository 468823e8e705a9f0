"""Turns chart specs into SVG, PDF and PNG, with vl-convert running in a child process.

A fault in vl-convert aborts the process that it runs in, which would otherwise end the build with
no message. The child starts at the first call, so a build whose pictures are cached starts none.
"""

import atexit
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from wordstrata.core.address_space import address_limit
from wordstrata.core.errors import UserError
from wordstrata.core.terminal import visible

# This is vl-convert's default snippet. Passing it lets vl-convert make the bundle without starting
# its JavaScript engine.
_GLOBALS = "window.vegaEmbed=vegaEmbed; window.vega=vega; window.vegaLite=vegaLite;"


class NoAddressSpace(UserError):
    """Raised when a limit such as `ulimit -v` keeps vl-convert from starting."""


def svg_of(spec: dict[str, Any]) -> str:
    """Draw a Vega or Vega-Lite spec as SVG. Control characters in its text become escapes."""
    name = "vega_to_svg" if "marks" in spec else "vegalite_to_svg"
    return str(_renderer.call(name, _drawable(spec), allowed_base_urls=[]))


def pdf_of(svg: str) -> bytes:
    """Convert an SVG picture to PDF."""
    return bytes(_renderer.call("svg_to_pdf", svg))


def png_of(svg: str, scale: float) -> bytes:
    """Convert an SVG picture to PNG, at `scale` times its size."""
    return bytes(_renderer.call("svg_to_png", svg, scale=scale))


def vega_script() -> str:
    """Return Vega, Vega-Lite and Vega-Embed as one script."""
    return str(_renderer.call("javascript_bundle", _GLOBALS))


def _drawable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _drawable(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_drawable(part) for part in value]
    return visible(value) if isinstance(value, str) else value


class _Process:
    """The child process that runs renderer_process.py."""

    def __init__(self) -> None:
        self.owner = os.getpid()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (`stop` closes it)
        self._child = subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("renderer_process.py")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )

    def is_usable(self) -> bool:
        """Say whether the child is alive and is this process's. After a fork, it is not."""
        return self.owner == os.getpid() and self._child.poll() is None

    def ask(self, request: object) -> Any:
        """Send one request to the child, and wait for its answer."""
        assert self._child.stdin and self._child.stdout
        pickle.dump(request, self._child.stdin)
        self._child.stdin.flush()
        return pickle.load(self._child.stdout)

    def stop(self) -> str:
        """End the process, and return the line in which it says why it failed, if it did."""
        self._child.kill()
        with suppress(OSError), self._child:
            pass
        with self._log as log:
            log.seek(0)
            lines = [line.strip("# ") for line in log.read().decode(errors="replace").splitlines()]
        signs = ("Fatal", "Error", "memory")
        return next(
            (line[:200].rstrip(".") for line in lines if any(map(line.__contains__, signs))), ""
        )


class _Renderer:
    """Passes calls to the child process one at a time, and starts a new child if it has died."""

    def __init__(self) -> None:
        self._process: _Process | None = None
        self._turn = threading.Lock()
        self._too_low: dict[str, str] = {}
        """For each function that has failed under a limit on address space, that limit."""

    def call(self, name: str, argument: object, **options: object) -> Any:
        """Call the function of vl-convert that has this name, and return its result."""
        limit = address_limit()
        with self._turn:
            if limit and self._too_low.get(name) == limit:
                raise _no_address_space(limit)
            try:
                if not (self._process and self._process.is_usable()):
                    self.stop()
                    self._process = _Process()
                answer = self._process.ask((name, argument, options))
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                reason = self.stop() or getattr(error, "strerror", None) or "it gave no reason"
                if limit:
                    self._too_low[name] = limit
                    raise _no_address_space(limit) from None
                raise UserError(
                    f"The chart renderer (vl-convert) stopped: {reason}. "
                    "Run the command again with more memory. The work done so far is in the cache."
                ) from None
            except BaseException:
                self.stop()  # Or the next call would get this one's answer.
                raise
        if isinstance(answer, ValueError):
            raise answer
        return answer

    def stop(self) -> str:
        """End the child, if there is one, and return the reason for any failure."""
        process, self._process = self._process, None
        return process.stop() if process and process.owner == os.getpid() else ""


def _no_address_space(limit: str) -> NoAddressSpace:
    return NoAddressSpace(
        f"The chart renderer cannot run under {limit}: it reserves about 70 GB of address space, "
        "though it uses little memory. Raise or lift that limit."
    )


_renderer = _Renderer()
atexit.register(_renderer.stop)
