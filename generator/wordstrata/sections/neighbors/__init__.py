"""Declares the `neighbors` section, which shows the nearest words to a word in each vector space.

A space is a vocabulary with one vector for each word: a vector file, a layer of a model, or counts
from the corpus. The pages follow Heimerl and Gleicher (2018). The functions here import the rest of
the section late, because a config is checked before NumPy loads.
"""

from typing import TYPE_CHECKING

from wordstrata.core.publications import Work
from wordstrata.sections import Section
from wordstrata.settings import Config

if TYPE_CHECKING:
    from wordstrata.run.plan import Plan
    from wordstrata.run.run import Run
    from wordstrata.site.writer import Site

_PAPER = Work(
    key="heimerl-embeddings",
    authors=("Heimerl, Florian", "Gleicher, Michael"),
    title="Interactive Analysis of Word Vector Embeddings",
    details={"journal": "Computer Graphics Forum", "volume": "37", "number": "3", "year": "2018"},
)


def _missing_input(config: Config) -> str | None:
    return None if config.has_spaces else "[[spaces]], or a model that can encode words"


def _check(plan: "Plan") -> None:
    from wordstrata.sections.neighbors.pages import check

    check(plan)


def _write(run: "Run", site: "Site") -> None:
    from wordstrata.sections.neighbors.pages import write

    write(run, site)


SECTION = Section(
    name="neighbors",
    title="Neighbourhoods",
    write=_write,
    check=_check,
    missing_input=_missing_input,
    file_keys=(
        "similarity",
        "analogies",
        "synonyms",
        "contexts",
        "vocabulary",
        "words",
        "background",
    ),
    papers=(_PAPER,),
    needs_neighbours=True,
    opt_in=False,
)
