"""The compare section: which model and layer separates the labels of the words' uses best.

It also measures how alike the models' layers are, which needs no labels. docs/compare.md has the
methods. `pages.write` is the entry point, and is imported late so that checking a config does not
load NumPy.
"""

from typing import TYPE_CHECKING

from wordstrata.core.publications import Work
from wordstrata.core.timing import timed
from wordstrata.sections import Section, missing_studies

if TYPE_CHECKING:
    from wordstrata.run.plan import Plan
    from wordstrata.run.run import Run
    from wordstrata.site.writer import Site

_CKA = Work(
    key="kornblith2019similarity",
    authors=("Kornblith, Simon", "Norouzi, Mohammad", "Lee, Honglak", "Hinton, Geoffrey"),
    title="Similarity of Neural Network Representations Revisited",
    details={
        "year": "2019",
        "booktitle": "Proceedings of the 36th International Conference on Machine Learning",
    },
)
_UNBIASED = Work(
    key="song2012feature",
    authors=("Song, Le", "Smola, Alex", "Gretton, Arthur", "Bedo, Justin", "Borgwardt, Karsten"),
    title="Feature Selection via Dependence Maximization",
    details={
        "year": "2012",
        "journal": "Journal of Machine Learning Research",
        "volume": "13",
        "number": "47",
    },
)


def _by_default(plan: "Plan") -> bool:
    """Build the section unasked if the config lists labelled words, and several words or models."""
    labelled = [word for word in plan.corpus.words if word.has_gold_labels]
    return plan.config.mode == "listed" and bool(labelled[1:] or plan.models[1:])


def _choose_words(run: "Run") -> list[str] | None:
    """Choose the few words that get pages, in a comparison over all of a corpus's words."""
    if run.config.mode != "compare":
        return None
    from wordstrata.sections.compare.report import CompareReport

    with timed("compare"):
        return CompareReport.of(run).words_for_pages()[: run.config.compare.pages]


def _write(run: "Run", site: "Site") -> None:
    from wordstrata.sections.compare.pages import write

    write(run, site)


SECTION = Section(
    name="compare",
    title="Comparison",
    write=_write,
    missing_input=missing_studies,
    chooses_words=_choose_words,
    papers=(_CKA, _UNBIASED),
    opt_in=False,
    by_default=_by_default,
)
