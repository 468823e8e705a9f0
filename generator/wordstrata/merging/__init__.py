"""The parts of `wordstrata merge`, which turns annotators' decisions into corrections.

resolving.py works out the corrections, corrections_file.py writes them, and adjudication.py writes
the page on which the annotators' disagreements are settled.
"""
