"""The names that an outside section or reader may rely on. docs/plugins.md describes them.

They load when first used, so that declaring a section does not slow every command.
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

# The lightest first: a name is taken from the first that has it.
_MODULES = (
    "sections", "core.records", "sources.readers.reader", "sources.readers.reading",
    "compute.tasks", "run.run", "site.writer",
)  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (import_module(f"wordstrata.{module}") for module in _MODULES)
    return next(getattr(module, name) for module in modules if hasattr(module, name))
