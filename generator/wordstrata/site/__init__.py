"""Writes a site's files and shared pages, and puts the finished site in place safely.

Start with `writer.py`, whose `Site` is what every section writes to.
"""
