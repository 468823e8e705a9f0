"""Models and layers compared over all the words."""

from typing import TYPE_CHECKING

from wordstrata.sections import Section, missing_studies

if TYPE_CHECKING:
    from wordstrata.run.plan import Plan
    from wordstrata.run.run import Run


def _by_default(plan: "Plan") -> bool:
    labelled = [word for word in plan.corpus.words if word.is_labelled]
    return plan.config.mode == "listed" and bool(labelled[1:] or plan.models[1:])


def _choose_words(run: "Run") -> list[str] | None:
    if run.config.mode != "compare":
        return None
    return [word.name for word in run.corpus.words[: run.config.compare.pages]]


SECTION = Section(
    name="compare",
    title="Comparison",
    write=lambda run, site: None,
    missing_input=missing_studies,
    chooses_words=_choose_words,
    opt_in=False,
    by_default=_by_default,
)
