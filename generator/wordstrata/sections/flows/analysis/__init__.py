"""The calculations of the flows section that need only arrays, and no config or site."""
