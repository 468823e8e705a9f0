"""The section for label review, which finds labels that may be wrong and lets annotators decide.

It follows section 5 of the P.STAR paper. This file declares the section and must import quickly.
pages.py writes the pages.
"""

from typing import TYPE_CHECKING

from wordstrata.core.publications import Work
from wordstrata.sections import PSTAR, Section, check_orders, missing_studies
from wordstrata.sections.review.labels_needed import check_labels

if TYPE_CHECKING:
    from wordstrata.run.plan import Plan
    from wordstrata.run.run import Run
    from wordstrata.site.writer import Site

_ROTATION_TESTS = Work(
    key="langsrud-rotation",
    authors=("Langsrud, Øyvind",),
    title="Rotation Tests",
    details={
        "journal": "Statistics and Computing",
        "volume": "15",
        "number": "1",
        "year": "2005",
        "doi": "10.1007/s11222-005-4789-5",
    },
)


def _check(plan: "Plan") -> None:
    from wordstrata.sections.review.practice import read_practice

    check_orders(plan)
    read_practice(plan.config)
    words = plan.audit_scope or plan.corpus.words
    has_cards = any(word.main_tag or plan.wants_senses(word) for word in words)
    check_labels(plan, has_cards or bool(plan.config.taggers))


def _write(run: "Run", site: "Site") -> None:
    from wordstrata.sections.review.pages import write

    write(run, site)


SECTION = Section(
    name="review",
    title="Label review",
    write=_write,
    check=_check,
    missing_input=missing_studies,
    file_keys=("decisions", "practice"),
    papers=(PSTAR, _ROTATION_TESTS),
    needs_all_layers=True,
    needs_orders=True,
    needs_pages=True,
    opt_in=False,
)
