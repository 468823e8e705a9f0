"""The change section: which words differ in meaning between periods, or between kinds of text.

`results.py` measures each word, `judging.py` decides whether its meaning changed, and
`analysis/shares.py` finds the senses that became more or less common. docs/change.md has the
method. In this package, a "period" is any value of the compared column, which may also be a genre.
"""

from typing import TYPE_CHECKING

from wordstrata.core.publications import Work
from wordstrata.sections import PSTAR, Section, check_orders, missing_studies
from wordstrata.settings.change import ChangeSettings

if TYPE_CHECKING:
    from collections.abc import Iterator

    from wordstrata.core.records import Word
    from wordstrata.encoding.model import Model
    from wordstrata.run.plan import Plan
    from wordstrata.run.run import Run
    from wordstrata.site.writer import Site

_SEMEVAL = Work(
    key="schlechtweg2020semeval",
    authors=(
        "Schlechtweg, Dominik", "McGillivray, Barbara", "Hengchen, Simon", "Dubossarsky, Haim",
        "Tahmasebi, Nina",
    ),
    title="SemEval-2020 Task 1: Unsupervised Lexical Semantic Change Detection",
    details={
        "year": "2020",
        "booktitle": "Proceedings of the Fourteenth Workshop on Semantic Evaluation",
    },
)  # fmt: skip
_TESTING = Work(
    key="liu2021significant",
    authors=("Liu, Yang", "Medlar, Alan", "Głowacka, Dorota"),
    title="Statistically Significant Detection of Semantic Shifts using Contextual Word Embeddings",
    details={
        "year": "2021",
        "booktitle": "Proceedings of the 2nd Workshop on Evaluation and Comparison of NLP Systems",
    },
)


def _check(plan: "Plan") -> None:
    """Refuse a faulty gold file or ordering setting before any model is loaded."""
    from wordstrata.core.records import Notices
    from wordstrata.sections.change.gold import read_gold

    check_orders(plan)
    read_gold(plan.config, plan.corpus.words, Notices())


def _choose_words(run: "Run") -> list[str] | None:
    from wordstrata.sections.change.results import most_changed

    return most_changed(run) if run.config.mode == "change" else None


def _further_words(plan: "Plan", model: "Model") -> "Iterator[Word]":
    """Declare control words and altered uses, so that they are encoded with the studied words."""
    from wordstrata.sections.change.samples import further_words

    return further_words(plan, model)


def _write(run: "Run", site: "Site") -> None:
    from wordstrata.sections.change.pages import write

    write(run, site)


SECTION = Section(
    name="change",
    title="Change",
    write=_write,
    check=_check,
    chooses_words=_choose_words,
    missing_input=missing_studies,
    settings=ChangeSettings,
    needs_senses=True,
    further_words=_further_words,
    file_keys=("gold",),
    papers=(_SEMEVAL, _TESTING, PSTAR),
)
