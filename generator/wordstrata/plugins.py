"""The public names with which another package can add a section or a corpus reader.

docs/plugins.md describes them. Each name is imported only when it is first used, because plugins
load at the start of every command, and importing everything would take seconds.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wordstrata.compute.tasks import Task, run_tasks
    from wordstrata.core.publications import Work
    from wordstrata.core.records import Instance
    from wordstrata.run.plan import Plan
    from wordstrata.run.run import Run
    from wordstrata.sections import Section
    from wordstrata.settings import Config
    from wordstrata.settings.values import Table
    from wordstrata.site.writer import Site, Summary
    from wordstrata.sources.files.finding import SourceFile
    from wordstrata.sources.files.text import TextFile
    from wordstrata.sources.readers.reader import Edit, Editing, Reader
    from wordstrata.sources.readers.reading import Match, Reading

__all__ = [
    "Config", "Edit", "Editing", "Instance", "Match", "Plan", "Reader", "Reading", "Run",
    "Section", "Site", "SourceFile", "Summary", "Table", "Task", "TextFile", "Work", "run_tasks",
]  # fmt: skip

# A name is taken from the first of these modules that has it. The quickest to import come first.
_MODULES = (
    "sections", "core.records", "sources.readers.reader", "sources.readers.reading",
    "compute.tasks", "run.run", "site.writer",
)  # fmt: skip


def __getattr__(name: str) -> Any:
    """Import one of the names in `__all__` when it is first asked for."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (import_module(f"wordstrata.{module}") for module in _MODULES)
    return next(getattr(module, name) for module in modules if hasattr(module, name))
