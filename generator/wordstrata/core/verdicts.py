"""The four verdicts that the site can give on a claim, and the rule for judging a difference.

A claim is `supported` if the data show the effect, and `confounded` if something else could explain
the effect. It is `absent` if the data rule out an effect large enough to matter, and otherwise
`unclear`. docs/controls.md has the details.
"""

from typing import Literal

Verdict = Literal["supported", "confounded", "absent", "unclear"]


def verdict_on_difference(low: float, high: float, smallest: float) -> Verdict:
    """Return the verdict on a difference whose confidence interval runs from `low` to `high`.

    It is "absent" if the whole interval is nearer to 0 than `smallest`, the smallest difference
    that matters. Otherwise it is "supported" if the interval excludes 0, and "unclear" if not.
    """
    if -smallest < low and high < smallest:
        return "absent"
    return "supported" if low > 0 or high < 0 else "unclear"
