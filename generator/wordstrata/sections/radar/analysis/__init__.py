"""Array code of the radar section: it orders dimensions round a circle, and smooths the curves."""
