"""Reads annotators' decisions, and works out what they amount to.

decisions.py reads the files that annotators send back, and outcomes.py combines them into one
outcome for each use. The other modules split work among annotators, measure their agreement,
estimate the error rate and write a corrected copy of the corpus.
"""
