"""The limit on address space that `ulimit -v` and cluster jobs set."""

import sys


def address_limit() -> str | None:
    """Describe this process's limit on address space, or return None if it has none."""
    if sys.platform == "win32":
        return None
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return None
    return f"the limit on address space (ulimit -v) of {limit / 1e9:.1f} GB"
