"""Tunes glibc's memory allocator for work that repeatedly allocates and frees large arrays."""

import ctypes
import platform
from functools import cache

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # From malloc.h.
_MOST_KEPT, _LARGEST_KEPT = 256 * 2**20, 32 * 2**20


@cache
def keep_freed_memory() -> None:
    """Have glibc keep freed memory for this process's next arrays. Elsewhere, do nothing.

    By default it soon hands memory back, and the kernel must then clear every page afresh.
    """
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_TRIM_THRESHOLD, _MOST_KEPT)
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_KEPT)
