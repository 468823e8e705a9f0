"""Lets `python -m wordstrata` run the command line."""

from wordstrata.commands.cli import main

main()
