"""A static site generator for people who study word embeddings.

`build` writes the site that a config describes, and `analyse` returns the same results as Python
objects. Both raise `UserError` for a fault in the config or its files. See docs/python.md.
"""

from wordstrata.commands.analyse import analyse
from wordstrata.commands.build import build
from wordstrata.core.errors import UserError
from wordstrata.core.version import __version__

__all__ = ["UserError", "__version__", "analyse", "build"]
