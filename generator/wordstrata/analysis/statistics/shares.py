"""A confidence interval for a proportion of uses, when uses from one document are not
independent.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.statistics.label_codes import Integers


def share_with_interval(
    is_member: NDArray[np.bool_], blocks: Integers, weights: NDArray[np.float64]
) -> tuple[float, float, float]:
    """Return the weighted share of uses that `is_member` marks, and the ends of its 95% interval.

    All arrays are (n,). The interval is Wilson's, with the sample size reduced to allow for
    dependence within `blocks` (Korn and Graubard 1998).
    """
    weights = weights / weights.sum()
    share = float(weights @ is_member)
    count = 1 / np.square(np.bincount(blocks, weights)).sum()
    if count < 2:
        return share, 0.0, 1.0
    residuals = np.bincount(blocks, weights * (is_member - share))
    variance = np.square(residuals).sum() * count / (count - 1)
    # Where all uses agree, nothing shows how far those of one block depend on each other.
    independent = min(len(weights), share * (1 - share) / variance) if variance > 1e-12 else count
    pull = float(stdtrit(count - 1, 1 - LEVEL / 2) ** 2 / independent)
    centre = (share + pull / 2) / (1 + pull)
    margin = float(np.sqrt(max(0, pull * share * (1 - share)) + pull**2 / 4)) / (1 + pull)
    return share, max(0.0, min(share, centre - margin)), min(1.0, max(share, centre + margin))
