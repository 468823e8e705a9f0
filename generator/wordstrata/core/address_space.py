"""Describes the process's memory limit, for messages about running out of memory.

`ulimit -v` and cluster schedulers limit a process's address space. A library can then fail to load
or allocate although the machine has free memory, so error messages name the limit.
"""

import sys


def address_limit() -> str | None:
    """Return a phrase that names this process's limit on address space, or None if it has none."""
    if sys.platform == "win32":
        return None
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return None
    return f"the limit on address space (ulimit -v) of {limit / 1e9:.1f} GB"
