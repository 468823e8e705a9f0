"""The significance tests, confidence intervals and baselines behind the site's claims.

Every function is pure: it takes arrays and a seed, and returns arrays or frozen records. Uses from
one sentence or document are not independent, so many functions take `blocks`, which give such uses
the same number. See docs/controls.md.
"""

LEVEL = 0.05
"""The significance level. Confidence intervals cover the truth with probability 1 - LEVEL."""
