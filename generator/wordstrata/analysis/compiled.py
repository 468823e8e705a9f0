"""The decorator that compiles this package's inner loops with numba, and says when it does."""

import multiprocessing
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_PURPOSES = {
    "local_search": "the search for short orders",
    "cuts": "the proofs of orders",
    "umap_layout": "UMAP",
    "valleys": "the test for clusters",
    "circle_search": "the ordering of dimensions",
    "genetic": "the genetic search",
}
"""What the compiled functions of each module are for."""


def compiled(function: Function) -> Function:
    """Compile on first use, cache on disk, release the GIL, and keep the signature for mypy."""
    # No function is passed to another as a value, so none needs the wrapper for that.
    options: dict[str, Any] = {"cache": True, "nogil": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


class _Announcer(event.Listener):
    """Prints a line when a module starts to compile, which it does only if nothing is cached."""

    def __init__(self) -> None:
        self._unsaid = dict(_PURPOSES)

    def on_start(self, compilation: Any) -> None:
        path = str(compilation.data["dispatcher"].py_func.__module__).split(".")
        package, module = path[0], path[-1]
        # Worker processes compile the same code side by side, so only the first one speaks.
        process = multiprocessing.current_process().name
        speaks = package == "wordstrata" and (process == "MainProcess" or process.endswith("-1"))
        if speaks and (purpose := self._unsaid.pop(module, None)):
            message = f"Compiling {purpose}. Only the first build waits a few seconds for this"
            print(message, file=sys.stderr, flush=True)

    def on_end(self, compilation: Any) -> None:
        """Do nothing. numba requires the method."""


event.register("numba:compile", _Announcer())  # type: ignore[no-untyped-call]
