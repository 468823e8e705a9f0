"""What the neighbors section computes: nearest words, co-occurrences and benchmark scores."""
