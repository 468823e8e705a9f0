"""Chooses the CPU or a GPU to run a model on, and recognises out-of-memory errors."""

import re
from functools import cache

import torch

from wordstrata.core.errors import UserError
from wordstrata.core.progress import say

# Only CUDA's allocator raises a special exception class. The other allocators, cuBLAS, cuDNN,
# Metal, oneDNN and Windows can be recognised only by these words in their messages.
_OUT_OF_MEMORY = re.compile(
    r"out.?of.?(device.|host.)?memory|(not enough|insufficient) memory|alloc(ation)?_failed"
    r"|(can't|cannot|could not|failed to|unable to) allocate|bad.alloc|invalid buffer size"
    r"|could not create a primitive$|paging file is too small",
    re.IGNORECASE,
)


class OutOfMemory(UserError):
    """The weights or a batch did not fit. Users see this only if no retry is possible."""


def is_out_of_memory(error: BaseException) -> bool:
    """Tell whether an exception, or one that caused it, means that memory ran out."""
    return (
        isinstance(error, OutOfMemory | torch.OutOfMemoryError | MemoryError)
        or bool(_OUT_OF_MEMORY.search(str(error)))
        or bool(error.__cause__ and is_out_of_memory(error.__cause__))
    )


def memory_remedy(precision: str) -> str:
    """Return the sentence of advice that ends an out-of-memory message."""
    narrower = 'set precision = "bfloat16"' if precision == "float32" else "use a smaller model"
    return f"Free some memory, {narrower}, or choose another device."


def first_line(error: Exception) -> str:
    """Return the first line of an exception's message, or its class name if that is empty."""
    return str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__


def choose_device(wanted: str) -> torch.device:
    """Return the torch device for the config's `device`, or raise `UserError` if it fails.

    For "auto", the device is a GPU that passes a small test, or else the CPU.
    """
    present = {"cuda": torch.cuda.is_available(), "mps": torch.backends.mps.is_available()}
    if wanted == "auto":
        working = (name for name, is_there in present.items() if is_there and _works(name))
        return torch.device(next(working, "cpu"))
    if wanted != "cpu" and not (present[wanted] and _works(wanted)):
        verb = "use" if present[wanted] else "find"
        raise UserError(f'device is "{wanted}", which torch cannot {verb} here. Set it to "auto".')
    return torch.device(wanted)


@cache
def _works(device: str) -> bool:
    """Try a small computation, since torch also lists GPUs for which it has no kernels."""
    try:
        ones = torch.ones(8, 8, device=device)
        (ones @ ones).softmax(dim=0).cpu()
    except Exception as error:  # Drivers fail in many ways.
        say(f"Note: torch lists a {device} device, but cannot compute on it: {first_line(error)}.")
        return False
    return True
