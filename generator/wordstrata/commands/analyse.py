"""Implements `wordstrata.analyse`, which gives a build's results as Python objects.

The work is in `results.py`, which is imported late so that `import wordstrata` stays quick.
"""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wordstrata.commands.results import Analysis


def analyse(
    config: str | PathLike[str] | Mapping[str, Any], *, overrides: Sequence[str] = ()
) -> "Analysis":
    """Return the results that `build` would publish, as Python objects.

    Parameters
    ----------
    config
        A TOML file, or a dict with the same keys and paths relative to the working directory.
        In a dict, `corpus.table` may be a DataFrame, an Arrow table or a Dataset.
    overrides
        `key=value` strings, as for `--set`.
    """
    from wordstrata.commands.results import Analysis

    return Analysis(config, overrides)
