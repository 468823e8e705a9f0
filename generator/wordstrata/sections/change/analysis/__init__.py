"""The change section's pure computations."""
