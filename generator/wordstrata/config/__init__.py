"""Reads and checks a user's config, and knows which sections a config can ask for.

The keys themselves are defined in `settings/` and in the sections. Start with `loading.py`.
"""
