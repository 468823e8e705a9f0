"""The sections of a site. Each is a folder whose `__init__.py` declares a `SECTION`.

A config is checked against those declarations before NumPy loads, so their `write` and `check`
import late.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from wordstrata.core.publications import Work
from wordstrata.settings import Config
from wordstrata.settings.values import Table

if TYPE_CHECKING:
    from wordstrata.core.records import Word
    from wordstrata.encoding.model import Model
    from wordstrata.run.plan import Plan
    from wordstrata.run.run import Run
    from wordstrata.site.writer import Site


@dataclass(frozen=True, kw_only=True)
class Section:
    """Describes one kind of analysis: its name, what it needs, and how to write its pages."""

    name: str
    """Its name in the config's `sections`, and the name of its table of settings."""
    title: str
    """Its heading on the methods page."""
    write: "Callable[[Run, Site], None]"
    missing_input: Callable[[Config], str | None] = lambda config: None
    """Returns what the config lacks, worded to follow "the section needs", or else None."""
    check: "Callable[[Plan], None]" = lambda plan: None
    """Raises `UserError` for what would otherwise fail only after the models have run."""
    chooses_words: "Callable[[Run], list[str] | None]" = lambda run: None
    """Returns the words that get pages, or None for all. `Run.whole` keeps the other words too."""
    settings: type[Table] | None = None
    """Its table in the config. Every key has a default."""
    file_keys: tuple[str, ...] = ()
    """The keys of its table that name files. They are listed as inputs, with no local path."""
    papers: tuple[Work, ...] = ()
    needs_all_layers: bool = False
    """Whether it reads layers deeper than the displayed ones."""
    needs_orders: bool = False
    """Whether it needs each layer's order of the uses. These also decide the opening layer."""
    needs_senses: bool = False
    """Whether it shows induced senses, with their neighbours."""
    needs_neighbours: bool = False
    """Whether it shows the neighbours of every word."""
    further_words: "Callable[[Plan, Model], Iterable[Word]] | None" = None
    """Yields further uses that it will encode, so that each sentence is run only once."""
    needs_words: bool = True
    """If False, a config that asks for it may have models, and no words or corpus."""
    needs_pages: bool = False
    """Whether it is left out where no word gets pages."""
    shows_notes: bool = False
    """Whether it shows the authors' notes on a word, a model or a layer."""
    opt_in: bool = True
    """Whether it is built only if `sections` names it or its table is given."""
    by_default: "Callable[[Plan], bool]" = lambda plan: True
    """With `opt_in = False`: whether it is built for a config that does not ask for it."""
    package: str | None = None
    """The Python package that holds its templates and scripts, which are found as "name/file"."""

    def is_asked_for(self, config: Config) -> bool:
        if config.sections is not None:
            return self.name in config.sections
        return config.has_table(self.name)


def missing_studies(config: Config) -> str | None:
    """Say what a config lacks to study the uses of words. Sections give it as `missing_input`."""
    return None if config.has_studies else "words, models and a [corpus]"


def check_orders(plan: "Plan") -> None:
    """Refuse a solver of orders that cannot be run. Sections give it as their `check`."""
    from wordstrata.studies.orders import check_solver

    check_solver(plan.config)


# The paper that both the matrices and the review follow.
PSTAR = Work(
    key="elassady-pstar",
    authors=(
        "El-Assady, Mennatallah", "Fokkens, Antske", "Haghighatkhah, Pantea", "Ophelders, Tim",
        "Sommerauer, Pia", "Speckmann, Bettina", "Verbeek, Kevin",
    ),
    title="P.STAR: Parameter-free Structure Analysis via Reordering for Lossless Visualization of "
    "Layers in Language Models",
)  # fmt: skip
