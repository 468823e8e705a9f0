"""What the data say of a claim. docs/controls.md defines each verdict."""

from typing import Literal

Verdict = Literal["supported", "confounded", "absent", "unclear"]


def verdict_on_difference(low: float, high: float, smallest: float) -> Verdict:
    """Judge a difference by its confidence interval and the smallest difference that matters."""
    if -smallest < low and high < smallest:
        return "absent"
    return "supported" if low > 0 or high < 0 else "unclear"
