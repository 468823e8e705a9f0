"""Declares the matrices section, which shows how a word's uses group in each layer.

A matrix holds the distance between every two uses, with its rows ordered so that similar uses are
neighbours. The method is from the P.STAR paper. See docs/matrices.md.
"""

from typing import TYPE_CHECKING

from wordstrata.core.publications import Work
from wordstrata.sections import PSTAR, Section, check_orders, missing_studies

if TYPE_CHECKING:
    from wordstrata.run.run import Run
    from wordstrata.site.writer import Site

_INTERVALS = Work(
    key="aronow-dyadic",
    authors=("Aronow, P. M.", "Samii, C.", "Assenova, V. A."),
    title="Cluster-Robust Variance Estimation for Dyadic Data",
    details={
        "journal": "Political Analysis",
        "volume": "23",
        "number": "4",
        "year": "2015",
        "doi": "10.1093/pan/mpv018",
    },
)
_CHOICE_OF_LAYER = Work(
    key="westfall-resampling",
    authors=("Westfall, Peter H.", "Young, S. Stanley"),
    title="Resampling-Based Multiple Testing: Examples and Methods for p-Value Adjustment",
    details={"publisher": "Wiley", "year": "1993"},
)


def _write(run: "Run", site: "Site") -> None:
    from wordstrata.sections.matrices.pages import write

    write(run, site)


SECTION = Section(
    name="matrices",
    title="Matrices",
    write=_write,
    check=check_orders,
    missing_input=missing_studies,
    papers=(PSTAR, _INTERVALS, _CHOICE_OF_LAYER),
    needs_orders=True,
    shows_notes=True,
    needs_pages=True,
    opt_in=False,
)
