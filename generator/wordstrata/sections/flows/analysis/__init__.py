"""Orders, error rates, names and verdicts for projections."""
