"""Grouping a word's uses into senses, from their vectors alone."""
