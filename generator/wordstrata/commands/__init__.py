"""The command line (`cli.py`), and the modules that do the work of each command."""
