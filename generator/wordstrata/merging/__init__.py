"""Turning annotators' decisions into corrections, and their conflicts into a page to settle."""
