"""The numerical methods of the change section, which take arrays and know nothing of configs."""
