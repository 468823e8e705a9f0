"""The decorator that compiles this package's inner loops with numba, with shared settings."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile on first use, cache on disk, release the GIL, and keep the signature for mypy."""
    return cast(Function, numba.njit(cache=True, nogil=True)(function))
