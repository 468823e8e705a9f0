"""The map section, which draws words on a t-SNE map and compares them with known classes.

It follows the tool of Köper and others (2016). `inputs` reads the files, `feature_sets` chooses the
words and their vectors, `results` computes the maps, and `pages` writes the site's files. Those
modules are imported late, because a config must be checked before NumPy loads.
"""

from typing import TYPE_CHECKING

from wordstrata.core.publications import Work
from wordstrata.sections import Section
from wordstrata.sections.map.settings import MapSettings
from wordstrata.settings import Config

if TYPE_CHECKING:
    from wordstrata.run.plan import Plan
    from wordstrata.run.run import Run
    from wordstrata.site.writer import Site

_PAPER = Work(
    key="koeper-features",
    authors=(
        "Köper, Maximilian", "Zaiß, Melanie", "Han, Qi", "Koch, Steffen", "Schulte im Walde, Sabine"
    ),
    title="Visualisation and Exploration of High-Dimensional Distributional Features in Lexical "
    "Semantic Classification",
    details={"booktitle": "Proceedings of LREC", "year": "2016"},
)  # fmt: skip


def _missing_input(config: Config) -> str | None:
    has_input = config.has_table("map") or config.has_spaces
    return None if has_input else 'a [map] table with features = "features.csv"'


def _check(plan: "Plan") -> None:
    from wordstrata.sections.map.pages import check

    check(plan)


def _write(run: "Run", site: "Site") -> None:
    from wordstrata.sections.map.pages import write

    write(run, site)


SECTION = Section(
    name="map",
    title="Word map",
    write=_write,
    check=_check,
    missing_input=_missing_input,
    settings=MapSettings,
    file_keys=("features", "gold", "clusters", "coordinates", "words"),
    papers=(_PAPER,),
)
