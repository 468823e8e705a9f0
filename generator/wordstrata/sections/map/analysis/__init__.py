"""The calculations of the map section that need no config or site."""
