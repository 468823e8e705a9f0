"""Declares the `radar` section, which draws each vector as one closed curve on a radar chart.

The method is that of Bendi-Ouis and Hinaut. The functions here import the rest of the section late,
because a config is checked before NumPy loads.
"""

from typing import TYPE_CHECKING

from wordstrata.core.publications import Work
from wordstrata.sections import Section
from wordstrata.sections.radar.settings import RadarSettings
from wordstrata.settings import Config

if TYPE_CHECKING:
    from wordstrata.run.plan import Plan
    from wordstrata.run.run import Run
    from wordstrata.site.writer import Site

_PAPER = Work(
    key="bendiouis-radar",
    authors=("Bendi-Ouis, Yannis", "Hinaut, Xavier"),
    title="Visualizing High-Dimensional BERT Embeddings Using Radar Charts",
)


def _missing_input(config: Config) -> str | None:
    has_model = any(not model.is_precomputed for model in config.models)
    return None if has_model else "a model that can encode words"


def _check(plan: "Plan") -> None:
    from wordstrata.sections.radar.pages import check

    check(plan)


def _write(run: "Run", site: "Site") -> None:
    from wordstrata.sections.radar.pages import write

    write(run, site)


SECTION = Section(
    name="radar",
    title="Radar charts",
    write=_write,
    check=_check,
    missing_input=_missing_input,
    settings=RadarSettings,
    file_keys=("text",),
    papers=(_PAPER,),
    # Its pages draw the uses whose labels the review doubts, and the review needs all layers.
    needs_all_layers=True,
    opt_in=False,
)
