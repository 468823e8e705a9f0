"""Counts a layer's distinct vectors, to tell whether there are enough for an analysis.

In layer 0, for example, all uses of a word may have the same vector.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# A plane holds any three points exactly, so four is the fewest that can test a projection.
ENOUGH = 4
# Unit vectors that are nearer than this differ only by float32's rounding.
_ROUNDING = 1e-5
_ROWS_AT_A_TIME = 32


def count_directions(vectors: NDArray[np.floating[Any]]) -> int:
    """Count the distinct directions among (n, d) vectors, stopping at `ENOUGH`."""
    found: list[NDArray[np.float64]] = []
    for start in range(0, len(vectors), _ROWS_AT_A_TIME):
        rows = np.asarray(vectors[start : start + _ROWS_AT_A_TIME], np.float64)
        for row in rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(min=1e-300):
            if all(np.linalg.norm(row - other) > _ROUNDING for other in found):
                found.append(row)
                if len(found) == ENOUGH:
                    return ENOUGH
    return len(found)
